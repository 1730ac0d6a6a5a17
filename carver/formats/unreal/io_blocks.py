"""The data of an IoStore, as one file in which each block begins at a multiple of the block size.

A block's record is read only when the block is, so a container of any size costs little memory.
"""

from collections.abc import Hashable
from typing import Any

from construct import Bytes, Int8ul

from carver.errors import DamagedError
from carver.formats.unreal.common import METHODS
from carver.parsing.layout import Layout
from carver.sources import blocks, streams
from carver.sources.encrypted import decrypt, padded
from carver.sources.keys import Key
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View

BLOCK = Layout(
    "IoStore block",
    "offset" / Bytes(5) * "in the partitions, one after another",
    "stored_size" / Bytes(3) * "bytes as stored",
    "size" / Bytes(3) * "bytes once expanded",
    "method" / Int8ul * "0 stored; else the number of a method's name",
)
NONCE_SIZE = 12
_PEEK_SLACK = 512  # bytes that zlib's tables may take
_SMALLEST_PEEK = 3 << 10  # a package is looked at several times, and this usually serves them all


@restorable
class IoBlocks(Derived):
    __slots__ = (
        "_arguments",
        "_key",
        "_last_peek",
        "_methods",
        "_nonces",
        "_parts",
        "_secret",
        "_sizes",
        "_table",
    )
    is_packed = True

    def __init__(
        self,
        table: View,
        nonces: View,
        partitions: tuple[View, ...],
        sizes: tuple[int, int],
        methods: tuple[str, ...],
        secret: Key | None,
    ) -> None:
        """`sizes` are those of a block and of a partition."""
        self._arguments = table, nonces, partitions, sizes, methods, secret
        self._table, self._nonces, self._parts, self._sizes = table, nonces, partitions, sizes
        self._methods = [METHODS.get(name.lower()) for name in methods]
        self._secret = secret
        self._key = table.key, secret
        self._last_peek = -1, b""  # a block's number, and its first bytes
        self.base = partitions[0]
        self.size = table.size // BLOCK.size * sizes[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return IoBlocks, self._arguments

    @property
    def key(self) -> Hashable:
        return self._key

    @property
    def secret(self) -> Key | None:
        return self._secret

    def peek(self, offset: int, size: int) -> bytes:
        """zlib can stop early, so the header of a package costs far less than its block."""
        number, within = divmod(offset, self._sizes[0])
        peeked, start = self._last_peek
        end = within + size
        if peeked != number or len(start) < end:
            start = b""
            if self._record(number)[3] is blocks.zlib and end <= self._sizes[0] // 4:
                wanted = max(end, _SMALLEST_PEEK)
                start = streams.zlib_start(self._stored(number, wanted + _PEEK_SLACK), wanted)
                self._last_peek = number, start
        if len(start) >= end:
            return start[within:end]
        return self.read(offset, size)

    def read(self, offset: int, size: int) -> bytes:
        block_size, pieces = self._sizes[0], []
        while size:
            number, within = divmod(offset, block_size)
            length = min(size, block_size - within)
            pieces.append(self._block(number)[within : within + length])
            if len(pieces[-1]) < length:
                raise DamagedError("a block does not expand")
            offset, size = offset + length, size - length
        return b"".join(pieces)

    def _block(self, number: int) -> bytes:
        def expand() -> bytes:
            _, stored_size, size, method = self._record(number)
            stored = self._stored(number, stored_size)
            return method(stored, size) if method else stored[:size]

        return blocks.recent_block((self._key, number), expand)

    def _record(self, number: int) -> tuple[int, int, int, blocks.Method | None]:
        record = BLOCK.read(self._table, number * BLOCK.size)
        method = None
        if record.method:
            method = (
                self._methods[record.method - 1] if record.method <= len(self._methods) else None
            )
            if method is None:
                raise DamagedError("a block has no known method")
        offset, stored_size, size = (int.from_bytes(each, "little") for each in record[:3])
        return offset, stored_size, size, method

    def _stored(self, number: int, most: int) -> bytes:
        offset, size, _, _ = self._record(number)
        size = min(size, most)
        part, offset = divmod(offset, self._sizes[1])
        if part >= len(self._parts):
            return b""
        if not self._secret:
            return self._parts[part].read(offset, size)
        nonce = self._nonces.read(number * NONCE_SIZE, NONCE_SIZE)
        return decrypt(self._parts[part].read(offset, padded(size)), self._secret, nonce)[:size]
