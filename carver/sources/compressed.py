"""Random access to compressed data in bounded memory."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any, Protocol, Self

from carver import progress
from carver.errors import DamagedError
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View
from carver.workers.guard import entering_native_code

_BLOCK = 1 << 18
_BLOCKS_KEPT = 20  # a window of the search, and the headers that are read around it
_LARGEST_WHOLE = 24 << 20  # up to this much is checked in one piece, and then kept
_SMALL = 1 << 13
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

    def all_at_once(self) -> memoryview | None:
        """Everything from the start, if there is a quicker way to that and all of it is right."""

    def copy(self) -> Self: ...


@restorable
class Compressed(Derived):
    """The bytes that `base` expands to. `method` makes an Expander of it and its checksum."""

    __slots__ = ("checksum", "method")

    is_packed = True

    def __init__(
        self, base: View, size: int, method: Callable[[Compressed], Expander], checksum: int = 0
    ) -> None:
        self.base = base
        self.size = size
        self.method = method
        self.checksum = checksum

    def __reduce__(self) -> tuple[Any, ...]:
        return Compressed, (self.base, self.size, self.method, self.checksum)

    @property
    def key(self) -> Hashable:
        return self.base.key, self.size, self.method, self.checksum

    def peek(self, offset: int, size: int) -> bytes:
        if offset:
            return self.read(offset, size)
        entering_native_code()
        # Two calls cost more than the rest of a small member, which is mostly wanted next.
        if self.size <= _SMALL and (whole := _recent.stream(self).all_at_once()) is not None:
            return bytes(whole[:size])
        _recent.peeked, _recent.head = self, self.method(self).expand(size)
        return _recent.head

    def read(self, offset: int, size: int) -> bytes:
        if _recent.peeked is self and offset + size <= len(_recent.head):
            return _recent.head[offset : offset + size]  # many parsers need no more
        stream = _recent.stream(self)
        if stream.whole is not None:
            return bytes(stream.whole[offset : offset + size])
        numbers = range(offset // _BLOCK, (offset + size - 1) // _BLOCK + 1)
        data = b"".join(
            [
                stream.block(n)[max(offset - n * _BLOCK, 0) : offset + size - n * _BLOCK]
                for n in numbers
            ]
        )
        if len(data) < size:
            raise DamagedError("a part does not expand")
        return data

    def verify(self) -> tuple[int, bool]:
        """Expand what is unread. Gives the bytes to be had, and if they are all and right."""
        stream = _recent.stream(self)
        verdict = stream.verify()
        _recent.recount(stream)
        return verdict

    def window(self, offset: int, size: int) -> bytes | memoryview:
        """As `read`, but without a copy where that is possible."""
        whole = _recent.stream(self).whole
        return self.read(offset, size) if whole is None else whole[offset : offset + size]


class _Stream:
    """Recent blocks, and checkpoints from which a read behind the cursor starts again."""

    def __init__(self, store: Compressed) -> None:
        entering_native_code()
        self._size = store.size
        self._count = -(-store.size // _BLOCK)
        self._spacing = max(4, self._count // _CHECKPOINTS)
        self._store = store
        self._checkpoints: list[Expander | None] = [None]  # the start needs no copy
        self._cursor = store.method(store)
        self._next = 0
        self._sound = 0  # bytes from the start that are known to expand
        self._matches = not store.size
        self._blocks: dict[int, bytes] = {}
        self.whole: memoryview | None = None
        self.cost = (
            min(store.size, _BLOCK * _BLOCKS_KEPT)
            + (self._count // self._spacing + 2) * _CHECKPOINT_COST
        )

    def block(self, number: int) -> bytes:
        if number not in self._blocks:
            nearest = min(number // self._spacing, len(self._checkpoints) - 1)
            if not nearest * self._spacing <= self._next <= number:
                saved = self._checkpoints[nearest]
                self._cursor = saved.copy() if saved else self._store.method(self._store)
                self._next = nearest * self._spacing
            while self._next <= number:
                self._step()
        return self._blocks[number]

    def all_at_once(self) -> memoryview | None:
        is_mostly_unread = self._sound < self._size // 2
        if self.whole is None and is_mostly_unread and self._size <= _LARGEST_WHOLE:
            self.whole = self._cursor.all_at_once()
        return self.whole

    def verify(self) -> tuple[int, bool]:
        if self.all_at_once() is not None:
            self._blocks.clear()
            return self._size, True
        total = self._sound
        for number in range(-(-total // _BLOCK), self._count):
            total += len(self.block(number))
            if total < min((number + 1) * _BLOCK, self._size):
                return total, False
            progress.advance(0)
        return total, self._matches

    def _step(self) -> None:
        number = self._next
        if number == len(self._checkpoints) * self._spacing:
            self._checkpoints.append(self._cursor.copy())
        self._next = -1  # if the read fails, the cursor is somewhere inside a block
        self._blocks.pop(number, None)
        size = min(_BLOCK, self._size - number * _BLOCK)
        self._blocks[number] = self._cursor.expand(size)
        self._next = number + 1
        if self._sound == number * _BLOCK and len(self._blocks[number]) == size:
            self._sound += size
            self._matches = self._sound == self._size and self._cursor.checksum_matches()
        if len(self._blocks) > _BLOCKS_KEPT:
            del self._blocks[next(iter(self._blocks))]


class _Recent(threading.local):
    def __init__(self) -> None:
        self._streams: dict[Hashable, _Stream] = {}
        self._cost = 0
        self.peeked: Compressed | None = None
        self.head = b""

    def stream(self, store: Compressed) -> _Stream:
        streams, key = self._streams, store.key
        stream = streams.pop(key, None)
        if stream is None:
            stream = _Stream(store)
            self._cost += stream.cost
            self._make_room(0)
        streams[key] = stream
        return stream

    def recount(self, latest: _Stream) -> None:
        """A stream that is now held whole may cost more than it did."""
        if latest.whole is not None and len(latest.whole) > latest.cost:
            self._cost += len(latest.whole) - latest.cost
            latest.cost = len(latest.whole)
            self._make_room(1)

    def _make_room(self, kept: int) -> None:
        """Drop the oldest streams, but not the last `kept`."""
        streams = self._streams
        while len(streams) > kept and (len(streams) >= _MOST_STREAMS or self._cost > _MEMORY):
            self._cost -= streams.pop(next(iter(streams))).cost


_recent = _Recent()
