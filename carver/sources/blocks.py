"""Data that is compressed in independent blocks, of which only those that are read expand."""

import threading
from array import array
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from carver.errors import ReadError
from carver.sources import streams
from carver.sources.view import DAMAGED, Derived, Memory, View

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
                raise ReadError(DAMAGED)
            offset += length
            number += 1
        return b"".join(pieces)

    def _expanded(self, number: int, method: Method) -> bytes:
        key, recent = (self.key, number), _recent.blocks
        data = recent.pop(key, None)
        if data is None:
            size = self._ends[number + 1] - self._ends[number]
            if max(size, self._stored_sizes[number]) > LARGEST_BLOCK:
                raise ReadError("a compressed block is larger than the limit of 256 MiB")
            data = method(self.base.read(self._offsets[number], self._stored_sizes[number]), size)
            _recent.size += len(data)
            while recent and (_recent.size > _MEMORY or len(recent) > 256):
                _recent.size -= len(recent.pop(next(iter(recent))))
        recent[key] = data
        return data


class _Recent(threading.local):
    def __init__(self) -> None:
        self.blocks: dict[Hashable, bytes] = {}
        self.size = 0


_recent = _Recent()


def one_block(stored: View, size: int, method: Method) -> View:
    return Blocks(stored, [Block(0, stored.size, size, method)]).view()


def lz4(stored: bytes, size: int) -> bytes:
    import cramjam

    out = bytearray(size)
    try:
        return bytes(memoryview(out)[: cramjam.lz4.decompress_block_into(stored, out, size)])
    except cramjam.DecompressionError:
        return b""


def lz4_frame(stored: bytes, size: int) -> bytes:
    import cramjam

    out = bytearray(size)
    try:
        return bytes(memoryview(out)[: cramjam.lz4.decompress_into(stored, out)])
    except cramjam.DecompressionError:
        return b""


def zlib(stored: bytes, size: int) -> bytes:
    """With a zlib or a gzip header."""
    return streams.at_most(streams.zlib, Memory(stored).view(), size)


def zstd(stored: bytes, size: int) -> bytes:
    return streams.at_most(streams.zstd, Memory(stored).view(), size)
