"""CRI's AFS: offsets and sizes, and perhaps a table of names after the members."""

from construct import Bytes, Int32ul

from carver.formats.cri.awb import extension_of
from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.layout import Layout, numbers_at
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

HEADER = Layout("AFS header", "magic" / Bytes(4) * "AFS", "count" / Int32ul * "members")
_RECORD, _NAME = 48, 32


def parse(data: View, context: Context) -> Members:
    count = HEADER.read(data).count
    require_count(count, 8, data.size - HEADER.size)
    fields, table_end = numbers_at(data, HEADER.size, f"<{2 * count}I"), HEADER.size + 8 * count
    ranges = {n: (fields[2 * n], fields[2 * n + 1]) for n in range(count) if fields[2 * n + 1]}
    require(ranges or not context.offset_of(data), "it lists no member")
    first = min((offset for offset, _ in ranges.values()), default=table_end)
    require(first >= table_end, "a member lies inside its table")
    end, names = max(map(sum, ranges.values()), default=table_end), b""
    for at in (table_end, first - 8):
        offset, size = numbers_at(data, at, "<II") if at + 8 <= data.size else (0, 0)
        if not names and end <= offset and size and offset + _RECORD * count <= data.size:
            names, end = data.read(offset, _RECORD * count), offset + _RECORD * count
    entries = []
    for number, (offset, size) in ranges.items():
        name = names[_RECORD * number : _RECORD * number + _NAME].partition(b"\0")[0]
        name = name or f"{number:05}{extension_of(data.part(offset))}".encode()
        entries.append(named_entry(name, offset, size, context.options.code_page))
    return members(data, entries, end)
