"""CRI's AFS archive: offsets and sizes, and perhaps a table of names after the members.

Dreamcast, PlayStation 2 and GameCube games keep their ADX files in it.
"""

from typing import Any

from construct import Bytes, Int32ul

from carver.formats.cri.awb import extension_of
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, members, named_entry
from carver.problems import Code, Remark
from carver.sources.view import View

HEADER = Layout("AFS header", "magic" / Bytes(4) * "AFS", "count" / Int32ul * "members")
PLACE = Layout("AFS entry", "offset" / Int32ul * "in the file", "size" / Int32ul * "bytes")
NAME = Layout(
    "AFS name", "name" / Bytes(32) * "padded with NULs", "time" / Bytes(16) * "and a size"
)


@reader()
def parse(data: View, context: Context) -> Members:
    count = HEADER.read(data).count
    places, table_end = PLACE.rows(data, HEADER.size, count), HEADER.size + PLACE.size * count
    used = {number: place for number, place in enumerate(places) if place.size}
    require(used or not context.in_blob, "it lists no member")
    first = min((place.offset for place in used.values()), default=table_end)
    require(first >= table_end, "a member lies inside its table")
    end = max(map(sum, used.values()), default=table_end)
    names: list[Any] = []
    remarks: list[Remark] = []
    # The entry for the names follows the others, or else comes just before the first member.
    for at in (table_end, first - PLACE.size):
        table = PLACE.read(data, at) if table_end <= at <= data.size - PLACE.size else None
        if not table or not table.size or table.offset < end:
            continue
        if table.offset + NAME.size * count <= data.size:
            names, end = NAME.rows(data, table.offset, count), table.offset + NAME.size * count
            remarks = []
            break
        if table.size == NAME.size * count and end <= data.size:
            remarks = [Code.ENDS_EARLY("its table of names")]
    entries = []
    for number, (offset, size) in used.items():
        name = names[number].name.partition(b"\0")[0] if names else b""
        name = name or f"{number:05}{extension_of(data.part(offset))}".encode()
        entries.append(named_entry(name, offset, size, context.options.code_page))
    return members(data, entries, end, remarks=remarks)
