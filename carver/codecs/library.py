"""Vorbis, Opus, FLAC and MP3, through libsndfile."""

import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import soundfile

from carver.errors import DecodeError
from carver.model import Encoding, Samples

_PIECE = 1 << 12  # libsndfile gives up a whole read at a fault, so a small one loses little


class _Reader:
    """A file for libsndfile. An exception cannot cross its callbacks, so it waits here."""

    def __init__(self, read: Callable[[int, int], bytes], size: int) -> None:
        self._read = read
        self._size = size
        self._position = 0
        self.failure: BaseException | None = None

    def read(self, size: int) -> bytes:
        try:
            data = self._read(self._position, size)
        except BaseException as error:
            self.failure = error
            return b""
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after each read, which upsets the MP3 and Opus decoders.
        return False


def decode(
    read: Callable[[int, int], bytes], size: int, encoding: Encoding, frames: int | None
) -> Iterator[Samples]:
    """Decode the file that `read(offset, size)` gives, stopping at `frames` if that is known."""
    reader = _Reader(read, size)
    left = 1 << 62 if frames is None else frames
    try:
        with _Sequential(reader) as file:
            if (file.channels, file.samplerate) != (encoding.channels, encoding.sample_rate):
                raise DecodeError(f"the {encoding.codec} data contradicts its own header")
            while left and len(piece := _read(file, min(left, _PIECE), encoding.codec)):
                left -= len(piece)
                yield piece
    except soundfile.SoundFileError as error:
        if reader.failure is None:
            reason = getattr(error, "error_string", error)
            raise DecodeError(f"the {encoding.codec} data does not decode ({reason})") from error
    if reader.failure is not None:
        raise reader.failure


def _read(file: Any, frames: int, codec: str) -> Samples:
    if codec == "flac":
        return np.asarray(file.read(frames, dtype="int16", always_2d=True))
    # A lossy codec overshoots, and libsndfile's own conversion would wrap around.
    floats = np.nan_to_num(file.read(frames, dtype="float32", always_2d=True))
    return np.asarray(np.rint(np.clip(floats, -1, 32767 / 32768) * 32768), np.int16)
