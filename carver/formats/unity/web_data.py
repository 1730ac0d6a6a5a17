"""The one file in which a WebGL build keeps all the others."""

from construct import Bytes, Int32ul

from carver.parsing.checks import limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

HEADER = Layout(
    "web data header",
    "magic" / Bytes(16) * "UnityWebData1.0",
    "table_end" / Int32ul * "where the entries end",
)


def parse(data: View, context: Context) -> Members:
    cursor, entries = Cursor(data), []
    end = cursor.read(HEADER).table_end
    require(end <= data.size, "the data ends inside its table")
    while cursor.position < end:
        offset, size = cursor.numbers("<II")
        entries.append(named_entry(cursor.counted(), offset, size, context.options.code_page))
        limit_entries(len(entries))
    return members(data, entries, end)
