"""The file systems of the handhelds: a DS ROM, the NARC archive that copies it, and 3DS RomFS.

ndspy (github.com/RoadrunnerWMC/ndspy) reads the first two, and pyctr
(github.com/ihaveamac/pyctr) the third.
"""

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.formats.nintendo.ds_sounds import HEADER
from carver.parsing.checks import LONGEST_NAME, Unlike, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members, named_entry
from carver.sources.view import View

ROM_TABLES = Layout(
    "DS ROM tables",
    "names_at" / Int32ul * "offset of the name table",
    "names_size" / Int32ul * "bytes",
    "files_at" / Int32ul * "offset of the file table",
    "files_size" / Int32ul * "bytes",
)
FILE = Layout("DS file", "start" / Int32ul * "offset", "end" / Int32ul * "offset past it")
FOLDER = Layout(
    "DS folder",
    "list_at" / Int32ul * "offset of its names",
    "first" / Int16ul * "number of its first file",
    "parent" / Int16ul * "ignored",
)
NARC_BLOCK = Layout(
    "NARC block", "magic" / Bytes(4) * "BTAF, BTNF or GMIF", "size" / Int32ul * "with these 8"
)
ROMFS = Layout(
    "RomFS header",
    "size" / Int32ul * "40",
    "folder_hashes" / Bytes(8) * "ignored",
    "folders_at" / Int32ul * "offset of the folders",
    "folders_size" / Int32ul * "bytes",
    "file_hashes" / Bytes(8) * "ignored",
    "files_at" / Int32ul * "offset of the files",
    "files_size" / Int32ul * "bytes",
    "data_at" / Int32ul * "offset of their bytes",
)
ROMFS_FOLDER = Layout(
    "RomFS folder",
    "parent" / Int32ul * "ignored",
    "sibling" / Int32ul * "the next folder; all ones for none",
    "first_folder" / Int32ul * "in it",
    "first_file" / Int32ul * "in it",
    "hash_link" / Int32ul * "ignored",
)
ROMFS_FILE = Layout(
    "RomFS file",
    "parent" / Int32ul * "ignored",
    "sibling" / Int32ul * "the next file; all ones for none",
    "offset" / Int64ul * "among the files' bytes",
    "size" / Int64ul * "bytes",
    "hash_link" / Int32ul * "ignored",
)
_CHECKSUM_AT, _USED_SIZE_AT, _TABLES_AT = 0x15E, 0x80, 0x40
_NO_LINK = 0xFFFFFFFF


@reader()
def ds_rom(data: View, context: Context) -> Members:
    stated = number_at(data, _CHECKSUM_AT, Int16ul, "checksum of the header")
    if stated != _crc16(data.read(0, _CHECKSUM_AT)):
        raise Unlike("its header's checksum is wrong")
    tables = ROM_TABLES.read(data, _TABLES_AT)
    count = tables.files_size // FILE.size
    names = _names(data.part(tables.names_at, tables.names_size), count)
    entries = _entries(data.part(tables.files_at), count, names, 0, context)
    used = number_at(data, _USED_SIZE_AT, Int32ul, "used size")
    return members(data, entries, data.size if context.is_own_file else used)


def _crc16(raw: bytes) -> int:
    crc = 0xFFFF
    for byte in raw:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc


@reader()
def narc(data: View, context: Context) -> Members:
    size, position, blocks = HEADER.read(data).size, HEADER.size, []
    for magic in (b"BTAF", b"BTNF", b"GMIF"):
        block = NARC_BLOCK.read(data, position)
        require(block.magic == magic, f"it has no {magic.decode()} block")
        blocks.append(data.part(position, block.size).part(NARC_BLOCK.size))
        position += block.size
    count = number_at(blocks[0], 0, Int16ul, "files")
    base = blocks[2].start - data.start
    return members(
        data, _entries(blocks[0].part(4), count, _names(blocks[1], count), base, context), size
    )


def _entries(
    table: View, count: int, names: dict[int, bytes], base: int, context: Context
) -> list[Entry]:
    code_page = context.options.code_page
    return [
        named_entry(
            names.get(number, b"%04d.bin" % number),
            base + row.start,
            max(row.end - row.start, 0),
            code_page,
        )
        for number, row in enumerate(FILE.rows(table, 0, count))
    ]


def _names(table: View, count: int) -> dict[int, bytes]:
    """The paths by file number. A program's overlays have none, and nor do most NARCs' files."""
    names: dict[int, bytes] = {}
    if not count or table.size <= FOLDER.size:
        return names
    waiting, visited, left = [(b"", 0)], {0}, table.size
    while waiting:
        above, folder_number = waiting.pop()
        folder = FOLDER.read(table, FOLDER.size * folder_number)
        cursor, number = Cursor(table, folder.list_at), folder.first
        while cursor.position < table.size and (length := cursor.number(Int8ul, "name size")):
            path, left = above + cursor.take(length & 127, "name"), left - 1
            require(len(path) <= LONGEST_NAME and left > 0, "its folders overlap")
            if length < 128:
                names[number], number = path, number + 1
            elif (inner := cursor.number(Int16ul, "folder number") & 0xFFF) not in visited:
                visited.add(inner)
                waiting.append((path + b"/", inner))
    return names


@reader()
def romfs(data: View, context: Context) -> Members:
    hashes_end = 0x60 + number_at(data, 8, Int32ul, "size of the master hash")
    exponent = number_at(data, 0x4C, Int32ul, "block size, as a power of 2")
    require(exponent < 24, "its blocks are too large")
    base = hashes_end + -hashes_end % (1 << exponent)
    header = ROMFS.read(data, base)
    require(header.size == ROMFS.size, "its file system has no header")
    folders = Cursor(data.part(base + header.folders_at, header.folders_size))
    files = Cursor(data.part(base + header.files_at, header.files_size))
    entries, waiting = list[Entry](), [("", 0)]
    left = header.folders_size // 24 + header.files_size // 32  # links may lead in a circle
    limit_entries(left // 4)
    while waiting:
        above, link = waiting.pop()
        folder, name = folders.seek(link).read(ROMFS_FOLDER), _wide_name(folders)
        path, file_link = f"{above}{name}/" if name else above, folder.first_file
        left -= 1
        require(left >= 0 and len(path) <= LONGEST_NAME, "its folders lead in a circle")
        links = ((above, folder.sibling), (path, folder.first_folder))
        waiting += [each for each in links if each[1] != _NO_LINK]
        while file_link != _NO_LINK:
            file, left = files.seek(file_link).read(ROMFS_FILE), left - 1
            require(left >= 0, "its files lead in a circle")
            offset = base + header.data_at + file.offset
            entries.append(Entry(path + _wide_name(files), offset, file.size))
            file_link = file.sibling
    end = data.size if not context.in_blob else base + header.data_at
    return members(data, entries, end, search_gaps=False)


def _wide_name(cursor: Cursor) -> str:
    return cursor.counted("name").decode("utf-16-le", "replace")
