"""Unreal's pak: the members, an index, and at the very end the footer that finds it.

Games of Unreal Engine 4 and 5 use it. repak (github.com/trumank/repak) reads versions 2 to 11, and
CUE4Parse (github.com/FabianFG/CUE4Parse) the later ones, in UE4/Pak/PakFileReader.cs.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from construct import Bytes, Int8ul, Int32sl, Int32ul, Int64ul

from carver.parsing.checks import (
    LONGEST_NAME,
    Damaged,
    Rejected,
    limit_entries,
    require,
    require_count,
)
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    Packing,
    bad_entries,
    encrypted,
    members,
    unknown_version,
)
from carver.parsing.variants import if_it_fits
from carver.problems import Code
from carver.sources import blocks
from carver.sources.blocks import Blocks
from carver.sources.view import View
from carver.text import counted

FOOTER = Layout(
    "pak footer",
    "is_encrypted" / Int8ul * "the index, from version 4",
    "magic" / Bytes(4) * "E1 12 6F 5A",
    "version" / Int32ul * "3 to 12",
    "index_at" / Int64ul * "offset of the index",
    "index_size" / Int64ul * "bytes",
    "hash" / Bytes(20) * "SHA-1 of the index",
)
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
_MAGIC = b"\xe1\x12\x6f\x5a"
_DISTANCES = {44: range(1, 8), 172: (8,), 204: (8, 10, 11, 12), 205: (9,)}
_WITH_FLAT_DIRECTORY = (13, 14, 15)
_UNKNOWN = unknown_version("an Unreal pak", "try repak or FModel")
_METHODS = {"zlib": blocks.zlib, "gzip": blocks.zlib, "zstd": blocks.zstd, "lz4": blocks.lz4}
_ENCRYPTED, _DELETED = 1, 2
_SKIPPED = -(1 << 31)
_HOLDS = (".ushaderbytecode", ".upipelinecache", ".ufont", ".uptnl")


class _Record(NamedTuple):
    offset: int  # of the copy of itself that comes before the data
    stored_size: int
    size: int
    method: int
    block_sizes: tuple[int, ...]
    flags: int
    block_size: int


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    tail = data.read(max(data.size - 512, 0), 512)
    fitting = (each for each in _DISTANCES if tail[-each:].startswith(_MAGIC))
    distance = next(fitting, len(tail) - tail.rfind(_MAGIC))
    if not FOOTER.size - 1 <= distance < len(tail):
        return _without_magic(data, context)
    footer = FOOTER.read(data, data.size - distance - 1)
    version = footer.version
    if version in _WITH_FLAT_DIRECTORY or (version == 9 and tail[44 - distance]):
        return _UNKNOWN
    if version >= 4 and footer.is_encrypted:
        return encrypted(0, "an encrypted Unreal pak")
    if version not in _DISTANCES.get(distance, ()):
        return _as_any_version(data, distance, context)
    try:
        return _members(data, distance, version, context)
    except Rejected as reason:
        raise Damaged(str(reason)) from reason


def _without_magic(data: View, context: Context) -> Members:
    """The game has changed the magic, or the footer is cut off, or it is another kind of .pak."""
    for distance in _DISTANCES:
        footer = FOOTER.read(data, data.size - distance - 1) if data.size > distance else None
        # The index lies just before the footer, or before its own two parts.
        if footer and 0 < footer.index_size <= data.size - distance - footer.index_at:
            found = _as_any_version(data, distance, context)
            if isinstance(found, Members):
                return found
    first = ENTRY.read(data)
    is_sized = first.stored_size == first.size or 0 < first.method <= 8
    require(not first.offset and is_sized and first.method <= 8, "it has no footer")
    require(0 < first.stored_size < 1 << 36 and 0 < first.size < 1 << 36, "it has no footer")
    raise Damaged("it begins like an Unreal pak, but its footer is missing")


def _as_any_version(data: View, distance: int, context: Context) -> Members | Opaque:
    for version in reversed(_DISTANCES.get(distance, ())):
        found = if_it_fits(partial(_members, data, distance, version, context), _UNKNOWN)
        if isinstance(found, Members):
            return found
    return _UNKNOWN


def _members(data: View, distance: int, version: int, context: Context) -> Members:
    """`distance` is that of the footer's magic from the end of the file."""
    footer = FOOTER.read(data, data.size - distance - 1)
    first_name = data.size - distance + (45 if version == 9 else 44)
    names = [
        text_at(data, at, "compression method", 32).decode("latin-1")
        for at in range(first_name, data.size, 32)
    ]
    index = _Index(data, version, is_narrow=distance == 172)
    entries, closed = [], Counter[str]()
    for path, record in index.read(Cursor(data.part(footer.index_at, footer.index_size))):
        name = _method(record.method, version, names)
        if record.flags & _ENCRYPTED:
            closed["encrypted, and carver breaks no encryption"] += 1
        elif name and name.lower() not in _METHODS:
            closed[f"compressed with {name}, which carver cannot expand; try repak"] += 1
        elif not record.flags & _DELETED:
            entries.append(_entry(path, record, name, index.header_size(record)))
    entries.sort(key=lambda entry: entry.offset)
    remarks = [Code.MEMBERS_LEFT_OUT(counted(n, "member"), why) for why, n in closed.items()]
    remarks += bad_entries(index.unreadable)
    return members(data, entries, data.size, remarks=remarks, search_gaps=bool(index.unreadable))


def _method(number: int, version: int, names: list[str]) -> str:
    if not number:
        return ""
    if version < 8:
        return "zlib" if number & 3 else "Oodle"
    return (names[number - 1] if number <= len(names) else "") or "an unknown method"


def _entry(path: str, record: _Record, name: str, header_size: int) -> Entry:
    holds = "other" if path.endswith(_HOLDS) else None
    entry = Entry(path, record.offset + header_size, record.stored_size, holds=holds)
    if not name:
        return entry
    step = record.block_size if len(record.block_sizes) > 1 else record.size
    expand = partial(_expanded, record.block_sizes, step, record.size, _METHODS[name.lower()])
    return entry._replace(packing=Packing(record.size, expand))


def _expanded(
    block_sizes: Sequence[int], step: int, size: int, method: blocks.Method, stored: View
) -> View:
    return Blocks(stored, blocks.back_to_back(block_sizes, step, size, method)).view()


class _Index:
    def __init__(self, data: View, version: int, is_narrow: bool) -> None:
        self._data = data
        self._version = version
        self._is_narrow = is_narrow
        self.unreadable = 0

    def header_size(self, record: _Record) -> int:
        if self._version < 3:
            return 56 if self._version == 1 else 48
        listed = 4 + 16 * len(record.block_sizes) if record.method else 0
        return (50 if self._is_narrow else 53) + listed

    def read(self, cursor: Cursor) -> Iterator[tuple[str, _Record]]:
        mount = re.sub(r"^(\.\./|/)+", "", _text(cursor, "mount point"))
        require_count(count := cursor.number(Int32ul, "member count"), 4, self._data.size)
        if self._version < 10:
            for _ in range(count):
                yield mount + _text(cursor, "path"), self._plain(cursor)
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
        listing = Cursor(self._data.part(directory.offset, directory.size))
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
            folder = _text(cursor, "folder", encoding).lstrip("/")
            count = cursor.number(Int32ul, "file count")
            limit_entries(total := total + 1 + count)
            for _ in range(count):
                name = _text(cursor, "name", encoding)
                if (place := cursor.number(Int32sl, "place of its entry")) != _SKIPPED:
                    yield folder + name, place

    def _plain(self, cursor: Cursor) -> _Record:
        offset, stored, size, method, _ = cursor.read(NARROW_ENTRY if self._is_narrow else ENTRY)
        if self._version == 1:
            cursor.skip(8, "time")
        if self._version < 3:
            return _Record(offset, stored, size, method, (stored,), 0, size)
        count = cursor.number(Int32ul, "block count") if method else 0
        require_count(count, 16, self._data.size)
        edges = cursor.array(Int64ul, 2 * count, "starts and ends of the blocks") if count else ()
        pairs = zip(edges[::2], edges[1::2], strict=True)
        sizes = tuple(max(end - start, 0) for start, end in pairs)
        return _Record(offset, stored, size, method, sizes, *cursor.read(ENTRY_END))

    def _encoded(self, cursor: Cursor) -> _Record:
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
        return _Record(offset, stored, size, method, sizes, is_encrypted, block_size)


def _text(cursor: Cursor, name: str, encoding: str = "latin-1") -> str:
    """A negative length counts UTF-16 units."""
    length = cursor.number(Int32sl, f"{name} length")
    require(abs(length) <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
    raw = cursor.take(length if length >= 0 else -2 * length, name)
    return raw.decode(encoding if length >= 0 else "utf-16-le", "replace").rstrip("\0")
