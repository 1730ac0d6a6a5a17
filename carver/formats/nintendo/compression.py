"""Yaz0, LZ10 and LZ11, with which Nintendo's games compress whole files, and the Wii's IMD5.

oead (github.com/zeldamods/oead) reads Yaz0, and ndspy (github.com/RoadrunnerWMC/ndspy) LZ10.
"""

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


@reader()
def yaz0(data: View, context: Context) -> Members:
    return open_shell(data, context, "yaz0", YAZ0.size, YAZ0.read(data).size, is_sure=True)


@reader(shares_extension=True)
def lz(data: View, context: Context) -> Members:
    start = 4 if data.read(0, 4) == b"LZ77" else 0
    if data.size < start + 8:
        raise Unlike("it is too short")
    header, body_at = LZ.read(data, start), start + LZ.size
    if header.scheme not in (0x10, 0x11) or not _starts_well(
        data.read(body_at, _LOOK), header.scheme
    ):
        raise Unlike("it is not compressed with LZ10 or LZ11")
    is_sure = bool(start) or context.source.extension in _NAMES
    if header.scheme == 0x10:
        return open_shell(data, context, "lz10", body_at, header.size, is_sure)
    return open_shell(data, context, "lz11", body_at, header.size, is_sure)


def _starts_well(packed: bytes, scheme: int) -> bool:
    """Whether the first copy stays within the literals before it. Most other files fail this."""
    flags_at = next((at for at in range(0, len(packed), 9) if packed[at]), None)
    if flags_at is None:
        return any(packed)
    literals = 8 - packed[flags_at].bit_length()
    command = packed[flags_at + 1 + literals :][:4]
    if scheme == 0x11 and command and command[0] < 32:
        command = command[1 + (command[0] >> 4) :]
    return int.from_bytes(command[:2]) & 0xFFF < flags_at // 9 * 8 + literals


@reader()
def imd5(data: View, context: Context) -> Members:
    entry = Entry("", IMD5.size, IMD5.read(data).size)
    return Members([entry], data, data.size, flat=True, search_gaps=False)
