"""The index of an Unreal pak, in the three forms that its versions have."""

from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int8ul, Int32sl, Int32ul, Int64ul

from carver.formats.unreal.common import read_mount_point, read_text
from carver.parsing.checks import Rejected, limit_entries, require, require_count
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.sources.encrypted import Decrypted
from carver.sources.keys import Key
from carver.sources.view import View

_SIZES = (
    "offset" / Int64ul * "of the copy of this record that comes before the data",
    "stored_size" / Int64ul * "bytes as stored",
    "size" / Int64ul * "bytes once expanded",
)
ENTRY = Layout("pak entry", *_SIZES, "method" / Int32ul * "0 stored", "hash" / Bytes(20) * "SHA-1")
NARROW_ENTRY = Layout(
    "pak entry", *_SIZES, "method" / Int8ul * "0 stored", "hash" / Bytes(20) * "SHA-1"
)
ENTRY_END = Layout(
    "pak entry's end",
    "flags" / Int8ul * "1 encrypted, 2 deleted",
    "block_size" / Int32ul * "bytes of each block once expanded",
)
PART = Layout(
    "pak index part",
    "offset" / Int64ul * "in the file",
    "size" / Int64ul * "bytes",
    "hash" / Bytes(20) * "SHA-1",
)
_SKIPPED = -(1 << 31)


class Record(NamedTuple):
    offset: int  # of the copy of itself that comes before the data
    stored_size: int
    size: int
    method: int
    block_sizes: tuple[int, ...]
    flags: int
    block_size: int


class PakIndex:
    def __init__(self, data: View, version: int, is_narrow: bool, key: Key | None) -> None:
        self._key = key
        self._data = data
        self._version = version
        self._is_narrow = is_narrow
        self.unreadable = 0

    def header_size(self, record: Record) -> int:
        if self._version < 3:
            return 56 if self._version == 1 else 48
        listed = 4 + 16 * len(record.block_sizes) if record.method else 0
        return (50 if self._is_narrow else 53) + listed

    def _part(self, offset: int, size: int) -> Cursor:
        stored = self._data.part(offset, size)
        return Cursor(Decrypted(stored, self._key).view() if self._key else stored)

    def read(self, offset: int, index_size: int) -> Iterator[tuple[str, Record]]:
        cursor = self._part(offset, index_size)
        mount = read_mount_point(cursor)
        require_count(count := cursor.number(Int32ul, "member count"), 4, self._data.size)
        if self._version < 10:
            for _ in range(count):
                yield mount + read_text(cursor, "path"), self._plain(cursor)
            return
        cursor.skip(8, "seed of the path hashes")
        if cursor.number(Int32ul, "has path hashes"):
            cursor.read(PART)
        directory = cursor.read(PART) if cursor.number(Int32ul, "has a directory") else None
        size = cursor.number(Int32ul, "size of the encoded entries")
        encoded = Cursor(cursor.data.part(cursor.position, size))
        cursor.position += size
        require_count(others := cursor.number(Int32ul, "plain entry count"), 48, self._data.size)
        plain = [self._plain(cursor) for _ in range(others)]
        if directory is None:
            records = [self._encoded(encoded) for _ in range(count - others)] + plain
            yield from ((f"{mount}{number:05}", each) for number, each in enumerate(records))
            return
        listing = self._part(directory.offset, directory.size)
        for path, place in self._directory(listing):
            try:
                require(-place <= len(plain), "it lists an entry that it lacks")
                record = self._encoded(encoded.seek(place)) if place >= 0 else plain[-place - 1]
            except Rejected:
                self.unreadable += 1
            else:
                yield mount + path, record

    def _directory(self, cursor: Cursor) -> Iterator[tuple[str, int]]:
        total, encoding = 0, "utf-8" if self._version >= 12 else "latin-1"
        for _ in range(cursor.number(Int32ul, "folder count")):
            folder = read_text(cursor, "folder", encoding).lstrip("/")
            count = cursor.number(Int32ul, "file count")
            limit_entries(total := total + 1 + count)
            for _ in range(count):
                name = read_text(cursor, "name", encoding)
                if (place := cursor.number(Int32sl, "place of its entry")) != _SKIPPED:
                    yield folder + name, place

    def _plain(self, cursor: Cursor) -> Record:
        offset, stored, size, method, _ = cursor.read(NARROW_ENTRY if self._is_narrow else ENTRY)
        if self._version == 1:
            cursor.skip(8, "time")
        if self._version < 3:
            return Record(offset, stored, size, method, (stored,), 0, size)
        count = cursor.number(Int32ul, "block count") if method else 0
        require_count(count, 16, self._data.size)
        edges = cursor.array(Int64ul, 2 * count, "starts and ends of the blocks") if count else ()
        pairs = zip(edges[::2], edges[1::2], strict=True)
        sizes = tuple(max(end - start, 0) for start, end in pairs)
        return Record(offset, stored, size, method, sizes, *cursor.read(ENTRY_END))

    def _encoded(self, cursor: Cursor) -> Record:
        """One word has the small fields, and says which of the others fit in 32 bits."""
        word = cursor.number(Int32ul, "packed fields")
        count, is_encrypted, method = word >> 6 & 0xFFFF, word >> 22 & 1, word >> 23 & 63
        block_size = cursor.number(Int32ul, "block size") if word & 63 == 63 else (word & 63) << 11
        offset = cursor.number(Int32ul if word >> 31 & 1 else Int64ul, "offset")
        stored = size = cursor.number(Int32ul if word >> 30 & 1 else Int64ul, "size")
        if method:
            stored = cursor.number(Int32ul if word >> 29 & 1 else Int64ul, "stored size")
        is_listed = count > 1 or (count and is_encrypted)
        sizes = cursor.array(Int32ul, count, "block sizes") if is_listed else (stored,) * count
        return Record(offset, stored, size, method, sizes, is_encrypted, block_size)
