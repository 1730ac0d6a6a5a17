"""Yaz0, LZ10 and LZ11, with which Nintendo's games compress whole files, and the Wii's IMD5.

oead (github.com/zeldamods/oead) reads Yaz0, and ndspy (github.com/RoadrunnerWMC/ndspy) LZ10.
"""

from typing import Any

from construct import Bytes, Int8ul, Int24ul, Int32ub

from carver.parsing.checks import Unlike
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.lz_shells import open_shell
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members
from carver.sources.view import View

YAZ0 = Layout(
    "Yaz0 header",
    "magic" / Bytes(4) * "Yaz0",
    "size" / Int32ub * "bytes once expanded",
    "spare" / Bytes(8) * "ignored",
)
LZ = Layout(
    "LZ header",
    "scheme" / Int8ul * "0x10 or 0x11",
    "size" / Int24ul * "bytes once expanded",
)
IMD5 = Layout(
    "IMD5 header",
    "magic" / Bytes(4) * "IMD5",
    "size" / Int32ub * "bytes after this header",
    "digest" / Bytes(24) * "zeros, and the MD5 of those bytes",
)
_NAMES = (".lz", ".lz77", ".lz10", ".lz11")
_LOOK = 256
_LONGEST_COPY = 4  # bytes that it is stored in


@reader()
def yaz0(data: View, context: Context) -> Members:
    return open_shell(data, context, "yaz0", YAZ0.size, YAZ0.read(data).size, is_sure=True)


@reader(shares_extension=True)
def lz(data: View, context: Context) -> Members:
    start = 4 if data.read(0, 4) == b"LZ77" else 0
    if data.size < start + 8:
        raise Unlike("it is too short")
    header, body_at = LZ.read(data, start), start + LZ.size
    is_sure = bool(start) or context.source.extension in _NAMES
    # Expanding needs a kernel, so a file that nothing else speaks for gets a longer look first.
    packed, copies = data.read(body_at, _LOOK), 1 if is_sure else _LOOK
    if header.scheme not in (0x10, 0x11) or not _starts_well(packed, header, copies):
        raise Unlike("it is not compressed with LZ10 or LZ11")
    if header.scheme == 0x10:
        return open_shell(data, context, "lz10", body_at, header.size, is_sure)
    return open_shell(data, context, "lz11", body_at, header.size, is_sure)


def _starts_well(packed: bytes, header: Any, copies: int) -> bool:
    """Whether so many copies each stay within what came before. Most other files fail this."""
    at = made = flags = bit = 0
    while at + _LONGEST_COPY <= len(packed) and made < header.size and copies:
        if not bit:
            flags, bit, at = packed[at], 128, at + 1
            continue
        length, size = 1, 1
        if flags & bit:
            length, size, distance = _copy_at(packed, at, header.scheme)
            if distance > made:
                return False
            copies -= 1
        at, made, bit = at + size, made + length, bit >> 1
    return any(packed)


def _copy_at(packed: bytes, at: int, scheme: int) -> tuple[int, int, int]:
    """The bytes that a copy makes, those that it takes, and how far back it reaches."""
    kind = packed[at] >> 4
    size = 3 + kind if scheme == 0x11 and kind < 2 else 2
    word = int.from_bytes(packed[at : at + size])
    if size == 2:
        length = kind + (3 if scheme == 0x10 else 1)
    else:
        length = (word >> 12 & 0xFFFF) + (17 if size == 3 else 273)
    return length, size, (word & 0xFFF) + 1


@reader()
def imd5(data: View, context: Context) -> Members:
    entry = Entry("", IMD5.size, IMD5.read(data).size)
    return Members([entry], data, data.size, flat=True, search_gaps=False)
