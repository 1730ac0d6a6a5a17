"""Deflate: bare as ZIP has it, or inside zlib's own header."""

import copy
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain
from typing import Any, Self

from carver.sources.compressed import Compressed
from carver.sources.recipes import restorable

_FEED = 1 << 15


@cache
def _zlib_ng() -> Any:
    from zlib_ng import zlib_ng  # about twice as fast as Python's zlib

    return zlib_ng


@restorable
class Inflater:
    _WINDOW = -15

    def __init__(self, store: Compressed) -> None:
        self._store = store
        self._position = 0
        self._made = 0
        self._checksum = 0
        self._ended = False

    @cached_property
    def _zlib(self) -> Any:
        """Made late, since `all_at_once` does without it."""
        return _zlib_ng().decompressobj(self._WINDOW)

    def copy(self) -> Self:
        other = copy.copy(self)
        other._zlib = self._zlib.copy()
        return other

    def checksum_matches(self) -> bool:
        return self._checksum == self._store.checksum

    def all_at_once(self) -> memoryview | None:
        import deflate  # libdeflate cannot go piece by piece, but takes a third less time

        store = self._store
        if store.base.size > 2 * store.size + _FEED:
            return None
        try:
            whole = self._checked(deflate, store.base.read(0, store.base.size))
        except deflate.DeflateError:
            return None
        return memoryview(whole) if whole is not None and len(whole) == store.size else None

    def _checked(self, libdeflate: Any, packed: bytes) -> bytearray | None:
        whole: bytearray = libdeflate.deflate_decompress(packed, self._store.size)
        return whole if libdeflate.crc32(whole) == self._store.checksum else None

    def expand(self, size: int) -> bytes:
        pieces = []
        while size and not self._ended:
            packed = self._zlib.unconsumed_tail
            if not packed:
                packed = self._store.base.read(self._position, min(size + 512, _FEED))
                self._position += len(packed)
            try:
                piece = self._zlib.decompress(packed, size)
                self._ended = self._zlib.eof or not (piece or packed)
            except _zlib_ng().error:
                piece, self._ended = self._before_fault(len(packed))[:size], True
            self._made += len(piece)
            self._checksum = _zlib_ng().crc32(piece, self._checksum)
            pieces.append(piece)
            size -= len(piece)
        return b"".join(pieces)

    def _before_fault(self, last_feed: int) -> bytes:
        """zlib drops the good bytes of a call that fails, so that feed is given byte by byte."""
        zlib, good_end = _zlib_ng().decompressobj(self._WINDOW), self._position - last_feed
        feeds = chain(
            self._store.base.part(0, good_end).pieces(1 << 12),
            (bytes([byte]) for byte in self._store.base.read(good_end, last_feed)),
        )
        saved, skipped = bytearray(), self._made
        with suppress(_zlib_ng().error):
            for feed in feeds:
                piece = zlib.decompress(feed)
                saved += piece[skipped:]
                skipped = max(skipped - len(piece), 0)
        return bytes(saved)


@restorable
class ZlibInflater(Inflater):
    _WINDOW = 15

    def checksum_matches(self) -> bool:
        self.expand(1)  # reaches the stream's own checksum
        return bool(self._zlib.eof)

    def _checked(self, libdeflate: Any, packed: bytes) -> bytearray | None:
        whole: bytearray = libdeflate.zlib_decompress(packed, self._store.size)
        return whole  # the library has compared the stream's own checksum
