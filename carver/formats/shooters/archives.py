"""Doom's WAD, Quake's PAK and Build's GRP: plain tables of short names.

Doom, Heretic and Hexen use the first; Quake, Half-Life and Daikatana the second; Duke Nukem 3D the
third. PhysicsFS (github.com/icculus/physfs) reads all three, in src/physfs_archiver_*.c.
"""

import re
from collections.abc import Iterator
from typing import Any

from construct import Bytes, Int32ul

from carver.parsing.checks import Rejected, Unlike
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, bad_entries, decoded_name, members
from carver.problems import Code
from carver.sources.view import View
from carver.text import counted

WAD = Layout(
    "WAD header",
    "magic" / Bytes(4) * "IWAD or PWAD",
    "count" / Int32ul * "lumps",
    "table_at" / Int32ul * "offset of the table",
)
PAK = Layout(
    "PAK header",
    "magic" / Bytes(4) * "PACK",
    "table_at" / Int32ul * "offset of the table",
    "table_size" / Int32ul * "bytes",
)
GRP = Layout("GRP header", "magic" / Bytes(12) * "KenSilverman", "count" / Int32ul * "members")

LUMP = Layout(
    "WAD lump",
    "offset" / Int32ul * "in the file",
    "size" / Int32ul * "bytes; 0 for a marker",
    "name" / Bytes(8) * "padded with NULs",
)
_PLACE = ("offset" / Int32ul * "in the file", "size" / Int32ul * "bytes")
PAK_ENTRY = Layout("PAK entry", "name" / Bytes(56) * "path", *_PLACE)
SIN_ENTRY = Layout("SiN PAK entry", "name" / Bytes(120) * "path", *_PLACE)
DAIKATANA_ENTRY = Layout(
    "Daikatana PAK entry",
    "name" / Bytes(56) * "path",
    *_PLACE,
    "stored_size" / Int32ul * "bytes, if it is compressed",
    "is_compressed" / Int32ul * "only pictures and maps are",
)
GRP_ENTRY = Layout("GRP entry", "name" / Bytes(12) * "file name", "size" / Int32ul * "bytes")

_Listed = tuple[bytes, int, int, str | None]  # a name, an offset, a size, and the kind if known
_LEVEL_LUMPS = frozenset(
    b"THINGS LINEDEFS SIDEDEFS VERTEXES SEGS SSECTORS NODES SECTORS REJECT BLOCKMAP".split()
)
_MARKER = re.compile(rb"([FPS])\1?_(START|END)(?![^\0])")  # of flats, patches or sprites


@reader()
def wad(data: View, context: Context) -> Members:
    header = WAD.read(data)
    lumps = _rows(LUMP, data, header.table_at, header.count, context)
    pictures = set(_pictures(lumps))
    # A backslash is a sprite's letter here, and empty lumps are markers.
    listed = [
        (name.replace(b"\\", b"^"), offset, size, _holds(name, (offset, size) in pictures))
        for offset, size, name in lumps
        if size
    ]
    return _archive(data, listed, header.table_at + LUMP.size * header.count, context)


def _holds(name: bytes, is_picture: bool) -> str | None:
    if is_picture:
        return "image"
    return "other" if name.partition(b"\0")[0] in _LEVEL_LUMPS else None


def _pictures(lumps: list[Any]) -> Iterator[tuple[int, int]]:
    """The offsets and sizes of the lumps between a pair of markers."""
    starts: dict[bytes, int] = {}
    for number, lump in enumerate(lumps):
        if lump.size or not (marker := _MARKER.match(lump.name)):
            continue
        if marker[2] == b"START":
            starts[marker[1]] = number
        elif marker[1] in starts:
            yield from (each[:2] for each in lumps[starts.pop(marker[1]) : number])


@reader()
def pak(data: View, context: Context) -> Members:
    """Nothing states the size of an entry, so the first size that parses is taken."""
    header, refusal = PAK.read(data), Unlike("its table has no whole number of entries")
    for layout in (PAK_ENTRY, DAIKATANA_ENTRY, SIN_ENTRY):
        count, rest = divmod(header.table_size, layout.size)
        if rest:
            continue
        rows = _rows(layout, data, header.table_at, count, context)
        stored = [row for row in rows if layout is not DAIKATANA_ENTRY or not row.is_compressed]
        listed: list[_Listed] = [(row.name, row.offset, row.size, None) for row in stored]
        try:
            found = _archive(data, listed, header.table_at + header.table_size, context)
        except Unlike as reason:
            refusal = reason
            continue
        if len(stored) == count or context.options.sounds:
            return found
        left_out = counted(count - len(stored), "member")
        why = "compressed in Daikatana's way, which carver cannot expand; try pakextract"
        return found._replace(remarks=[*found.remarks, Code.MEMBERS_LEFT_OUT(left_out, why)])
    raise refusal


@reader()
def grp(data: View, context: Context) -> Members:
    count, listed = GRP.read(data).count, list[_Listed]()
    offset = end = GRP.size + GRP_ENTRY.size * count
    for name, size in _rows(GRP_ENTRY, data, GRP.size, count, context):
        listed.append((name, offset, size, None))
        offset += size
    return _archive(data, listed, end, context, may_be_cut=True)


def _rows(layout: Layout, data: View, start: int, count: int, context: Context) -> list[Any]:
    if not count or start < 12:
        raise Unlike("it lists no member")
    if start + count * layout.size > data.size:
        # Other formats use these short magics too, so only the name makes this damage.
        fault = Rejected if context.is_own_file else Unlike
        raise fault("its table lies past the end of the file")
    return layout.rows(data, start, count)


def _archive(
    data: View, listed: list[_Listed], end: int, context: Context, may_be_cut: bool = False
) -> Members:
    """In a blob, every entry must make sense. In a file of its own, most must."""
    entries, nameless, outside = [], 0, 0
    for field, offset, size, holds in listed:
        raw = field.partition(b"\0")[0]  # junk may follow
        if min(raw, default=0) < 32:
            nameless += 1
            continue
        if size and offset + size > data.size and not may_be_cut:
            outside += 1
        name, warnings = decoded_name(raw, context.options.code_page)
        entries.append(Entry(name, offset, size, None, warnings, 0, None, None, holds))
    # If the members come last, a file that is cut short may have lost any number of them.
    is_table_first = all(end <= each.offset for each in entries if each.size)
    if is_table_first and context.is_own_file and not nameless:
        outside = 0
    if nameless + outside > (0 if context.in_blob else (len(listed) - 1) // 2):
        raise Unlike("its members have no names, or lie outside the file")
    return members(data, entries, end, remarks=bad_entries(nameless))
