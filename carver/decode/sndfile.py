"""Vorbis, Opus, FLAC and MP3, through libsndfile."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import soundfile

from carver.codecs.arrays import from_floats
from carver.errors import DecodeError, UnopenedError
from carver.model import Encoding, Samples

_PIECE = 1 << 12  # libsndfile gives up a whole read at a fault, so a small one loses little
# Vorbis and Opus put the centre second and the LFE last; WAV has them third and fourth.
_WAV_ORDER = {
    3: [0, 2, 1],
    5: [0, 2, 1, 3, 4],
    6: [0, 2, 1, 5, 3, 4],
    7: [0, 2, 1, 6, 5, 3, 4],
    8: [0, 2, 1, 7, 5, 6, 3, 4],
}
_OPUS_FAMILY_AT = 28 + 18


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after each read, which upsets the MP3 and Opus decoders.
        return False


def decode(raw: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    head = raw.read(64)
    raw.seek(0)
    has_layout = encoding.codec == "vorbis" or (
        encoding.codec == "opus" and head[_OPUS_FAMILY_AT:].startswith(b"\1")
    )
    order = _WAV_ORDER.get(encoding.channels) if has_layout else None
    fault: type[DecodeError] = UnopenedError
    try:
        with _Sequential(raw) as file:
            fault = DecodeError
            if (file.channels, file.samplerate) != (encoding.channels, encoding.sample_rate):
                raise DecodeError(f"the {encoding.codec} data contradicts its own header")
            while len(piece := _read(file, _PIECE, encoding.codec, wide)):
                yield piece[:, order] if order else piece
    except soundfile.SoundFileError as error:
        reason = getattr(error, "error_string", error)
        raise fault(f"the {encoding.codec} data does not decode ({reason})") from error


def excerpts(raw: BinaryIO, starts: list[int], frames: int) -> list[Samples] | None:
    """A little from each of some places; None if the file cannot be sought in."""
    try:
        with _Sequential(raw) as file:
            found = []
            for start in starts:
                file.seek(start)
                found.append(_read(file, frames, "", False))
            return found
    except soundfile.SoundFileError:
        return None


def _read(file: Any, frames: int, codec: str, wide: bool) -> Samples:
    if codec == "flac":
        return np.asarray(file.read(frames, dtype="int32" if wide else "int16", always_2d=True))
    # A lossy codec overshoots, and libsndfile's own conversion would wrap around.
    return from_floats(file.read(frames, dtype="float32", always_2d=True))
