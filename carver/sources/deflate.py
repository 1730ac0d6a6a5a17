"""Deflate: bare as ZIP has it, or inside zlib's own header."""

import copy
from typing import Any, Self

from carver.sources.compressed import Compressed

_FEED = 1 << 15


class Inflater:
    _WINDOW = -15

    def __init__(self, store: Compressed) -> None:
        from zlib_ng import zlib_ng  # about twice as fast as Python's zlib

        self._library: Any = zlib_ng
        self._store = store
        self._zlib = self._library.decompressobj(self._WINDOW)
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
                packed = self._store.base.read(self._position, min(size + 512, _FEED))
                self._position += len(packed)
            try:
                piece = self._zlib.decompress(packed, size)
            except self._library.error:
                self._ended = True
                break
            self._ended = self._zlib.eof or not (piece or packed)
            self._checksum = self._library.crc32(piece, self._checksum)
            pieces.append(piece)
            size -= len(piece)
        return b"".join(pieces)


class ZlibInflater(Inflater):
    _WINDOW = 15

    def checksum_matches(self) -> bool:
        self.expand(1)  # reaches the stream's own checksum
        return bool(self._zlib.eof)
