"""A parser's description of one sound, and its decoding."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from carver.codecs import catalog
from carver.errors import DecodeError, UsageError
from carver.model import Encoding, Extent, Samples, Tags
from carver.parsing.checks import Empty, Rejected, require_decodable
from carver.parsing.context import Context
from carver.sources.files import close_files
from carver.sources.view import CHUNK_SIZE, View

NO_LENGTH = "The format gives no length, so the end is a guess."


class Audio(NamedTuple):
    stream: View  # the stored bytes, which `carve` writes
    payload: View | None  # what the decoder reads; None if carver has no decoder for it
    encoding: Encoding  # an empty codec, or a zero, stands for unknown
    frames: int | None
    extension: str  # of the carved stream; empty if it has no header of its own
    extent: Extent = "exact"
    name: str | None = None
    tags: Tags = {}
    warnings: tuple[str, ...] = ()
    playable: bool = False  # players open it as it is, so `extract` copies it
    span: int | None = None  # the bytes of the input that it takes, if not the stream's size
    sure: int | None = None  # no other sound starts in this many bytes, if not in all its span

    def chunks(self, frames: int | None) -> Iterator[Samples]:
        if frames is not None and frames < 1:
            raise UsageError("a chunk must have at least one frame")
        return self._chunks(frames)

    def _chunks(self, frames: int | None) -> Iterator[Samples]:
        try:
            for piece in Decoding(self, frames):
                step = frames or len(piece)
                for start in range(0, len(piece), step):
                    yield piece[start : start + step]
        finally:
            close_files()


class Decoding:
    """The samples of a sound, in pieces of about `frames`, or of a size that suits the cache."""

    def __init__(self, audio: Audio, frames: int | None = None) -> None:
        self._audio = audio
        self._frames = frames
        self.damaged_blocks = 0

    def __iter__(self) -> Iterator[Samples]:
        payload, encoding, left = self._audio[1:4]
        if payload is None:
            self._audio.stream.read(0, 1)  # a missing file is the better reason
            raise DecodeError(f"carver has no decoder for {encoding.codec or 'this codec'}")
        if encoding.codec in catalog.LIBRARY_CODECS:
            from carver.codecs import library

            yield from library.decode(payload.read, payload.size, encoding, left)
            return
        assert left is not None
        unit = catalog.unit_size(encoding)
        units = max(CHUNK_SIZE // unit, 1)
        if self._frames:
            units = min(units, -(-self._frames // max(catalog.frame_count(encoding, unit), 1)))
        decoder = catalog.decoder(encoding, payload.pieces)
        for data in payload.pieces(units * unit):
            samples = decoder.decode(data)[:left]
            left -= len(samples)
            self.damaged_blocks = decoder.damaged_blocks
            if len(samples):
                yield samples


def load_kernels(audios: Iterable[Audio]) -> None:
    """Load or compile each codec once, here, rather than in every worker."""
    for encoding in {a.encoding.codec: a.encoding for a in audios if a.payload}.values():
        if encoding.codec in catalog.CODECS:
            lead = catalog.CODECS[encoding.codec].lead
            catalog.decoder(encoding, tuple).decode(bytes(lead + catalog.unit_size(encoding)))


@lru_cache(maxsize=256)
def _checked(encoding: Encoding) -> Encoding:
    """A game has few encodings, so its sounds can share one check and one object."""
    require_decodable(encoding)
    return encoding


def after_header(
    data: View,
    header_size: int,
    body_size: int | None,
    encoding: Encoding,
    context: Context,
    extension: str,
    **details: Any,
) -> Audio:
    """The sound whose body follows its header. With no `body_size` it runs to the end."""
    encoding = _checked(encoding)
    if body_size == 0:
        raise Empty("it declares no audio")
    payload = data.part(header_size, body_size)
    frames = catalog.stream_frames(encoding, payload.size)
    if not frames:
        raise Rejected("no audio follows the header")
    extent: Extent = "exact"
    if body_size is None:
        extent = context.open_extent
    elif payload.size < body_size:
        extent = "truncated"
    if extent == "estimated":
        details["warnings"] = (*details.get("warnings", ()), NO_LENGTH)
    sure = None if extent == "exact" else header_size
    stream = data.part(0, header_size + payload.size)
    return Audio(stream, payload, encoding, frames, extension, extent, sure=sure, **details)


def headerless(stream: View, encoding: Encoding, **details: Any) -> Audio:
    """A sound that is all samples."""
    return Audio(
        stream, stream, encoding, catalog.stream_frames(encoding, stream.size), "", **details
    )
