"""The object table of a serialized file, in each of its versions."""

from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int8ub, Int32ub, Int64ub

from carver.parsing.checks import Unlike, require, require_count
from carver.parsing.layout import Cursor, Layout
from carver.sources.view import View

LATEST = 26
_SCRIPT = 114

HEADER = Layout(
    "serialized file header",
    "metadata_size" / Int32ub * "bytes; from version 22 these sizes follow in 64 bits",
    "size" / Int32ub * "bytes of the file",
    "version" / Int32ub * "9 in Unity 4, 22 from 2020",
    "data_at" / Int32ub * "where the objects start",
    "is_big_endian" / Int8ub * "of all that follows",
    "reserved" / Bytes(3) * "ignored",
)
WIDE_HEADER = Layout(
    "serialized file sizes",
    "metadata_size" / Int64ub * "bytes",
    "size" / Int64ub * "bytes of the file",
    "data_at" / Int64ub * "where the objects start",
    "is_big_endian" / Int8ub * "of all that follows",
    "reserved" / Bytes(7) * "ignored",
)


class Object(NamedTuple):
    kind: int
    offset: int
    size: int


class Table:
    def __init__(self, data: View) -> None:
        header = HEADER.read(data)
        self.version: int = header.version
        self._cursor = Cursor(data, HEADER.size)
        if self.version >= 22:
            self._cursor.position = 16
            header = self._cursor.read(WIDE_HEADER)
        if not header.metadata_size & 0xFFFFFFFF < header.data_at + 1 <= header.size + 1:
            raise Unlike("its sizes do not fit together")
        self.size: int = header.size
        self.order = ">" if header.is_big_endian else "<"
        self._data_at: int = header.data_at
        self._room = min(self._data_at, data.size)

    def objects(self) -> Iterator[Object]:
        cursor, version = self._cursor, self.version
        cursor.terminated()
        cursor.position += 4
        has_trees = version < 13 or cursor.number("B")
        kinds = [self._type(bool(has_trees)) for _ in self._count(4)]
        has_wide_ids = version >= 14 or self._number("i")
        codes = f"{self.order}{8 if has_wide_ids else 4}x{'Q' if version >= 22 else 'I'}Ii"
        codes += "H2x" if version < 16 else "2x" if version == 16 else ""
        codes += "x" if version in (15, 16) else ""
        for _ in self._count(16):
            cursor.align(4 if version >= 14 else 1)
            offset, size, type, *own = cursor.numbers(codes)
            require(own or 0 <= type < len(kinds), "an object is of no listed type")
            yield Object(own[0] if own else kinds[type], self._data_at + offset, size)

    def _number(self, code: str) -> int:
        return self._cursor.number(self.order + code)

    def _count(self, smallest: int) -> range:
        count = self._number("I")
        require(count * smallest <= self._room, f"it declares {count:,} entries, too many to fit")
        require_count(count // 16, 0, 0)  # a large scene has millions of objects
        return range(count)

    def _type(self, has_tree: bool) -> int:
        cursor, version, kind = self._cursor, self.version, self._number("i")
        cursor.position += version >= 16
        script = self._number("h") if version >= 17 else -1
        if version >= 13:
            is_script = kind < 0 if version < 16 else kind == _SCRIPT
            is_script |= version >= 19 and (kind == -1 or script >= 0)
            cursor.position += 32 if is_script else 16
        if has_tree:
            self._skip_tree()
        return kind

    def _skip_tree(self) -> None:
        cursor, version = self._cursor, self.version
        if version in (9, 11):
            nodes = 1
            while nodes:
                cursor.terminated()
                cursor.terminated()
                cursor.position += 20
                nodes += len(self._count(26)) - 1
            return
        if version >= 23:
            cursor.position += 16
            size = self._number("I")
        else:
            size = self._number("I") * (32 if version >= 19 else 24) + self._number("I")
        cursor.position += size
        if version >= 21:
            size = 4 * self._number("I")
            cursor.position += size
