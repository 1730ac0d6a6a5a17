"""EA's archive BIG, also called VIV, and RefPack, with which some of its members are compressed.

Need for Speed and Command & Conquer use them. nfs-resources-converter
(github.com/AndyGura/nfs-resources-converter) reads both.
"""

from construct import Bytes, Int8ub, Int32ub

from carver.parsing.checks import Unlike, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.lz_shells import open_shell
from carver.parsing.reader import reader
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

HEADER = Layout(
    "BIG header",
    "magic" / Bytes(4) * "BIGF or BIG4",
    "size" / Bytes(4) * "of the archive, in either byte order",
    "count" / Int32ub * "members",
    "table_end" / Int32ub * "bytes of this header and the table",
)
ENTRY = Layout("BIG entry", "offset" / Int32ub * "in the archive", "size" / Int32ub * "bytes")
REFPACK = Layout(
    "RefPack header",
    "flags" / Int8ub * "0x10; with 0x80 sizes have 4 bytes, and with 1 a stored size comes first",
    "magic" / Int8ub * "0xFB",
)


@reader()
def parse(data: View, context: Context) -> Members:
    header, cursor = HEADER.read(data), Cursor(data, HEADER.size)
    require_count(header.count, ENTRY.size + 1, data.size - HEADER.size)
    require(header.count or not context.in_blob, "it lists no file")
    entries = []
    for _ in range(header.count):
        row, name = cursor.read(ENTRY), cursor.terminated("name")
        entries.append(named_entry(name, row.offset, row.size, context.options.code_page))
    return members(data, entries, cursor.position)


@reader(shares_extension=True)
def refpack(data: View, context: Context) -> Members:
    if data.size < 12:
        raise Unlike("it is too short")
    flags = REFPACK.read(data).flags
    width = 4 if flags & 0x80 else 3
    size_at = REFPACK.size + (width if flags & 1 else 0)
    size = int.from_bytes(Cursor(data, size_at).take(width, "expanded size"))
    is_sure = context.source.extension == ".qfs"
    return open_shell(data, context, "refpack", size_at + width, size, is_sure)
