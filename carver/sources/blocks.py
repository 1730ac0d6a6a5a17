"""Data that is compressed in independent blocks, of which only those that are read expand."""

import threading
from array import array
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from carver.errors import DamagedError, TooLargeError
from carver.sources import streams
from carver.sources.recipes import restorable
from carver.sources.view import Derived, Memory, View
from carver.workers.guard import entering_native_code

LARGEST_BLOCK = 1 << 28
_MEMORY = 16 << 20

Method = Callable[[bytes, int], bytes]  # (stored bytes, expanded size) -> expanded bytes


class Block(NamedTuple):
    offset: int
    stored_size: int
    size: int
    method: Method | None  # None if it is stored as it is


class Blocks(Derived):
    __slots__ = ("_ends", "_methods", "_offsets", "_stored_sizes")

    is_packed = True

    def __init__(self, base: View, blocks: Iterable[Block]) -> None:
        self.base = base
        self._offsets, self._stored_sizes, self._ends = array("q"), array("q"), array("q", [0])
        self._methods: list[Method | None] = []
        for block in blocks:
            self._offsets.append(min(block.offset, base.size))
            self._stored_sizes.append(min(block.stored_size, base.size))
            self._ends.append(self._ends[-1] + min(block.size, 1 << 40))
            self._methods.append(block.method)
        self.size = self._ends[-1]

    def __reduce__(self) -> tuple[Any, ...]:
        columns = (self._offsets.tobytes(), self._stored_sizes.tobytes(), self._ends.tobytes())
        ways = tuple(dict.fromkeys(self._methods))
        return _blocks, (self.base, *columns, ways, bytes(map(ways.index, self._methods)))

    @property
    def key(self) -> Hashable:
        return Blocks, self.base.key, self.size, len(self._methods), *self._offsets[:1]

    def read(self, offset: int, size: int) -> bytes:
        end, pieces = offset + size, []
        number = bisect_right(self._ends, offset) - 1
        while offset < end:
            within, length = offset - self._ends[number], min(end, self._ends[number + 1]) - offset
            if method := self._methods[number]:
                pieces.append(self._expanded(number, method)[within : within + length])
            else:
                pieces.append(self.base.read(self._offsets[number] + within, length))
            if len(pieces[-1]) < length:
                raise DamagedError("a block does not expand")
            offset += length
            number += 1
        return b"".join(pieces)

    def _expanded(self, number: int, method: Method) -> bytes:
        def expand() -> bytes:
            size = self._ends[number + 1] - self._ends[number]
            if max(size, self._stored_sizes[number]) > LARGEST_BLOCK:
                raise TooLargeError("a compressed block is larger than the limit of 256 MiB")
            return method(self.base.read(self._offsets[number], self._stored_sizes[number]), size)

        return recent_block((self.key, number), expand)


def recent_block(key: Hashable, expand: Callable[[], bytes]) -> bytes:
    """Headers are read piecemeal, so the blocks that were expanded last are kept."""
    recent = _recent.blocks
    data = recent.pop(key, None)
    if data is None:
        entering_native_code()
        data = expand()
        _recent.size += len(data)
        while recent and (_recent.size > _MEMORY or len(recent) > 256):
            _recent.size -= len(recent.pop(next(iter(recent))))
    recent[key] = data
    return data


@restorable
def _blocks(
    base: View,
    offsets: bytes,
    sizes: bytes,
    ends: bytes,
    ways: tuple[Method | None, ...],
    uses: bytes,
) -> Blocks:
    store = Blocks(base, ())
    store._offsets, store._stored_sizes = array("q", offsets), array("q", sizes)
    store._ends, store._methods = array("q", ends), [ways[each] for each in uses]
    store.size = store._ends[-1]
    return store


class _Recent(threading.local):
    def __init__(self) -> None:
        self.blocks: dict[Hashable, bytes] = {}
        self.size = 0


_recent = _Recent()


def back_to_back(
    stored_sizes: Iterable[int], block_size: int, total: int, method: Method
) -> Iterator[Block]:
    """Blocks that each expand to `block_size` bytes, until `total` is reached."""
    offset = 0
    for stored_size in stored_sizes:
        size = min(block_size, total)
        yield Block(offset, stored_size, size, method)
        offset, total = offset + stored_size, total - size


def one_block(stored: View, size: int, method: Method) -> View:
    return Blocks(stored, [Block(0, stored.size, size, method)]).view()


@restorable
def lz4(stored: bytes, size: int) -> bytes:
    import cramjam

    out = bytearray(size)
    try:
        return bytes(memoryview(out)[: cramjam.lz4.decompress_block_into(stored, out, size)])
    except cramjam.DecompressionError:
        return b""


@restorable
def lz4_frame(stored: bytes, size: int) -> bytes:
    import cramjam

    out = bytearray(size)
    try:
        return bytes(memoryview(out)[: cramjam.lz4.decompress_into(stored, out)])
    except cramjam.DecompressionError:
        return b""


@restorable
def zlib(stored: bytes, size: int) -> bytes:
    """With a zlib or a gzip header."""
    return streams.at_most(streams.zlib, Memory(stored).view(), size)


@restorable
def zstd(stored: bytes, size: int) -> bytes:
    return streams.at_most(streams.zstd, Memory(stored).view(), size)


@restorable
def oodle(stored: bytes, size: int) -> bytes:
    """Both sizes must be exact. Callers see to it that the `oodle` extra is there."""
    import ooz

    try:
        return bytes(ooz.decompress(stored, size)) if stored and size else b""
    except RuntimeError:
        return b""
