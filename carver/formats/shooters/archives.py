"""Doom's WAD, Quake's PAK and Build's GRP: plain tables of short names."""

import re
import struct
from collections.abc import Container, Iterable, Iterator
from typing import Any

from construct import Bytes, Int32ul

from carver.parsing.checks import Unlike, limit_entries
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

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
    "table_size" / Int32ul * "bytes, 64 for each member",
)
GRP = Layout("GRP header", "magic" / Bytes(12) * "KenSilverman", "count" / Int32ul * "members")

_Range = tuple[int, int]
_Listed = tuple[bytes, int, int]  # a name, an offset and a size
_MARKER = re.compile(rb"([FPS])\1?_(START|END)(?![^\0])")  # of flats, patches or sprites


def wad(data: View, context: Context) -> Members:
    header = WAD.read(data)
    rows = _rows(data, header.table_at, header.count, 16, "<II8s")
    # A backslash is a sprite's letter here, and empty lumps are markers.
    listed = ((name.replace(b"\\", b"^"), offset, size) for offset, size, name in rows if size)
    return _archive(data, listed, header.table_at + 16 * header.count, context, {*_pictures(rows)})


def _pictures(rows: list[Any]) -> Iterator[_Range]:
    """The ranges of the lumps between a pair of markers."""
    starts: dict[bytes, int] = {}
    for number, (_, size, name) in enumerate(rows):
        if size or not (marker := _MARKER.match(name)):
            continue
        if marker[2] == b"START":
            starts[marker[1]] = number
        elif marker[1] in starts:
            yield from (row[:2] for row in rows[starts.pop(marker[1]) : number])


def pak(data: View, context: Context) -> Members:
    header = PAK.read(data)
    rows = _rows(data, header.table_at, header.table_size // 64, 64, "<56sII")
    return _archive(data, rows, header.table_at + header.table_size, context)


def grp(data: View, context: Context) -> Members:
    count, listed = GRP.read(data).count, []
    offset = end = GRP.size + 16 * count
    for name, size in _rows(data, GRP.size, count, 16, "<12sI"):
        listed.append((name, offset, size))
        offset += size
    return _archive(data, listed, end, context, may_be_cut=True)


def _rows(data: View, start: int, count: int, size: int, codes: str) -> list[Any]:
    if not count or start < 12 or start + count * size > data.size:
        raise Unlike("its table does not fit")
    limit_entries(count)
    return list(struct.iter_unpack(codes, data.read(start, count * size)))


def _archive(
    data: View,
    listed: Iterable[_Listed],
    end: int,
    context: Context,
    pictures: Container[_Range] = (),
    may_be_cut: bool = False,
) -> Members:
    """Other games use these short magics too, so what does not fit is no fault."""
    entries = []
    for field, offset, size in listed:
        name = field.partition(b"\0")[0]  # junk may follow
        if min(name, default=0) < 32 or (offset + size > data.size and size and not may_be_cut):
            raise Unlike("a member has no name, or lies outside the file")
        holds = "image" if (offset, size) in pictures else None
        entries.append(named_entry(name, offset, size, context.options.code_page, holds=holds))
    return members(data, entries, end)
