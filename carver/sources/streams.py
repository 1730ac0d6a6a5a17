"""Compressors that can only run forward. Each yields bounded pieces, and returns what it read."""

import sys
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any, TypeAlias

from carver.errors import ReadError
from carver.sources.view import DAMAGED, View

_FEED = 1 << 16
_PIECE = 1 << 20
_MOST_MEMORY = 1 << 28  # for a dictionary that the stream asks for

Pieces: TypeAlias = Generator[bytes, None, int]
Method: TypeAlias = Callable[[View], Pieces]


def _drain(data: View, new: Callable[[], Any], fault: Any, magic: bytes) -> Pieces:
    """Streams that begin with `magic` may follow each other, as parallel compressors write."""
    position = 0
    while True:
        expander = new()
        while not expander.eof:
            packed = data.read(position, _FEED) if expander.needs_input else b""
            position += len(packed)
            try:
                piece = expander.decompress(packed, _PIECE)
            except fault as error:
                raise ReadError(DAMAGED) from error
            if not (piece or packed or expander.eof) and position >= data.size:
                raise ReadError("the compressed data ends early; get a fresh copy")
            yield piece
        position -= len(expander.unused_data)
        if not magic or data.read(position, len(magic)) != magic:
            return position


class _Zlib:
    """zlib's decompressor, with the manners of the newer ones."""

    def __init__(self) -> None:
        from zlib_ng import zlib_ng

        self._zlib = zlib_ng.decompressobj(32 + zlib_ng.MAX_WBITS)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, packed: bytes, most: int) -> bytes:
        piece: bytes = self._zlib.decompress(packed or self._zlib.unconsumed_tail, most)
        self.needs_input = not self._zlib.unconsumed_tail
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return piece


def zlib(data: View) -> Pieces:
    """With a zlib or a gzip header."""
    from zlib_ng import zlib_ng

    return _drain(data, _Zlib, zlib_ng.error, b"\x1f\x8b\x08")


def bzip2(data: View) -> Pieces:
    import bz2

    return _drain(data, bz2.BZ2Decompressor, OSError, b"BZh")


def xz(data: View) -> Pieces:
    """Also the older .lzma form."""
    import lzma

    def new() -> Any:
        return lzma.LZMADecompressor(memlimit=_MOST_MEMORY)

    return _drain(data, new, lzma.LZMAError, b"\xfd7zXZ\0")


def zstd(data: View) -> Pieces:
    if sys.version_info >= (3, 14):
        from compression import zstd as library
    else:
        from backports import zstd as library

    return _drain(data, library.ZstdDecompressor, library.ZstdError, b"\x28\xb5\x2f\xfd")


def brotli(data: View) -> Pieces:
    import brotli as library

    expander, position = library.Decompressor(), 0
    while not expander.is_finished():
        packed = data.read(position, _FEED) if expander.can_accept_more_data() else b""
        position += len(packed)
        try:
            piece = expander.process(packed, output_buffer_limit=_PIECE)
        except library.error as error:
            raise ReadError(DAMAGED) from error
        if not (piece or packed or expander.is_finished()) and position >= data.size:
            raise ReadError("the compressed data ends early; get a fresh copy")
        yield piece
    return position


def at_most(method: Method, data: View, size: int) -> bytes:
    """The first `size` bytes; fewer if the stream ends or breaks."""
    out = bytearray()
    with suppress(ReadError):
        for piece in method(data):
            out += piece
            if len(out) >= size:
                break
    return bytes(out[:size])
