"""Stores whose bytes lie in many places: a movie's chunks, a raw disc's sectors."""

from array import array
from bisect import bisect_right
from collections.abc import Hashable, Iterable

from carver.sources.view import Store, View


class Joined(Store):
    """A prefix followed by ranges of one view."""

    __slots__ = ("_ends", "_prefix", "_starts", "_whole")

    def __init__(self, whole: View, ranges: Iterable[tuple[int, int]], prefix: bytes) -> None:
        self._whole = whole
        self._prefix = prefix
        self._starts = array("q")
        self._ends = array("q", [len(prefix)])  # in the joined bytes; the prefix comes first
        for start, size in ranges:
            self._starts.append(start)
            self._ends.append(self._ends[-1] + size)

    @property
    def key(self) -> Hashable:
        return self._whole.key, self._prefix, self._starts.tobytes(), self._ends.tobytes()

    @property
    def origin(self) -> tuple[int, int]:
        return self._whole.store.origin

    def view(self) -> View:
        return View(self, 0, self._ends[-1])

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        first = self._starts[0] if self._starts else 0
        return self._whole.part(first + start, end - start).footprint()

    def read(self, offset: int, size: int) -> bytes:
        end = offset + size
        pieces = [self._prefix[offset:end]]
        offset += len(pieces[0])
        index = bisect_right(self._ends, offset)
        while offset < end:
            length = min(end, self._ends[index]) - offset
            start = self._starts[index - 1] + offset - self._ends[index - 1]
            pieces.append(self._whole.read(start, length))
            offset += length
            index += 1
        return b"".join(pieces)


def join(whole: View, ranges: list[tuple[int, int]], prefix: bytes = b"") -> View:
    """The (start, size) ranges of `whole` as one view. Each must lie inside it."""
    if len(ranges) == 1 and not prefix:
        return whole.part(*ranges[0])
    return Joined(whole, ranges, prefix).view()


class Sectors(Store):
    """The 2,048 data bytes of each raw sector of a CD."""

    __slots__ = ("_raw", "_skip")

    RAW_SIZE = 2352
    DATA_SIZE = 2048

    def __init__(self, raw: View, skip: int) -> None:
        self._raw = raw
        self._skip = skip

    @property
    def key(self) -> Hashable:
        return self._raw.key, self._skip

    @property
    def origin(self) -> tuple[int, int]:
        return self._raw.store.origin

    def view(self) -> View:
        whole, rest = divmod(self._raw.size, self.RAW_SIZE)
        last = min(max(rest - self._skip, 0), self.DATA_SIZE)
        return View(self, 0, whole * self.DATA_SIZE + last)

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        first = self._raw_offset(start)
        return self._raw.part(first, self._raw_offset(end) - first).footprint()

    def read(self, offset: int, size: int) -> bytes:
        first = self._raw_offset(offset)
        raw = memoryview(self._raw.read(first, self._raw_offset(offset + size - 1) + 1 - first))
        starts = range(-(offset % self.DATA_SIZE), len(raw), self.RAW_SIZE)
        return b"".join([raw[max(start, 0) : start + self.DATA_SIZE] for start in starts])

    def _raw_offset(self, offset: int) -> int:
        sector, within = divmod(offset, self.DATA_SIZE)
        return sector * self.RAW_SIZE + self._skip + within
