"""CRI's @UTF tables, of which cue sheets and CPK directories are made.

Each table describes its own columns. vgmstream reads them in src/util/cri_utf.c.
"""

import struct
from functools import cache
from typing import Any

from construct import Bytes, Int8ub, Int16ub, Int32ub

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.layout import Layout
from carver.sources.view import Memory, View
from carver.text import decode_name

Row = dict[str, Any]  # numbers, text, and views of data

HEADER = Layout(
    "@UTF header",
    "magic" / Bytes(4) * "@UTF",
    "size" / Int32ub * "bytes after this field",
    "version" / Int16ub * "0 or 1",
    "rows_at" / Int16ub * "this and the next two count from byte 8",
    "strings_at" / Int32ub * "the text",
    "data_at" / Int32ub * "the bytes of data columns",
    "name" / Int32ub * "of the table, in the text",
    "columns" / Int16ub * "column count",
    "row_size" / Int16ub * "bytes of a row",
    "rows" / Int32ub * "row count",
)
COLUMN = Layout(
    "@UTF column",
    "flags" / Int8ub * "the type, with 32 if one value follows, or 64 if each row has its own",
    "name" / Int32ub * "in the text",
)
_CODES = ("B", "b", "H", "h", "I", "i", "Q", "q", "f", "d", "I", "II", "16s")
_TEXT, _DATA = 10, 11
_CONSTANT, _IN_ROWS = 0x20, 0x40
_LARGEST = 1 << 28
_MOST_CELLS = 1 << 24
_MOST_EMPTY_ROWS = 1 << 12  # they take no bytes, so the size of the table does not limit them


def rows_of(table: View | None) -> list[Row]:
    """None and an empty view are tables without rows."""
    if not isinstance(table, View) or not table.size:
        return []
    header = HEADER.read(table)
    require(header.magic == b"@UTF", "a table has no magic")
    require(
        header.strings_at <= header.data_at <= min(header.size, _LARGEST), "a table is disordered"
    )
    require(header.rows * header.row_size <= header.strings_at, "a table's rows do not fit")
    require(header.row_size or header.rows <= _MOST_EMPTY_ROWS, "a table has too many empty rows")
    limit_entries(header.rows)
    require(header.rows * header.columns <= _MOST_CELLS, "a table has too many cells")
    raw, data = table.read(8, header.data_at), table.part(8 + header.data_at)

    def text(offset: int) -> str:
        start = header.strings_at + offset
        end = raw.find(b"\0", start, start + LONGEST_NAME)
        return decode_name(raw[start : max(end, start)], "cp932")[0]

    def value(kind: int, at: int) -> Any:
        fields = struct.unpack_from(">" + _CODES[kind], raw, at)
        if kind == _TEXT:
            return text(*fields)
        return data.part(*fields) if kind == _DATA else fields[0]

    try:
        constants, columns, at, within = {}, [], HEADER.size - 8, 0
        for _ in range(header.columns):
            flags, name = COLUMN.parse(raw, table, 8 + at, at)
            at, size = at + COLUMN.size, struct.calcsize(">" + _CODES[flags & 15])
            if flags & _CONSTANT:
                constants[text(name)], at = value(flags & 15, at), at + size
            elif flags & _IN_ROWS:
                columns.append((text(name), flags & 15, within))
                within += size
        require(header.rows < 2 or within <= header.row_size, "a table's rows overlap")
        starts = (header.rows_at + number * header.row_size for number in range(header.rows))
        return [constants | {n: value(kind, row + at) for n, kind, at in columns} for row in starts]
    except (struct.error, IndexError) as error:
        raise Rejected("a table's columns do not fit") from error


def number(row: Row, key: str, otherwise: int = 0) -> int:
    found = row.get(key)
    return found if isinstance(found, int) and found >= 0 else otherwise


def unmasked(table: View) -> View:
    """A CPK may hide its tables under a fixed run of bytes, which is no secret."""
    if table.read(0, 4) == b"@UTF":
        return table
    require(table.size <= _LARGEST, "a table is over 256 MiB")
    mask = (_mask() * (table.size // 64 + 1))[: table.size]
    plain = int.from_bytes(table.read(0, table.size), "big") ^ int.from_bytes(mask, "big")
    return Memory(plain.to_bytes(table.size, "big")).view()


@cache
def _mask() -> bytes:
    return bytes(0x5F * pow(0x15, power, 256) % 256 for power in range(64))  # then it repeats
