"""Cryo's BF: the members, then a tree of folders.

Cryo's later adventures use it. No other reader is known to check it against, so the layouts below
are its description.
"""

from construct import Bytes, Int32ul

from carver.parsing.checks import LONGEST_NAME, limit_entries, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members, named_entry
from carver.sources.view import View

_FOLDER, _FILE = 1, 2

HEADER = Layout(
    "BF header",
    "magic" / Bytes(16) * "CryoBF and a version",
    "reserved" / Bytes(8) * "zero",
    "directory" / Int32ul * "offset of the directory",
    "base" / Int32ul * "members' offsets count from here",
)
LIST = Layout("BF list", "count" / Int32ul * "entries in this folder")
NAME = Layout("BF entry", "name_size" / Int32ul * "bytes of the name that follows")
KIND = Layout("BF entry", "kind" / Int32ul * "1 folder, 2 file")
FILE = Layout(
    "BF file",
    "size" / Int32ul * "bytes",
    "extra" / Int32ul * "0, or the size again",
    "offset" / Int32ul * "from the base",
)


@reader()
def parse(data: View, context: Context) -> Members:
    header = HEADER.read(data)
    require(HEADER.size <= header.directory < data.size, "its directory lies outside the file")
    cursor = Cursor(data, header.directory)

    def count() -> int:
        entries: int = cursor.read(LIST).count
        require_count(entries, 12, data.size - cursor.position)
        return entries

    entries: list[Entry] = []
    folders = [(b"", count())]
    while folders:
        folder, left = folders.pop()
        if not left:
            continue
        folders.append((folder, left - 1))
        size = cursor.read(NAME).name_size
        require(len(folder) + size <= LONGEST_NAME, f"a path is over {LONGEST_NAME:,} bytes long")
        path = folder + cursor.take(size, "name")
        kind = cursor.read(KIND).kind
        require(kind in (_FOLDER, _FILE), f"an entry is of the unknown kind {kind}")
        if kind == _FOLDER:
            folders.append((path + b"/", count()))
            continue
        file = cursor.read(FILE)
        offset = header.base + file.offset
        entries.append(named_entry(path, offset, file.size, context.options.code_page))
        limit_entries(len(entries))
    return members(data, entries, cursor.position)
