"""Nintendo's general archives: U8, RARC and SARC, and the GameCube disc, whose table is U8's.

oead (github.com/zeldamods/oead) reads SARC, and Dolphin (github.com/dolphin-emu/dolphin) the disc.
"""

from construct import Bytes, Int16ub, Int16ul, Int32ub, Int32ul

from carver.formats.nintendo import headers
from carver.parsing.checks import LONGEST_NAME, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at, text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members, named_entry
from carver.sources.view import View

NODE = Layout(
    "U8 node",
    "kind_and_name" / Int32ub * "1 for a folder in the first byte, then the name's offset",
    "offset" / Int32ub * "of a file; a folder's parent",
    "size" / Int32ub * "of a file; the first node outside a folder",
)
RARC = Layout(
    "RARC header",
    "magic" / Bytes(4) * "RARC",
    "size" / Int32ub * "bytes of the file",
    "header_size" / Int32ub * "32; all the offsets count from there",
    "data_at" / Int32ub * "offset of the members",
    "sizes" / Bytes(16) * "ignored",
    "folders" / Int32ub * "how many",
    "folders_at" / Int32ub * "offset of their table",
    "entries" / Int32ub * "how many",
    "entries_at" / Int32ub * "offset of their table",
    "names_size" / Int32ub * "bytes",
    "names_at" / Int32ub * "offset",
)
RARC_FOLDER = Layout(
    "RARC folder",
    "names" / Bytes(10) * "a short name, and the offset and hash of the whole",
    "count" / Int16ub * "entries in it",
    "first" / Int32ub * "number of the first",
)
RARC_ENTRY = Layout(
    "RARC entry",
    "id_and_hash" / Int32ub * "ignored",
    "flags_and_name" / Int32ub * "2 for a folder in the first byte, then the name's offset",
    "offset" / Int32ub * "among the members; a folder's number",
    "size" / Int32ub * "bytes",
    "spare" / Int32ub * "ignored",
)
SARC = Layout(
    "SARC header",
    "magic" / Bytes(4) * "SARC",
    "header_size" / Int16ul * "20",
    "mark" / Bytes(2) * "FE FF for big-endian, FF FE for little",
    "size" / Int32ul * "bytes of the file",
    "data_at" / Int32ul * "offset of the members",
    "version" / Bytes(4) * "ignored",
    "table_magic" / Bytes(6) * "SFAT and its size",
    "count" / Int16ul * "members",
    "multiplier" / Int32ul * "of the names' hash",
)
SARC_ENTRY = Layout(
    "SARC entry",
    "hash" / Int32ul * "of its name",
    "name" / Int32ul * "a quarter of its name's offset, if the top byte is not 0",
    "start" / Int32ul * "among the members",
    "end" / Int32ul * "likewise",
)
_U8_MAGIC = b"\x55\xaa\x38\x2d"
_BANNER_SIZE = 0x5C0  # from IMET, in a Wii's opening.bnr
_DISC_TABLE_AT = 0x424
_LOW_24 = 0xFFFFFF


@reader()
def u8(data: View, context: Context) -> Members:
    start = next((at + _BANNER_SIZE for at in (64, 128) if data.read(at, 4) == b"IMET"), 0)
    if data.read(0, 4) == _U8_MAGIC:
        start = 0
    require(data.read(start, 4) == _U8_MAGIC, "it has no U8 header")
    table_at, size = array_at(data, start + 4, Int32ub, 2, "offset and size of the table")
    entries = _nodes(data.part(start + table_at, size), start, context)
    return members(data, entries, start + table_at + size)


@reader(shares_extension=True)
def gamecube_disc(data: View, context: Context) -> Members:
    table_at, size = array_at(data, _DISC_TABLE_AT, Int32ub, 2, "offset and size of the table")
    entries = sorted(_nodes(data.part(table_at, size), 0, context), key=lambda each: each.offset)
    # The rest of a disc is the program, and random bytes that fill it up.
    return members(data, entries, data.size, search_gaps=False)


def _nodes(table: View, base: int, context: Context) -> list[Entry]:
    root = NODE.read(table)
    require(root.kind_and_name >> 24 == 1 and root.size, "its first node is no folder")
    nodes, names = NODE.rows(table, 0, root.size), table.part(root.size * NODE.size)
    entries, folders = [], [(b"", root.size)]  # each open folder, and the node that closes it
    for number, node in enumerate(nodes[1:], 1):
        while len(folders) > 1 and number >= folders[-1][1]:
            folders.pop()
        path = folders[-1][0] + text_at(names, node.kind_and_name & _LOW_24, "name")
        require(len(path) <= LONGEST_NAME, "a path is too long")
        if node.kind_and_name >> 24:
            folders.append((b"" if path == b"." else path + b"/", node.size))
        else:
            code_page = context.options.code_page
            entries.append(named_entry(path, base + node.offset, node.size, code_page))
    return entries


@reader()
def rarc(data: View, context: Context) -> Members:
    header = RARC.read(data)
    require(header.header_size == 32 and header.folders, "its header is odd")
    tables = data.part(header.header_size)
    folders = RARC_FOLDER.rows(tables, header.folders_at, header.folders)
    rows = RARC_ENTRY.rows(tables, header.entries_at, header.entries)
    names = tables.part(header.names_at, header.names_size)
    entries, waiting, visited, left = [], [(b"", folders[0])], {0}, len(rows)
    while waiting:
        above, folder = waiting.pop()
        left -= folder.count
        require(left >= 0, "its folders overlap")
        for row in rows[folder.first : folder.first + folder.count]:
            name = text_at(names, row.flags_and_name & _LOW_24, "name")
            require(len(above) + len(name) <= LONGEST_NAME, "a path is too long")
            if not row.flags_and_name >> 24 & 2:
                offset = header.header_size + header.data_at + row.offset
                entries.append(
                    named_entry(above + name, offset, row.size, context.options.code_page)
                )
            elif (
                name not in (b".", b"..")
                and row.offset < len(folders)
                and row.offset not in visited
            ):
                visited.add(row.offset)
                waiting.append((above + name + b"/", folders[row.offset]))
    limit_entries(len(entries))
    return members(data, entries, header.size)


@reader()
def sarc(data: View, context: Context) -> Members:
    is_big = headers.is_big_endian(data, 6)
    header = SARC.ordered(is_big).read(data)
    require(header.table_magic.startswith(b"SFAT"), "it has no SFAT block")
    rows = SARC_ENTRY.ordered(is_big).rows(data, SARC.size, header.count)
    names_at = SARC.size + header.count * SARC_ENTRY.size
    names_at += number_at(data, names_at + 4, Int16ul, "size of SFNT's header", is_big)
    entries = []
    for row in rows:
        name = text_at(data, names_at + 4 * (row.name & _LOW_24), "name") if row.name >> 24 else b""
        offset, size = header.data_at + row.start, max(row.end - row.start, 0)
        name = name or b"%08x.bin" % row.hash
        entries.append(named_entry(name, offset, size, context.options.code_page))
    return members(data, entries, header.size)
