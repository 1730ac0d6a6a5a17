"""Compressors that can only run forward. Each yields bounded pieces, and returns what it read."""

import sys
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any, TypeAlias

from carver.errors import DamagedError, TooLargeError
from carver.sources.recipes import restorable
from carver.sources.scattered import chain
from carver.sources.view import View
from carver.workers.guard import entering_native_code

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_FEED = 1 << 16
_FIRST_PIECE, _LARGEST_PIECE = 1 << 14, 1 << 20
_WINDOW_BITS = 28  # a stream may ask for a dictionary of up to 256 MiB
_TOO_LARGE = "it needs a dictionary above the limit of 256 MiB; unpack it with its own tool first"

Pieces: TypeAlias = Generator[bytes, None, int]
Method: TypeAlias = Callable[[View], Pieces]


def _drain(data: View, new: Callable[[], Any], fault: Any, magic: bytes) -> Pieces:
    """Streams that begin with `magic` may follow each other, as parallel compressors write."""
    entering_native_code()
    position = 0
    while True:
        position = yield from _one_stream(data, position, new, fault)
        if magic == ZSTD_MAGIC:
            position = after_skippable(data, position)
        if not magic or data.read(position, len(magic)) != magic:
            return position


def _one_stream(data: View, start: int, new: Callable[[], Any], fault: Any) -> Pieces:
    """A library that meets a fault drops the good bytes of the same call.

    To save those, the stream is run again, with smaller feeds from the place of the fault on.
    """
    given, careful_from = 0, start
    for feed in (_FEED, 256, 1):
        expander, position, fed_at, made, most = new(), start, start, 0, _FIRST_PIECE
        try:
            while not expander.eof:
                packed = b""
                if expander.needs_input:
                    size = feed if position >= careful_from else min(_FEED, careful_from - position)
                    fed_at, packed = position, data.read(position, size)
                    position += len(packed)
                piece = expander.decompress(packed, most)
                if not (piece or packed or expander.eof) and position >= data.size:
                    raise DamagedError("it ends early")
                made, most = made + len(piece), min(most * 2, _LARGEST_PIECE)
                if made > given:
                    yield piece[len(piece) - (made - given) :]
                    given = made
            return position - len(expander.unused_data)
        except fault as error:
            if "memory" in str(error).lower():  # the libraries have no error class for this
                raise TooLargeError(_TOO_LARGE) from error
            careful_from = fed_at
    raise DamagedError("a part does not expand, or its checksum is wrong")


def after_skippable(data: View, position: int) -> int:
    """zstd allows frames of other data before, between and after its own. pzstd writes them."""
    while len(head := data.read(position, 8)) == 8 and head[0] >> 4 == 5 and head[1:4] == b"*M\x18":
        position = min(position + 8 + int.from_bytes(head[4:], "little"), data.size)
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


@restorable
def zlib(data: View) -> Pieces:
    """With a zlib or a gzip header."""
    from zlib_ng import zlib_ng

    return _drain(data, _Zlib, zlib_ng.error, b"\x1f\x8b\x08")


@restorable
def one_zlib(data: View) -> Pieces:
    """As `zlib`, without any streams that follow."""
    from zlib_ng import zlib_ng

    return _drain(data, _Zlib, zlib_ng.error, b"")


def zlib_start(packed: bytes, size: int) -> bytes:
    """The first bytes of a zlib or gzip stream, at the least cost. Empty if it is none."""
    from zlib_ng import zlib_ng

    entering_native_code()
    try:
        return zlib_ng.decompressobj(32 + zlib_ng.MAX_WBITS).decompress(packed, size)
    except zlib_ng.error:  # type: ignore[misc]  # its stub does not say that it is an exception
        return b""


@restorable
def bzip2(data: View) -> Pieces:
    import bz2

    return _drain(data, bz2.BZ2Decompressor, OSError, b"BZh")


@restorable
def xz(data: View) -> Pieces:
    """Also the older .lzma form."""
    import lzma

    def new() -> Any:
        return lzma.LZMADecompressor(memlimit=(1 << _WINDOW_BITS) + (1 << 20))

    return _drain(data, new, lzma.LZMAError, b"\xfd7zXZ\0")


@restorable
def bare_lzma(data: View) -> Pieces:
    """Five bytes of properties and then the stream, without the size that an .lzma file has."""
    return xz(chain(data.part(0, 5), b"\xff" * 8, data.part(5)))


@restorable
def bare_lzma2(data: View) -> Pieces:
    """One byte that gives the size of the dictionary, and then the stream."""
    import lzma

    code = int.from_bytes(data.read(0, 1))
    if (size := (2 | code & 1) << code // 2 + 11) > 1 << _WINDOW_BITS:
        raise TooLargeError(_TOO_LARGE)

    def new() -> Any:
        filters = [{"id": lzma.FILTER_LZMA2, "dict_size": size}]
        return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters)

    return (yield from _drain(data.part(1), new, lzma.LZMAError, b""))


@restorable
def zstd(data: View) -> Pieces:
    return _zstd(data, ZSTD_MAGIC)


@restorable
def one_zstd(data: View) -> Pieces:
    """As `zstd`, without any frames that follow."""
    return _zstd(data, b"")


def _zstd(data: View, following: bytes) -> Pieces:
    if sys.version_info >= (3, 14):
        from compression import zstd as library
    else:
        from backports import zstd as library

    def new() -> Any:
        options = {library.DecompressionParameter.window_log_max: _WINDOW_BITS}
        return library.ZstdDecompressor(options=options)  # type: ignore[arg-type]

    return _drain(data, new, library.ZstdError, following)


@restorable
def brotli(data: View) -> Pieces:
    import brotli as library

    entering_native_code()
    expander, position = library.Decompressor(), 0
    while not expander.is_finished():
        packed = data.read(position, _FEED) if expander.can_accept_more_data() else b""
        position += len(packed)
        try:
            piece = expander.process(packed, output_buffer_limit=_LARGEST_PIECE)
        except library.error as error:
            raise DamagedError("a part does not expand") from error
        if not (piece or packed or expander.is_finished()) and position >= data.size:
            raise DamagedError("it ends early")
        yield piece
    return position


def at_most(method: Method, data: View, size: int) -> bytes:
    """The first `size` bytes; fewer if the stream ends or breaks."""
    out = bytearray()
    with suppress(DamagedError):
        for piece in method(data):
            out += piece
            if len(out) >= size:
                break
    return bytes(out[:size])
