"""The tables of an IoStore's index (.utoc): its chunks, its blocks and its directory."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from construct import Bytes, Int8ul, Int32ul, Int64ul

from carver.formats.unreal.common import read_mount_point, read_text
from carver.formats.unreal.io_blocks import BLOCK, NONCE_SIZE
from carver.parsing.checks import LONGEST_NAME, limit_entries, require, require_count
from carver.parsing.cursor import Cursor, number_at, text_at
from carver.parsing.layout import Layout
from carver.sources.view import View

HEADER = Layout(
    "IoStore header",
    "magic" / Bytes(16) * "-==--==--==--==-",
    "version" / Int8ul * "1 to 10",
    "reserved" / Bytes(3) * "ignored",
    "header_size" / Int32ul * "144",
    "chunks" / Int32ul * "how many",
    "blocks" / Int32ul * "how many",
    "block_record_size" / Int32ul * "12",
    "methods" / Int32ul * "names of compression methods",
    "method_size" / Int32ul * "bytes of each name",
    "block_size" / Int32ul * "bytes of a block once expanded",
    "directory_size" / Int32ul * "bytes",
    "partitions" / Int32ul * "files of data",
    "container" / Bytes(8) * "its id",
    "key_name" / Bytes(16) * "which of the game's keys it takes",
    "flags" / Int8ul * "1 compressed, 2 encrypted, 4 signed, 8 has a directory",
    "cipher" / Int8ul * "from version 10: 1 ECB, 2 CTR",
    "unused" / Bytes(2) * "ignored",
    "seeds" / Int32ul * "of the hash table",
    "partition_size" / Int64ul * "bytes; all ones if there is one file",
    "overflow" / Int32ul * "chunks that are not in the hash table",
    "padding" / Bytes(4) * "ignored",
    "nonces" / Int32ul * "from version 10, for CTR",
)
CHUNK_ID = Layout(
    "IoStore chunk id",
    "package" / Int64ul * "the package that it is part of",
    "number" / Bytes(3) * "among its like",
    "type" / Int8ul * "a package, its bulk data, or something else",
)
FOLDER = Layout(
    "IoStore folder",
    "name" / Int32ul * "in the list of names",
    "child" / Int32ul * "its first folder",
    "sibling" / Int32ul * "the next folder",
    "file" / Int32ul * "its first file",
)
FILE = Layout(
    "IoStore file",
    "name" / Int32ul * "in the list of names",
    "next" / Int32ul * "file of the folder",
    "chunk" / Int32ul * "that holds it",
)
RANGE_SIZE = 10
ENCRYPTED, _SIGNED, _HAS_DIRECTORY = 2, 4, 8
_CTR = 2
_NONE = 0xFFFFFFFF
_LARGEST_BLOCK = 1 << 24


class Tables(NamedTuple):
    header: Any
    ids: View
    ranges: View
    blocks: View
    nonces: View
    methods: tuple[str, ...]
    directory: View

    @property
    def partition_size(self) -> int:
        return int(min(self.header.partition_size or 1 << 62, 1 << 62))


def read_tables(data: View) -> Tables:
    header = HEADER.read(data)
    require(
        header.header_size == 144 and header.block_record_size == BLOCK.size, "it is no IoStore"
    )
    require(0 < header.block_size <= _LARGEST_BLOCK, "its blocks have no usual size")
    require(header.methods < 256, "it names too many methods")
    require_count(header.chunks, CHUNK_ID.size + RANGE_SIZE, data.size)
    position = header.header_size

    def take(size: int) -> View:
        nonlocal position
        require(position + size <= data.size, "it ends inside its tables")
        position += size
        return data.part(position - size, size)

    ids, ranges = take(CHUNK_ID.size * header.chunks), take(RANGE_SIZE * header.chunks)
    take(4 * header.seeds if header.version >= 4 else 0)
    take(4 * header.overflow if header.version >= 5 else 0)
    blocks = take(BLOCK.size * header.blocks)
    nonces = take(NONCE_SIZE * header.nonces if header.version >= 10 else 0)
    if header.cipher != _CTR:
        nonces = nonces.part(0, 0)
    methods = tuple(
        text_at(take(header.method_size), 0, "method").decode("latin-1")
        for _ in range(header.methods)
    )
    if header.flags & _SIGNED:
        take(4 + 2 * number_at(data, position, Int32ul, "signature size") + 20 * header.blocks)
    directory = take(header.directory_size if header.flags & _HAS_DIRECTORY else 0)
    return Tables(header, ids, ranges, blocks, nonces, methods, directory)


def listed_paths(directory: View, chunks: int) -> Iterator[tuple[str, int]]:
    """Each file's path, and the number of its chunk."""
    cursor = Cursor(directory)
    mount = read_mount_point(cursor)
    tables = []
    for layout in (FOLDER, FILE):
        count = cursor.number(Int32ul, "count")
        tables.append(layout.rows(directory, cursor.position, count))
        cursor.position += count * layout.size
    require_count(count := cursor.number(Int32ul, "name count"), 4, directory.size)
    names = [read_text(cursor, "name") for _ in range(count)]
    folders, files = tables

    def visit(table: list[Any], number: int) -> Any:
        """Each record is taken once, so a circle cannot go on for ever."""
        require(number < len(table) and table[number], "its directory leads in a circle")
        record, table[number] = table[number], None
        require(record.name < len(names) or record.name == _NONE, "its directory lacks a name")
        return record, "" if record.name == _NONE else names[record.name]

    waiting = [(0, mount)] if folders else []
    while waiting:
        number, above = waiting.pop()
        folder, name = visit(folders, number)
        path = f"{above}{name}/" if name else above
        require(len(path) <= LONGEST_NAME, f"a path is over {LONGEST_NAME:,} bytes long")
        links = ((folder.sibling, above), (folder.child, path))
        waiting += [link for link in links if link[0] != _NONE]
        number = folder.file
        while number != _NONE:
            file, name = visit(files, number)
            require(file.chunk < chunks, "its directory lists a chunk that it lacks")
            yield path + name, file.chunk
            number = file.next


def numbered_paths(tables: Tables) -> Iterator[tuple[str, int]]:
    """Without a directory, a package and its bulk data are named after their id."""
    first = 1 if tables.header.version >= 4 else 2  # Unreal Engine 4 counts the types otherwise
    extensions = {first: ".uasset", first + 1: ".ubulk"}
    limit_entries(tables.header.chunks)
    for number, chunk in enumerate(CHUNK_ID.rows(tables.ids, 0, tables.header.chunks)):
        if chunk.type in extensions:
            yield f"{chunk.package:016x}{extensions[chunk.type]}", number
