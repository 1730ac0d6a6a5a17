"""The one type through which all input is read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator

from carver.errors import ReadError

CHUNK_SIZE = 1 << 18


class Store(ABC):
    """A run of bytes. Stores hold nothing open, so they can be kept and sent between processes."""

    __slots__ = ()

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """Equal for two stores of the same bytes."""

    @abstractmethod
    def read(self, offset: int, size: int) -> bytes:
        """Exactly `size` bytes, which the caller has checked to be in range, or a ReadError."""

    @abstractmethod
    def footprint(self, start: int, end: int) -> tuple[int, int]:
        """Where in the file on disk this range lies; a proportional share, if compressed."""

    @property
    @abstractmethod
    def origin(self) -> tuple[int, int]:
        """The size and the time of the file on disk that the bytes come from."""

    def file_offset(self, offset: int) -> int | None:
        """The offset in the file on disk, if the store is one run there."""
        return None


class View:
    """A half-open range of a store. No read leaves the range."""

    __slots__ = ("size", "start", "store")

    def __init__(self, store: Store, start: int, size: int) -> None:
        self.store = store
        self.start = start
        self.size = size

    def __reduce__(self) -> tuple[type[View], tuple[Store, int, int]]:
        return View, (self.store, self.start, self.size)

    @property
    def key(self) -> Hashable:
        return self.store.key, self.start, self.size

    @property
    def file_offset(self) -> int | None:
        return self.store.file_offset(self.start)

    def footprint(self) -> tuple[int, int]:
        return self.store.footprint(self.start, self.start + self.size)

    def read(self, offset: int, size: int) -> bytes:
        """Up to `size` bytes: fewer at the end of the view, none outside it."""
        if size > self.size - offset:
            size = self.size - offset
        if offset < 0 or size <= 0:
            return b""
        return self.store.read(self.start + offset, size)

    def part(self, offset: int, size: int | None = None) -> View:
        """A range of this view, cut to fit it. Without `size` it runs to the end."""
        if not 0 <= offset <= self.size:
            offset = self.size
        if size is None or size > self.size - offset:
            size = self.size - offset
        if size == self.size:
            return self
        return View(self.store, self.start + offset, size if size > 0 else 0)

    def pieces(self, size: int = CHUNK_SIZE) -> Iterator[bytes]:
        for offset in range(0, self.size, size):
            yield self.read(offset, size)


class Absent(Store):
    """Stands for bytes that an index lists in a file that is not there."""

    __slots__ = ("_name",)

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def key(self) -> Hashable:
        return Absent, self._name

    @property
    def origin(self) -> tuple[int, int]:
        return 0, 0

    def read(self, offset: int, size: int) -> bytes:
        raise ReadError(f"the sound's bytes are in {self._name}, which is missing")

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        return 0, 0


def uncovered(ranges: Iterable[tuple[int, int]], start: int, end: int) -> Iterator[tuple[int, int]]:
    """The parts from `start` to `end` that lie in none of the half-open ranges."""
    for first, last in sorted(ranges):
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)
    if start < end:
        yield start, end
