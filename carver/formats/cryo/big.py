"""Cryo's BIG, the archive of Atlantis and ZeroZone.

No other reader is known to check it against, so the layouts below are its description.
"""

from construct import Bytes, Int32ul

from carver.parsing.checks import LONGEST_NAME, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

HEADER = Layout(
    "BIG header",
    "magic" / Bytes(16) * "BigFile 1.00",
    "count" / Int32ul * "members",
    "data_size" / Int32ul * "bytes of all members",
    "base" / Int32ul * "members' offsets count from here",
    "reserved" / Int32ul * "zero",
)
ENTRY = Layout(
    "BIG entry",
    "name_size" / Int32ul * "bytes of the name that follows, with its NUL",
    "unknown" / Int32ul * "ignored",
    "size" / Int32ul * "bytes",
    "size_copies" / Bytes(8) * "the size twice more",
    "flags" / Int32ul * "ignored: no known archive is compressed",
    "offset" / Int32ul * "from the base",
    "next" / Int32ul * "zero in the last entry",
)


@reader()
def parse(data: View, context: Context) -> Members:
    cursor = Cursor(data)
    header = cursor.read(HEADER)
    require_count(header.count, ENTRY.size, data.size - HEADER.size)
    entries = []
    for _ in range(header.count):
        entry = cursor.read(ENTRY)
        require(entry.name_size <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
        name = cursor.take(entry.name_size, "name").partition(b"\0")[0]
        offset = header.base + entry.offset
        entries.append(named_entry(name, offset, entry.size, context.options.code_page))
    require(cursor.position <= header.base, "the directory runs into the data")
    return members(data, entries, cursor.position)
