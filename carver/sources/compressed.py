"""Random access to compressed data in bounded memory."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Protocol, Self

from carver import progress
from carver.errors import ReadError
from carver.sources.view import Store, View

_BLOCK = 1 << 18
_BLOCKS_KEPT = 20  # a window of the search, and the headers that are read around it
_CHECKPOINTS = 128
_CHECKPOINT_COST = 1 << 16
_MEMORY = 40 << 20
_MOST_STREAMS = 32


class Expander(Protocol):
    """A decompressor partway through its input."""

    def expand(self, size: int) -> bytes:
        """The next `size` bytes; fewer only where the data ends or is broken."""

    def checksum_matches(self) -> bool:
        """Asked once all has been expanded."""

    def copy(self) -> Self: ...


class Compressed(Store):
    """The bytes that `packed` expands to. `method` makes an Expander of it and its checksum."""

    __slots__ = ("checksum", "method", "packed", "size")

    def __init__(
        self, packed: View, size: int, method: Callable[[Compressed], Expander], checksum: int = 0
    ) -> None:
        self.packed = packed
        self.size = size
        self.method = method
        self.checksum = checksum

    @property
    def key(self) -> Hashable:
        return self.packed.key, self.size, self.method, self.checksum

    @property
    def origin(self) -> tuple[int, int]:
        return self.packed.store.origin

    def view(self) -> View:
        return View(self, 0, self.size)

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        first, last = (at * self.packed.size // max(self.size, 1) for at in (start, end))
        return self.packed.part(first, last - first).footprint()

    def read(self, offset: int, size: int) -> bytes:
        stream = _recent.stream(self)
        numbers = range(offset // _BLOCK, (offset + size - 1) // _BLOCK + 1)
        data = b"".join(
            [
                stream.block(n)[max(offset - n * _BLOCK, 0) : offset + size - n * _BLOCK]
                for n in numbers
            ]
        )
        if len(data) < size:
            raise ReadError("the compressed data is damaged; get a fresh copy")
        return data

    def verify(self) -> tuple[int, bool]:
        """Expand it all. Gives the bytes that can be had, and whether they are all and right."""
        stream = _recent.stream(self)
        if stream.verdict is None:
            stream.verdict = stream.verify()
        return stream.verdict


class _Stream:
    """Recent blocks, and checkpoints from which a read behind the cursor starts again."""

    def __init__(self, store: Compressed) -> None:
        self._size = store.size
        self._count = -(-store.size // _BLOCK)
        self._spacing = max(4, self._count // _CHECKPOINTS)
        self._checkpoints = [store.method(store)]
        self._cursor = self._checkpoints[0].copy()
        self._next = 0
        self._blocks: dict[int, bytes] = {}
        self.verdict: tuple[int, bool] | None = None
        self.cost = (
            min(store.size, _BLOCK * _BLOCKS_KEPT)
            + (self._count // self._spacing + 2) * _CHECKPOINT_COST
        )

    def block(self, number: int) -> bytes:
        if number not in self._blocks:
            nearest = min(number // self._spacing, len(self._checkpoints) - 1)
            if not nearest * self._spacing <= self._next <= number:
                self._cursor = self._checkpoints[nearest].copy()
                self._next = nearest * self._spacing
            while self._next <= number:
                self._step()
        return self._blocks[number]

    def verify(self) -> tuple[int, bool]:
        self._blocks.clear()
        total = 0
        for number in range(self._count):
            total += len(self.block(number))
            if total < min((number + 1) * _BLOCK, self._size):
                return total, False
            progress.advance(0)
        return total, self._cursor.checksum_matches()

    def _step(self) -> None:
        number = self._next
        if number == len(self._checkpoints) * self._spacing:
            self._checkpoints.append(self._cursor.copy())
        self._next = -1  # if the read fails, the cursor is somewhere inside a block
        self._blocks.pop(number, None)
        self._blocks[number] = self._cursor.expand(min(_BLOCK, self._size - number * _BLOCK))
        self._next = number + 1
        if len(self._blocks) > _BLOCKS_KEPT:
            del self._blocks[next(iter(self._blocks))]


class _Recent(threading.local):
    def __init__(self) -> None:
        self._streams: dict[Hashable, _Stream] = {}

    def stream(self, store: Compressed) -> _Stream:
        streams, key = self._streams, store.key
        stream = streams.pop(key, None)
        if stream is None:
            stream = _Stream(store)
            while streams and (
                len(streams) >= _MOST_STREAMS
                or stream.cost + sum(other.cost for other in streams.values()) > _MEMORY
            ):
                del streams[next(iter(streams))]
        streams[key] = stream
        return stream


_recent = _Recent()
