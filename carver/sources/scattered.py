"""Stores whose bytes lie in many places: a movie's chunks, a split file, a disc's sectors."""

from array import array
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate
from typing import Any

from carver.sources.recipes import restorable
from carver.sources.view import Derived, Memory, View

_NEAR = 4  # ranges are fetched in one read if that is at most this many times their size


class Joined(Derived):
    """Ranges of one view, one after another."""

    __slots__ = ("_ends", "_starts")

    def __init__(self, base: View, ranges: Iterable[tuple[int, int]]) -> None:
        self.base = base
        self._starts = array("q")
        self._ends = array("q", [0])  # in the joined bytes
        for start, size in ranges:
            self._starts.append(start)
            self._ends.append(self._ends[-1] + size)
        self.size = self._ends[-1]

    def __reduce__(self) -> tuple[Any, ...]:
        return _joined, (self.base, self._starts.tobytes(), self._ends.tobytes())

    @property
    def key(self) -> Hashable:
        return self.base.key, self._starts.tobytes(), self._ends.tobytes()

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        first = self._starts[0] if self._starts else 0
        return self.base.part(first + start, end - start).footprint()

    def read(self, offset: int, size: int) -> bytes:
        end, ranges = offset + size, []
        index = bisect_right(self._ends, offset)
        while offset < end:
            length = min(end, self._ends[index]) - offset
            ranges.append((self._starts[index - 1] + offset - self._ends[index - 1], length))
            offset += length
            index += 1
        first, last = min(ranges)[0], max(map(sum, ranges))
        if last - first > _NEAR * size:
            return b"".join([self.base.read(*each) for each in ranges])
        raw = self.base.read(first, last - first)
        return b"".join([raw[at - first : at - first + length] for at, length in ranges])


@restorable
def _joined(base: View, starts: bytes, ends: bytes) -> Joined:
    store = Joined(base, ())
    store._starts, store._ends = array("q", starts), array("q", ends)
    store.size = store._ends[-1]
    return store


@restorable
class Chain(Derived):
    """Views, one after another. The largest stands for the whole in the file on disk."""

    __slots__ = ("_ends", "_views")

    def __init__(self, views: Sequence[View]) -> None:
        self._views = views
        self._ends = [0, *accumulate(view.size for view in views)]
        self.base = max(views, key=lambda view: (type(view.store) is not Memory, view.size))
        self.size = self._ends[-1]

    def __reduce__(self) -> tuple[Any, ...]:
        return Chain, (tuple(self._views),)

    @property
    def key(self) -> Hashable:
        return tuple(view.key for view in self._views)

    def parts(self, offset: int, size: int) -> list[View]:
        """The pieces of its views that make up a range."""
        end, parts = offset + size, []
        index = bisect_right(self._ends, offset)
        while offset < end:
            parts.append(self._views[index - 1].part(offset - self._ends[index - 1], end - offset))
            offset += parts[-1].size
            index += 1
        return parts

    def read(self, offset: int, size: int) -> bytes:
        return b"".join([part.read(0, part.size) for part in self.parts(offset, size)])


def chain(*parts: View | bytes) -> View:
    views = [part if isinstance(part, View) else Memory(part).view() for part in parts]
    filled = [view for view in views if view.size] or views[:1]
    return filled[0] if len(filled) == 1 else Chain(filled).view()


def join(whole: View, ranges: Sequence[tuple[int, int]], prefix: bytes = b"") -> View:
    """The (start, size) ranges of `whole` as one view. Each must lie inside it."""
    joined = whole.part(*ranges[0]) if len(ranges) == 1 else Joined(whole, ranges).view()
    return chain(prefix, joined) if prefix else joined


@restorable
class Sectors(Derived):
    """From each `stride` bytes, the `kept` that follow the first `skip`."""

    __slots__ = ("_kept", "_skip", "_stride")

    def __init__(self, base: View, stride: int, skip: int, kept: int) -> None:
        self.base = base
        self._stride = stride
        self._skip = skip
        self._kept = kept
        whole, rest = divmod(base.size, stride)
        self.size = whole * kept + min(max(rest - skip, 0), kept)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sectors, (self.base, self._stride, self._skip, self._kept)

    @property
    def key(self) -> Hashable:
        return self.base.key, self._stride, self._skip, self._kept

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        first = self._raw_offset(start)
        return self.base.part(first, self._raw_offset(end) - first).footprint()

    def read(self, offset: int, size: int) -> bytes:
        first = self._raw_offset(offset)
        raw = memoryview(self.base.read(first, self._raw_offset(offset + size - 1) + 1 - first))
        starts = range(-(offset % self._kept), len(raw), self._stride)
        return b"".join([raw[max(start, 0) : start + self._kept] for start in starts])

    def _raw_offset(self, offset: int) -> int:
        sector, within = divmod(offset, self._kept)
        return sector * self._stride + self._skip + within


@restorable
class Interleaved(Derived):
    """Channels that are stored one after another, made to take turns by `unit` bytes."""

    __slots__ = ("_channels", "_unit")

    def __init__(self, base: View, channels: int, unit: int) -> None:
        self.base = base
        self._channels = channels
        self._unit = unit
        self.size = base.size // channels // unit * unit * channels

    def __reduce__(self) -> tuple[Any, ...]:
        return Interleaved, (self.base, self._channels, self._unit)

    @property
    def key(self) -> Hashable:
        return self.base.key, self._channels, self._unit

    def read(self, offset: int, size: int) -> bytes:
        unit, turn = self._unit, self._unit * self._channels
        first, last = offset // turn, -(-(offset + size) // turn)
        out = bytearray((last - first) * turn)
        for channel in range(self._channels):
            start = channel * (self.base.size // self._channels) + first * unit
            raw = self.base.read(start, (last - first) * unit)
            for byte in range(unit):
                out[channel * unit + byte :: turn] = raw[byte::unit]
        return bytes(out[offset % turn : offset % turn + size])
