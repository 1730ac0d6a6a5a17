"""CSO and ZSO: a PSP's disc image, compressed sector by sector.

PPSSPP (github.com/hrydgard/ppsspp) reads them in Core/FileSystems/BlockDevices.cpp.
"""

import struct
import zlib
from bisect import bisect_right
from collections.abc import Hashable
from typing import Any

from construct import Bytes, Int8ul, Int32ul, Int64ul

from carver.errors import DamagedError
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, Opaque, assembled, unsupported
from carver.problems import Code
from carver.sources import blocks
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View
from carver.workers.guard import entering_native_code

HEADER = Layout(
    "CSO header",
    "magic" / Bytes(4) * "CISO, or ZISO for LZ4",
    "header_size" / Int32ul * "24 or 0",
    "size" / Int64ul * "bytes of the image",
    "block_size" / Int32ul * "bytes of a block once expanded",
    "version" / Int8ul * "0, 1 or 2",
    "shift" / Int8ul * "by which each offset is moved left",
    "spare" / Bytes(2) * "ignored",
)
_FLAG = 1 << 31
_GAMECUBE_BLOCK = 32768


@restorable
class _Image(Derived):
    """An image has up to a million blocks, so their table is read only where it is needed."""

    __slots__ = ("_header",)
    is_packed = True

    def __init__(self, base: View, size: int) -> None:
        self.base = base
        self.size = size
        self._header: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Image, (self.base, self.size)

    @property
    def key(self) -> Hashable:
        return _Image, self.base.key

    def read(self, offset: int, size: int) -> bytes:
        entering_native_code()
        header = self._header = self._header or HEADER.read(self.base)
        first, skip = divmod(offset, header.block_size)
        count = -(-(skip + size) // header.block_size)
        table = self.base.read(HEADER.size + 4 * first, 4 * count + 4)
        words = struct.unpack(f"<{count + 1}I", table)
        starts = [word % _FLAG << header.shift for word in words]
        if not 0 <= starts[-1] - starts[0] <= count * (2 * header.block_size + (1 << header.shift)):
            raise DamagedError("its table of blocks is damaged")
        raw, pieces = self.base.read(starts[0], starts[-1] - starts[0]), []
        for number in range(count):
            stored = raw[starts[number] - starts[0] : starts[number + 1] - starts[0]]
            pieces.append(_block(stored, words[number] >= _FLAG, header))
            if len(pieces[-1]) < min(
                header.block_size, self.size - (first + number) * header.block_size
            ):
                raise DamagedError("a block does not expand")
        return b"".join(pieces)[skip : skip + size]


def _block(stored: bytes, is_flagged: bool, header: Any) -> bytes:
    """The flag marks a plain block, except in version 2, where it marks LZ4."""
    size, is_plain, is_lz4 = header.block_size, is_flagged, header.magic == b"ZISO"
    if header.version == 2:
        is_plain, is_lz4 = len(stored) >= size, is_flagged
    if is_plain:
        return stored[:size]
    if is_lz4:  # padding after the block upsets the library, so it is taken off byte by byte
        ends = range(len(stored), max(len(stored) - (1 << min(header.shift, 6)), 0), -1)
        return next(filter(None, (blocks.lz4(stored[:end], size) for end in ends)), b"")
    try:
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(stored, size)
    except zlib.error:
        return b""


@reader(shares_extension=True)  # with compiled shaders
def parse(data: View, context: Context) -> Members | Opaque:
    header = HEADER.read(data)
    if header.header_size >= _GAMECUBE_BLOCK:
        return unsupported(0, "a GameCube or Wii image in CISO form", "convert it with Dolphin")
    is_usual = 512 <= header.block_size <= 1 << 24 and header.version <= 2 and header.shift <= 16
    require(is_usual and header.size, "its header is odd")
    count = -(-header.size // header.block_size)
    require(HEADER.size + 4 * count + 4 <= data.size, "the data ends inside its table")

    def start_of(number: int) -> int:
        word = int.from_bytes(data.read(HEADER.size + 4 * number, 4), "little")
        return int(word % _FLAG << header.shift)

    size, remarks = header.size, []
    if start_of(count) > data.size:
        whole = bisect_right(range(count), data.size, key=start_of) - 1
        size, remarks = max(whole, 0) * header.block_size, [Code.ENDS_EARLY("the image")]
    entry = Entry(f"{context.source.stem}.iso", 0, data.size, assembled(_Image(data, size).view()))
    return Members([entry], data, data.size, remarks, game=False, flat=True)
