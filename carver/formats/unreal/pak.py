"""Unreal's pak: the members, an index, and at the very end the footer that finds it."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from construct import Bytes, Int8ul, Int32ul, Int64ul

from carver.parsing.checks import (
    LONGEST_NAME,
    Damaged,
    Rejected,
    limit_entries,
    require,
    require_count,
)
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout
from carver.parsing.results import Entry, Labels, Members, Packing, Remark, members, nothing
from carver.sources import blocks
from carver.sources.blocks import Block, Blocks
from carver.sources.view import View
from carver.text import counted

FOOTER = Layout(
    "pak footer",
    "is_encrypted" / Int8ul * "the index, from version 4",
    "magic" / Bytes(4) * "E1 12 6F 5A",
    "version" / Int32ul * "3 to 11",
    "index_at" / Int64ul * "offset of the index",
    "index_size" / Int64ul * "bytes",
    "hash" / Bytes(20) * "SHA-1 of the index",
)
_MAGIC = b"\xe1\x12\x6f\x5a"
_DISTANCES = {44: range(1, 8), 172: (8,), 204: (8, 10, 11), 205: (9,)}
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


def parse(data: View, context: Context) -> Members | Labels:
    tail = data.read(max(data.size - 512, 0), 512)
    fitting = (each for each in _DISTANCES if tail[-each:].startswith(_MAGIC))
    distance = next(fitting, len(tail) - tail.rfind(_MAGIC))
    require(FOOTER.size - 1 <= distance < len(tail), "it has no footer")
    footer = FOOTER.read(data, data.size - distance - 1)
    version = footer.version
    if version not in _DISTANCES.get(distance, ()) or (version == 9 and tail[44 - distance]):
        return nothing(
            0, "an Unreal pak of a version that carver does not know; try repak or FModel"
        )
    if version >= 4 and footer.is_encrypted:
        return nothing(0, "an encrypted Unreal pak, which carver cannot open")
    names = [
        tail[at:][:32].partition(b"\0")[0].decode("latin-1")
        for at in range(44 + (version == 9) - distance, 0, 32)
    ]
    index = _Index(data, version, is_narrow=distance == 172)
    try:
        listed = list(index.read(Cursor(data.part(footer.index_at, footer.index_size))))
    except Rejected as reason:
        raise Damaged(str(reason)) from reason
    entries, closed = [], Counter[str]()
    for path, record in listed:
        name = _method(record.method, version, names)
        if record.flags & _ENCRYPTED or (name and name.lower() not in _METHODS):
            closed["encrypted" if record.flags & _ENCRYPTED else f"packed with {name}"] += 1
        elif not record.flags & _DELETED:
            entries.append(_entry(path, record, name, index.header_size(record)))
    entries.sort(key=lambda entry: entry.offset)
    remarks = [
        Remark("notice", f"{counted(count, 'member')} left out: {why}, which carver cannot undo")
        for why, count in closed.items()
    ]
    return members(data, entries, data.size, remarks=remarks, search_gaps=False)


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
    method, step = (
        _METHODS[name.lower()],
        record.block_size if len(record.block_sizes) > 1 else record.size,
    )

    def expand(stored: View) -> View:
        placed = enumerate(
            zip(accumulate(record.block_sizes, initial=0), record.block_sizes, strict=False)
        )
        sized = (Block(*at, max(min(step, record.size - n * step), 0), method) for n, at in placed)
        return Blocks(stored, sized).view()

    return entry._replace(packing=Packing(record.size, expand))


class _Index:
    def __init__(self, data: View, version: int, is_narrow: bool) -> None:
        self._data = data
        self._version = version
        self._is_narrow = is_narrow

    def header_size(self, record: _Record) -> int:
        if self._version < 3:
            return 56 if self._version == 1 else 48
        listed = 4 + 16 * len(record.block_sizes) if record.method else 0
        return (50 if self._is_narrow else 53) + listed

    def read(self, cursor: Cursor) -> Iterator[tuple[str, _Record]]:
        mount = re.sub(r"^(\.\./|/)+", "", _text(cursor))
        require_count(count := cursor.number(), 4, self._data.size)
        if self._version < 10:
            for _ in range(count):
                yield mount + _text(cursor), self._plain(cursor)
            return
        cursor.position += 8
        _, directory = (cursor.numbers("<QQ20x") if cursor.number() else None for _ in range(2))
        size = cursor.number()
        start, cursor.position = cursor.position, cursor.position + size
        require_count(others := cursor.number(), 48, self._data.size)
        plain = [self._plain(cursor) for _ in range(others)]
        if directory is None:
            cursor.position = start
            for number in range(count - others):
                yield f"{mount}{number:05}", self._encoded(cursor)
            yield from ((f"{mount}{count - others + n:05}", each) for n, each in enumerate(plain))
            return
        for path, place in self._directory(Cursor(self._data.part(*directory))):
            if place >= 0:
                cursor.position = start + place
                yield mount + path, self._encoded(cursor)
            elif -place <= len(plain):
                yield mount + path, plain[-place - 1]

    def _directory(self, cursor: Cursor) -> Iterator[tuple[str, int]]:
        total = 0
        for _ in range(cursor.number()):
            folder = _text(cursor).lstrip("/")
            limit_entries(total := total + 1 + (count := cursor.number()))
            for _ in range(count):
                name, place = _text(cursor), cursor.number("<i")
                yield from [(folder + name, place)] if place != _SKIPPED else ()

    def _plain(self, cursor: Cursor) -> _Record:
        codes = (
            "<QQQ" + ("B" if self._is_narrow else "I") + ("28x" if self._version == 1 else "20x")
        )
        offset, stored, size, method = cursor.numbers(codes)
        if self._version < 3:
            return _Record(offset, stored, size, method, (stored,), 0, size)
        require_count(count := cursor.number() if method else 0, 16, self._data.size)
        edges = cursor.numbers(f"<{2 * count}Q")
        sizes = tuple(
            max(end - start, 0) for start, end in zip(edges[::2], edges[1::2], strict=True)
        )
        return _Record(offset, stored, size, method, sizes, *cursor.numbers("<BI"))

    def _encoded(self, cursor: Cursor) -> _Record:
        word = cursor.number()
        count, is_encrypted, method = word >> 6 & 0xFFFF, word >> 22 & 1, word >> 23 & 63
        block_size = cursor.number() if word & 63 == 63 else (word & 63) << 11
        offset, size = (cursor.number("<I" if word >> bit & 1 else "<Q") for bit in (31, 30))
        stored = cursor.number("<I" if word >> 29 & 1 else "<Q") if method else size
        is_listed = count > 1 or (count and is_encrypted)
        sizes = cursor.numbers(f"<{count}I") if is_listed else (stored,) * count
        return _Record(offset, stored, size, method, sizes, is_encrypted, block_size)


def _text(cursor: Cursor) -> str:
    length = cursor.number("<i")
    require(abs(length) <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
    raw = cursor.take(length if length >= 0 else -2 * length, "a name")
    return raw.decode("latin-1" if length >= 0 else "utf-16-le", "replace").rstrip("\0")
