"""Pictures and fonts, which need no search as far as their headers account for them."""

import re
import struct
from collections.abc import Callable

from construct import Bytes, Int16ub, Int16ul, Int32sl, Int32ub, Int32ul

from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, silent
from carver.sources.view import Memory, View

PNG_CHUNK = Layout("PNG chunk", "size" / Int32ub * "bytes", "id" / Bytes(4) * "what it holds")
START = Layout("header", "magic" / Bytes(3) * "how files of this type begin")
RIFF = Layout("header", "magic" / Bytes(4) * "RIFF", "size" / Int32ul * "bytes that follow")
DDS = Layout(
    "DDS header",
    "magic" / Bytes(12) * "DDS, the header's size and its flags",
    "height" / Int32ul * "pixels",
    "width" / Int32ul * "pixels",
    "pitch" / Int32ul * "ignored",
    "depth" / Int32ul * "layers of a volume",
    "levels" / Int32ul * "sizes, each half the last",
    "reserved" / Bytes(48) * "ignored",
    "pixel_flags" / Int32ul * "4: the next field names the format",
    "format" / Bytes(4) * "such as DXT1, or DX10 if a second header follows",
    "bits" / Int32ul * "of a pixel that is not compressed",
    "masks" / Bytes(20) * "colour masks and flags",
    "shape" / Int32ul * "the faces of a cube, or a volume",
    "unused" / Bytes(12) * "ignored",
)
BMP = Layout(
    "BMP header",
    "magic" / Bytes(2) * "BM",
    "size" / Int32ul * "bytes",
    "reserved" / Bytes(4) * "ignored",
    "pixels" / Int32ul * "where they start",
)
TGA = Layout(
    "TGA header",
    "kinds" / Bytes(12) * "sizes of the name and the palette, and how it is coded",
    "width" / Int16ul * "pixels",
    "height" / Int16ul * "pixels",
    "depth" / Bytes(2) * "bits of a pixel, and flags",
)
DDS_10 = Layout(
    "DDS header of Direct3D 10",
    "format" / Int32ul * "a DXGI number",
    "dimensions" / Int32ul * "ignored",
    "flags" / Int32ul * "4 cube",
    "count" / Int32ul * "pictures in the array",
)
BMP_INFO = Layout(
    "BMP info",
    "width" / Int32sl * "pixels",
    "height" / Int32sl * "pixels; negative if the top row is first",
    "planes" / Int16ul * "1",
    "bits" / Int16ul * "of a pixel",
)
FONT_TABLE = Layout(
    "font table",
    "tag" / Bytes(4) * "what it holds",
    "checksum" / Int32ub * "ignored",
    "offset" / Int32ub * "from the file's start",
    "size" / Int32ub * "bytes",
)
_CHUNK_START = struct.Struct(">I4s").unpack_from
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_HALF_BLOCKS = (b"DXT1", b"ATI1", b"BC4U", b"BC4S")
_BY_NUMBER = {36: 64, 110: 64, 111: 16, 112: 32, 113: 64, 114: 32, 115: 64, 116: 128}
# For each run of DXGI formats: its last number, and the bits of a pixel; negative in 4 by 4 blocks.
_DXGI = (
    *((4, 128), (8, 96), (22, 64), (47, 32), (59, 16), (65, 8), (66, 1), (69, 32)),
    *((72, -4), (78, -8), (81, -4), (84, -8), (86, 16), (93, 32), (99, -8)),
)


def _stated_size(head: bytes) -> int | None:
    """How long a file with these first bytes says that it is."""
    try:
        return _SIZES[head[:2]](Memory(head).view()) if head[:2] in _SIZES else None
    except Rejected:
        return 0


@reader()
def png(data: View, context: Context) -> Opaque:
    head = data.read(0, 4096)
    require(PNG_CHUNK.parse(head, data, 8, 8).id == b"IHDR", "it has no header chunk")
    return _spanning(data, _png_size(data, head))


def _png_size(data: View, raw: bytes) -> int:
    """`raw` is what has been read of its start. A broken one gets more than the data's size."""
    origin, position, last = 0, 8, 0
    while True:
        if position + 8 > origin + len(raw):
            origin, raw = position, data.read(position, 512)
        if len(raw) < 8:
            return data.size + 1
        size, name = _CHUNK_START(raw, position - origin)
        if name == b"IEND":
            return position + 12
        if not name.isalpha():
            return data.size + 1
        step: int = size + 12
        if step == last:  # equal chunks usually go on to nearly the end
            far = position + ((data.size - position) // step - 1) * step
            if far > position and data.read(far, 8) == raw[position - origin :][:8]:
                position = far
        position, last = position + step, step


@reader()
def jpeg(data: View, context: Context) -> Opaque:
    START.read(data)
    is_named = context.is_own_file and context.source.extension in (".jpg", ".jpeg")
    if is_named and data.read(data.size - 2, 2) == b"\xff\xd9":
        return silent(data.size)
    position, has_pixels = 2, False
    while (marker := data.read(position, 2)) != b"\xff\xd9":
        require(len(marker) == 2 and marker[0] == 0xFF and marker[1] >= 0xC0, "a marker is missing")
        position += (
            1 if marker[1] == 0xFF else 2 + number_at(data, position + 2, Int16ub, "segment size")
        )
        while marker[1] == 0xDA:
            raw, has_pixels = data.read(position, 1 << 16), True
            if match := _MARKER.search(raw):
                position += match.start()
                break
            require(len(raw) > 1, "it has no end mark")
            position += len(raw) - 1
    require(has_pixels, "it has no picture")
    return _spanning(data, position + 2)


@reader(stated_size=_stated_size)
def sized(data: View, context: Context) -> Opaque:
    """A format whose header gives its size."""
    size = _SIZES[data.read(0, 2)](data) if data.read(0, 2) in _SIZES else _font_size(data)
    return _spanning(data, size)


@reader()
def by_name(data: View, context: Context) -> Opaque:
    """A format that states no size is trusted only in a file of its usual name."""
    START.read(data)
    require(context.source.extension in (".gif", ".ktx", ".ktx2", ".vtf"), "its name does not fit")
    require(data.read(0, 3) != b"GIF" or data.read(data.size - 1, 1) == b";", "more follows it")
    return silent(data.size)


@reader()
def tga(data: View, context: Context) -> Opaque:
    header = TGA.read(data)
    coding, bits = header.kinds[2], header.depth[0]
    require(coding & ~8 in (1, 2, 3) and header.kinds[1] < 2, "it is no TGA")
    require(bits in (8, 15, 16, 24, 32) and header.width and header.height, "it is no TGA")
    palette = int.from_bytes(header.kinds[5:7], "little") * -(-header.kinds[7] // 8)
    size = TGA.size + header.kinds[0] + palette + header.width * header.height * -(-bits // 8)
    # Run-length coding states no size, so such a picture is searched, though not swept.
    return silent(0 if coding & 8 else min(size, data.size))


def _spanning(data: View, size: int) -> Opaque:
    require(size <= data.size, "it is cut short or broken")
    return silent(size)


def _dds_size(data: View) -> int:
    header = DDS.read(data)
    require(0 < header.width <= 1 << 16 and 0 < header.height <= 1 << 16, "it has no real size")
    size, bits, copies = DDS.size, header.bits, (header.shape >> 10 & 63).bit_count() or 1
    if header.pixel_flags & 4 and header.format == b"DX10":
        number, _, flags, count = DDS_10.read(data, DDS.size)
        bits = next((each for last, each in _DXGI if number <= last), 0)
        size, copies = size + 20, max(count, 1) * (6 if flags & 4 else 1)
    elif header.pixel_flags & 4:
        blocks = -4 if header.format in _HALF_BLOCKS else -8
        bits = _BY_NUMBER.get(int.from_bytes(header.format, "little"), blocks)
    require(bits and header.levels <= 17, "its format is unknown")
    depth = header.depth if header.shape & 0x200000 else 1
    for level in range(max(header.levels, 1)):
        width, height, layers = (max(n >> level, 1) for n in (header.width, header.height, depth))
        if bits < 0:
            size += -(-width // 4) * -(-height // 4) * -2 * bits * layers * copies
        else:
            size += -(-width * bits // 8) * height * layers * copies
    return size


def _bmp_size(data: View) -> int:
    header = BMP.read(data)
    require(26 <= header.pixels < 1 << 16, "its pixels lie nowhere")
    width, height, _, bits = BMP_INFO.read(data, 18)
    return int(header.size or header.pixels + -(-width * bits // 32) * 4 * abs(height))


def _font_size(data: View) -> int:
    START.read(data)
    tables = FONT_TABLE.rows(data, 12, min(number_at(data, 4, Int16ub, "table count"), 64))
    require(any(table.tag in (b"cmap", b"head") for table in tables), "it is no font")
    return int(max(table.offset + table.size for table in tables))


_SIZES: dict[bytes, Callable[[View], int]] = {
    b"DD": _dds_size,
    b"BM": _bmp_size,
    b"RI": lambda data: RIFF.read(data).size + 8,
    b"wO": lambda data: number_at(data, 8, Int32ub, "size"),
}
