"""The one type through which all input is read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from carver.errors import ReadError
from carver.sources.keys import Key
from carver.sources.recipes import Shared, restorable

CHUNK_SIZE = 1 << 18


class Store(Shared, ABC):
    """A run of bytes. Stores hold nothing open, so they can be kept and sent between processes."""

    __slots__ = ()

    size: int

    @property
    def is_packed(self) -> bool:
        """Whether reading means expanding, so that what is not needed should be left unread."""
        return False

    @property
    def solid(self) -> Hashable:
        """The key of a stream that must be expanded from its start to read this, or None."""
        return None

    @property
    def secret(self) -> Key | None:
        """The user's key that reading this takes."""
        return None

    def view(self) -> View:
        return View(self, 0, self.size)

    def peek(self, offset: int, size: int) -> bytes:
        """As `read`, where nothing more may be wanted. Damage may make it short."""
        return self.read(offset, size)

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


@restorable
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

    def head(self, size: int) -> bytes:
        """The first bytes, at the least cost."""
        size = min(size, self.size)
        return self.store.peek(self.start, size) if size else b""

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


class Derived(Store):
    """Bytes that are made from those of another view."""

    __slots__ = ("base", "size")

    base: View

    @property
    def is_packed(self) -> bool:
        return self.base.store.is_packed

    @property
    def solid(self) -> Hashable:
        return self.base.store.solid

    @property
    def secret(self) -> Key | None:
        return self.base.store.secret

    @property
    def origin(self) -> tuple[int, int]:
        return self.base.store.origin

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        first, last = (at * self.base.size // max(self.size, 1) for at in (start, end))
        return self.base.part(first, last - first).footprint()


class _Nowhere(Store):
    """Bytes that lie in no file."""

    __slots__ = ()

    @property
    def origin(self) -> tuple[int, int]:
        return 0, 0

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        return 0, 0


@restorable
class Memory(_Nowhere):
    """Bytes that carver made, such as a header, or has expanded for a moment."""

    __slots__ = ("_raw", "size")

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        self.size = len(raw)

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, (self._raw,)

    @property
    def key(self) -> Hashable:
        return self._raw

    def read(self, offset: int, size: int) -> bytes:
        return self._raw[offset : offset + size]


@restorable
class Absent(_Nowhere):
    """Stands for bytes that an index lists in a file that is not there."""

    __slots__ = ("_name",)

    def __init__(self, name: str) -> None:
        self._name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return Absent, (self._name,)

    @property
    def key(self) -> Hashable:
        return Absent, self._name

    def read(self, offset: int, size: int) -> bytes:
        raise ReadError(f"the sound's bytes are in {self._name}, which is missing")


def uncovered(ranges: Iterable[tuple[int, int]], start: int, end: int) -> Iterator[tuple[int, int]]:
    """The parts from `start` to `end` that lie in none of the half-open ranges."""
    for first, last in sorted(ranges):
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)
    if start < end:
        yield start, end
