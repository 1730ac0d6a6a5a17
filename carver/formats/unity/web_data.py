"""The one file (.data) in which a Unity WebGL build keeps all the others.

UnityPy (github.com/K0lb3/UnityPy) reads it in files/WebFile.py.
"""

from construct import Bytes, Int32ul

from carver.parsing.checks import limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

HEADER = Layout(
    "web data header",
    "magic" / Bytes(16) * "UnityWebData1.0",
    "table_end" / Int32ul * "where the entries end",
)
ENTRY = Layout("web data entry", "offset" / Int32ul * "in the file", "size" / Int32ul * "bytes")


@reader()
def parse(data: View, context: Context) -> Members:
    cursor, entries = Cursor(data), []
    end = cursor.read(HEADER).table_end
    require(end <= data.size, "the data ends inside its table")
    while cursor.position < end:
        offset, size = cursor.read(ENTRY)
        entries.append(named_entry(cursor.counted("path"), offset, size, context.options.code_page))
        limit_entries(len(entries))
    return members(data, entries, end)
