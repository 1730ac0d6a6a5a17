"""Deflate, as ZIP uses it."""

import copy
import zlib
from typing import Self

from carver.sources.compressed import Compressed

_FEED = 1 << 14


class Inflater:
    def __init__(self, store: Compressed) -> None:
        self._store = store
        self._zlib = zlib.decompressobj(-zlib.MAX_WBITS)
        self._position = 0
        self._checksum = 0
        self._ended = False

    def copy(self) -> Self:
        other = copy.copy(self)
        other._zlib = self._zlib.copy()
        return other

    def checksum_matches(self) -> bool:
        return self._checksum == self._store.checksum

    def expand(self, size: int) -> bytes:
        pieces = []
        while size and not self._ended:
            packed = self._zlib.unconsumed_tail
            if not packed:
                packed = self._store.packed.read(self._position, _FEED)
                self._position += len(packed)
            try:
                piece = self._zlib.decompress(packed, size)
            except zlib.error:
                self._ended = True
                break
            self._ended = self._zlib.eof or not (piece or packed)
            self._checksum = zlib.crc32(piece, self._checksum)
            pieces.append(piece)
            size -= len(piece)
        return b"".join(pieces)
