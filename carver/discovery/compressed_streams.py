"""Finds compressed streams inside other data, and keeps those that begin like sound.

bzip2 and xz are not here: their magics are long enough for the usual search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from carver.discovery.marks import LARGE, Mark, Marks
from carver.discovery.sampling import Range, size_of, spread
from carver.errors import DamagedError, TooLargeError
from carver.parsing.checks import OverLimit, Rejected
from carver.parsing.context import Context, Placement
from carver.parsing.expansion import expand_whole
from carver.signatures.pattern_table import expression
from carver.signatures.registry import HEAD, Registry
from carver.sources import blocks, streams
from carver.sources.view import Memory, View
from carver.workers.guard import entering_native_code

_LARGE_PROGRAM = 1 << 20
_SAMPLES, _SAMPLE = 32, 1 << 16
_REAL = 256  # bytes; no chance mark expands to so many
_STRONG_MAGIC = 3
_LARGEST_FRAME = 1 << 28


class Stream(NamedTuple):
    start: int
    end: int
    content: View


class _Kind(NamedTuple):
    mark: Mark
    method: streams.Method | None  # None for LZ4, which expands in one piece
    first_look: int  # the input that gives its first output
    cost: int  # of a first look, beside zlib's


# The dictionary is a power of two, the size is under 4 GiB or unknown, and a zero follows.
_LZMA = (
    rb"\x5d\x00\x00(?:[\x01\x02\x04\x08\x10\x20\x40\x80]\x00|\x00[\x01\x02\x04\x08])"
    rb"(?:.{4}\x00{4}|\xff{8})\x00"
)
_KINDS = (
    _Kind(Mark(rb"\x78[\x01\x5e\x9c\xda]", 2), streams.zlib, 1 << 11, 1),
    _Kind(Mark(rb"\x1f\x8b\x08[\x00-\x1f]", 4), streams.zlib, 1 << 12, 1),
    _Kind(Mark(rb"\x28\xb5\x2f\xfd", 4), streams.zstd, 1 << 18, 8),
    _Kind(Mark(rb"\x04\x22\x4d\x18[\x40-\x7f]", 5), None, 0, 8),
    _Kind(Mark(_LZMA, 14), streams.xz, 1 << 12, 8),
)
STREAM_MARKS = tuple(kind.mark for kind in _KINDS)


class StreamSearch:
    """The search of one source. Its budget bounds the cost of a file full of false marks."""

    def __init__(self, data: View, context: Context, registry: Registry, marks: Marks) -> None:
        """`marks` has STREAM_MARKS as its first kinds."""
        self._data = data
        self._context = context._replace(placement=Placement.IN_BLOB)
        self._registry = registry
        self._all_marks = marks
        self._budget = 4096 + data.size // 256
        self.refusal: tuple[int, OverLimit] | None = None

    def is_worthwhile(self, ranges: Sequence[Range], is_program: Callable[[], bool]) -> bool:
        """A program seldom holds streams, so it is sampled from a smaller size on."""
        size = size_of(ranges)
        if self._context.options.deep or size <= _LARGE_PROGRAM:
            return True
        if is_program():
            count = _SAMPLES // 4
        elif size <= LARGE:
            return True
        else:
            count = _SAMPLES
        marks = (mark for piece in spread(ranges, count, _SAMPLE) for mark in self._marks(*piece))
        return any(len(self._first_look(start, kind)) >= _REAL for start, kind in marks)

    def with_sound(self, ranges: Sequence[Range]) -> Iterator[Stream]:
        """The streams that begin in `ranges` and hold a sound or an archive."""
        floor = 0
        for first, last in ranges:
            for start, kind in self._marks(max(first, floor), last):
                if start < floor or not self._begins_like_sound(self._first_look(start, kind)):
                    continue
                if stream := self._whole(start, kind):
                    floor = stream.end
                    yield stream

    def at(self, start: int, end: int) -> Stream | None:
        """The stream at one place, whatever it holds."""
        head = self._data.read(start, 16)
        for kind in _KINDS:
            if expression(kind.mark.expression).match(head) and self._first_look(start, kind):
                return self._whole(start, kind, end)
        return None

    def _marks(self, first: int, last: int) -> Iterator[tuple[int, _Kind]]:
        if self._budget <= 0:
            return
        for _, origin, places in self._all_marks.pieces(first, last, range(len(_KINDS))):
            for at, number in places:
                if self._budget <= 0:
                    return
                yield origin + at, _KINDS[number]

    def _first_look(self, start: int, kind: _Kind) -> bytes:
        """What the stream begins with. Empty if it is none."""
        self._budget -= kind.cost
        if self._budget < 0:
            return b""
        if kind.method is None:
            frame = self._lz4_frame(start)
            return frame.content.read(0, HEAD) if frame else b""
        packed = self._data.read(start, kind.first_look)
        if kind.method is streams.zlib:
            return streams.zlib_start(packed, HEAD)
        try:
            return next(filter(None, kind.method(Memory(packed).view())), b"")[:HEAD]
        except (DamagedError, TooLargeError):
            return b""

    def _begins_like_sound(self, head: bytes) -> bool:
        if len(head) < 20:
            return False
        return any(
            each.magic_size >= _STRONG_MAGIC
            and each.signature.kind in ("sound", "index", "archive")
            for each in self._registry.candidates(Memory(head).view(), (), head)
        )

    def _whole(self, start: int, kind: _Kind, end: int | None = None) -> Stream | None:
        if kind.method is None:
            return self._lz4_frame(start)
        stored = self._data.part(start, None if end is None else end - start)
        try:
            found = expand_whole(stored, _ALONE.get(kind.method, kind.method), self._context)
        except Rejected:
            return None
        except OverLimit as error:
            self.refusal = self.refusal or (start, error)
            return None
        if found.consumed is None:
            self._budget -= found.data.size // 256  # that work gave nothing
            return None
        return Stream(start, start + found.consumed, found.data)

    def _lz4_frame(self, start: int) -> Stream | None:
        """Each block gives its size, so the frame's end is found without expanding it."""
        data = self._data
        flags, limits = data.read(start + 4, 2).ljust(2, b"\0")
        position, most = start + 7 + (8 if flags & 8 else 0) + (4 if flags & 1 else 0), 0
        block_limit = 1 << 8 + 2 * (limits >> 4 & 7)
        while size := int.from_bytes(data.read(position, 4), "little") & 0x7FFFFFFF:
            position += 4 + size + (4 if flags & 16 else 0)
            most += min(block_limit, 255 * size)
            self._budget -= 1
            if size > block_limit or position > data.size or most > _LARGEST_FRAME:
                return None
        stored = data.part(start, position + 4 + (4 if flags & 4 else 0) - start)
        entering_native_code()
        self._budget -= most >> 16
        size = len(blocks.lz4_frame(stored.read(0, stored.size), most))
        content = blocks.one_block(stored, size, blocks.lz4_frame)
        return Stream(start, start + stored.size, content) if size else None


# In an archive, streams that follow each other are members of their own.
_ALONE: dict[streams.Method, streams.Method] = {
    streams.zlib: streams.one_zlib,
    streams.zstd: streams.one_zstd,
}
