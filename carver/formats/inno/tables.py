"""The two blocks of an installer's header: one with the files' names, and one with their places.

Hundreds of other fields change from version to version, so the names are found by their shape.
"""

import re
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import Damaged, Rejected, Unlike, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.sources import streams
from carver.sources.view import Memory, View

FILE_END = Layout(
    "Inno file entry",
    "versions" / Bytes(20) * "of Windows that it is for",
    "location" / Int32ul * "the number of its place",
    "attributes" / Int32ul * "of the installed file",
    "external_size" / Int64ul * "0 for a file that the installer holds",
)
_LARGEST_BLOCK = 1 << 28
_PIECE = 4096
_LONGEST_TEXT = 1 << 16
_FOLDER = re.compile(rb"\{[a-z0-9]{2,20}\}\\")
_WIDE_FOLDER = re.compile(rb"\{\0([a-z0-9]\0){2,20}\}\0\\\0")
Version = tuple[int, ...]


class Location(NamedTuple):
    first_slice: int
    last_slice: int
    chunk_at: int
    offset: int  # in the expanded chunk
    size: int
    chunk_size: int
    hash: bytes
    is_filtered: bool  # a program, whose calls were rewritten to compress better
    is_encrypted: bool
    is_compressed: bool


class Named(NamedTuple):
    path: str
    location: int
    before: str  # what the installer's script calls before the file is installed
    after: str


def read_block(cursor: Cursor) -> bytes:
    start = cursor.position
    crc = cursor.number(Int32ul, "checksum of the block's header")
    is_narrow = zlib.crc32(cursor.data.read(start + 4, 5)) == crc
    if not is_narrow and zlib.crc32(cursor.data.read(start + 4, 9)) != crc:
        require(start + 13 <= cursor.data.size, "it ends inside its header")
        raise Unlike("its header has an unknown layout")
    size = cursor.number(Int32ul if is_narrow else Int64ul, "block size")
    is_compressed = cursor.number(Int8ul, "is compressed")
    require(size <= _LARGEST_BLOCK, "a block of its header is too large")
    stored = cursor.take(size, "block")
    pieces = []
    for at in range(0, size, 4 + _PIECE):
        pieces.append(stored[at + 4 : at + 4 + _PIECE])
        if zlib.crc32(pieces[-1]) != int.from_bytes(stored[at : at + 4], "little"):
            raise Damaged("a block of its header has a wrong checksum")
    joined = b"".join(pieces)
    if not is_compressed:
        return joined
    return streams.at_most(streams.bare_lzma, Memory(joined).view(), _LARGEST_BLOCK)


def read_locations(block: View, version: Version) -> list[Location]:
    hash_size = 32 if version >= (6, 4) else 20 if version >= (5, 3, 9) else 16
    has_few_flags = version >= (6, 4, 3)
    layout = Layout(
        "Inno location",
        "first_slice" / Int32ul * "in which its chunk begins",
        "last_slice" / Int32ul * "in which it ends",
        "chunk_at" / (Int64ul if version >= (6, 5, 2) else Int32ul) * "offset of the chunk",
        "offset" / Int64ul * "of the file in the expanded chunk",
        "size" / Int64ul * "of the file",
        "chunk_size" / Int64ul * "bytes as stored",
        "hash" / Bytes(hash_size) * "MD5, SHA-1 or SHA-256",
        "time" / Bytes(16) * "and version",
        "flags" / (Int8ul if has_few_flags else Int16ul) * "filtered, encrypted, compressed",
        "signing" / Bytes(int((6, 3) <= version < (6, 4, 3))) * "ignored",
    )
    if block.size % layout.size:
        raise Unlike("its table of files has an unknown layout")
    flags = (4, 8, 16) if has_few_flags else (16, 64, 128)
    return [
        Location._make((*row[:7], *(bool(row.flags & flag) for flag in flags)))
        for row in layout.rows(block, 0, block.size // layout.size)
    ]


def read_names(
    block: bytes, version: Version, is_wide: bool, count: int, context: Context
) -> Iterator[Named]:
    """`count` is that of the locations."""
    cursor = Cursor(Memory(block).view())

    def text(name: str) -> str:
        raw = cursor.counted(name, longest=_LONGEST_TEXT)
        return raw.decode("utf-16-le", "replace") if is_wide else context.text(raw)

    for match in (_WIDE_FOLDER if is_wide else _FOLDER).finditer(block):
        start = match.start() - 4
        if start < 4 or any(block[start - 4 : start]):  # the name of its source is empty
            continue
        try:
            cursor.seek(start)
            path, *_, after, before = [text("field") for _ in range(9)]
            if version >= (6, 5):
                for _ in range(6):
                    text("field")
                cursor.skip(33, "hash and its kind")
            end = cursor.read(FILE_END)
        except Rejected:
            continue
        if end.location < count and end.attributes < 1 << 16 and not end.external_size:
            yield Named(path, end.location, before, after)
