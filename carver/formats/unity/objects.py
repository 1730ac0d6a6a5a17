"""The object table of Unity's serialized file, in each of its versions.

UnityPy (github.com/K0lb3/UnityPy) reads it in files/SerializedFile.py.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int8ub, Int16sl, Int16ul, Int32sl, Int32ub, Int32ul, Int64ub, Int64ul

from carver.parsing.checks import Unlike, limit_entries, require
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.sources.view import View

LATEST = 26
_SCRIPT = 114

HEADER = Layout(
    "serialized file header",
    "metadata_size" / Int32ub * "bytes; from version 22 these sizes follow in 64 bits",
    "size" / Int32ub * "bytes of the file",
    "version" / Int32ub * "8 in Unity 3, 9 in Unity 4, 22 from 2020",
    "data_at" / Int32ub * "where the objects start",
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


@functools.cache
def _object_layout(version: int, has_wide_ids: bool) -> Layout:
    fields = [
        "id" / Bytes(8 if has_wide_ids else 4) * "by which other objects refer to it",
        "offset" / (Int64ul if version >= 22 else Int32ul) * "from the start of the objects",
        "size" / Int32ul * "bytes",
        "type" / Int32sl * "its place in the list of types",
    ]
    if version < 16:
        fields.append("kind" / Int16ul * "its class: 83 audio clip, 49 text asset")
    if version <= 16:
        fields.append("script" / Bytes(3 if version >= 15 else 2) * "ignored")
    return Layout("object", *fields)


class Table:
    def __init__(self, data: View) -> None:
        header = HEADER.read(data)
        self.version: int = header.version
        if self.version >= 22:
            header = WIDE_HEADER.read(data, HEADER.size)
            start, is_big = HEADER.size + WIDE_HEADER.size, header.is_big_endian
        elif self.version >= 9:
            start, is_big = HEADER.size + 4, number_at(data, HEADER.size, Int8ub, "is big-endian")
        else:  # the metadata comes last
            start = header.size - header.metadata_size + 1
            if not HEADER.size < start < header.size == data.size:
                raise Unlike("its size is not the file's")
            is_big = number_at(data, start - 1, Int8ub, "is big-endian")
        is_first = self.version < 9 or header.metadata_size & 0xFFFFFFFF <= header.data_at
        if not is_first or header.data_at > header.size or is_big > 1:
            raise Unlike("its sizes do not fit together")
        self.size: int = header.size
        self.is_big_endian = bool(is_big)
        self._cursor = Cursor(data, start, self.is_big_endian)
        self._data_at: int = header.data_at
        self._room = min(self._data_at if self.version >= 9 else header.metadata_size, data.size)

    def objects(self) -> Iterator[Object]:
        cursor, version = self._cursor, self.version
        if version >= 7:
            cursor.terminated("engine version")
        if version >= 8:
            cursor.skip(4, "platform")
        has_trees = version < 13 or cursor.number(Int8ub, "has type trees")
        kinds = [self._type(bool(has_trees)) for _ in self._count(4, "type count")]
        has_wide_ids = version >= 14 or (version >= 7 and cursor.number(Int32ul, "has wide ids"))
        layout = _object_layout(version, bool(has_wide_ids))
        for _ in self._count(16, "object count"):
            if version >= 14:
                cursor.align(4)
            record = cursor.read(layout)
            require(version < 16 or 0 <= record.type < len(kinds), "an object has no listed type")
            kind = record.kind if version < 16 else kinds[record.type]
            yield Object(kind, self._data_at + record.offset, record.size)

    def _count(self, smallest: int, name: str) -> range:
        count = self._cursor.number(Int32ul, name)
        require(count * smallest <= self._room, f"it declares {count:,} entries, too many to fit")
        limit_entries(count // 16)  # a large scene has millions of objects
        return range(count)

    def _type(self, has_tree: bool) -> int:
        cursor, version = self._cursor, self.version
        kind: int = cursor.number(Int32sl, "class")
        if version >= 16:
            cursor.skip(1, "is stripped")
        script = cursor.number(Int16sl, "script") if version >= 17 else -1
        if version >= 13:
            is_script = kind < 0 if version < 16 else kind == _SCRIPT
            is_script |= version >= 19 and (kind == -1 or script >= 0)
            cursor.skip(32 if is_script else 16, "hashes")
        if has_tree and (version <= 9 or version == 11):
            self._skip_old_tree()
        elif has_tree:
            self._skip_tree()
        return kind

    def _skip_old_tree(self) -> None:
        nodes = 1
        while nodes:
            self._cursor.terminated("field type")
            self._cursor.terminated("field name")
            self._cursor.skip(20, "field size and flags")
            nodes += len(self._count(26, "child count")) - 1

    def _skip_tree(self) -> None:
        cursor, version = self._cursor, self.version
        if version >= 23:
            cursor.skip(16, "tree hash")
            size = cursor.number(Int32ul, "tree size")
        else:
            size = cursor.number(Int32ul, "tree nodes") * (32 if version >= 19 else 24)
            size += cursor.number(Int32ul, "tree text size")
        cursor.skip(size, "type tree")
        if version >= 21:
            cursor.skip(4 * cursor.number(Int32ul, "dependency count"), "dependencies")
