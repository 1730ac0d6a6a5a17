"""Godot's binary resource: a list of objects, each a class and its properties.

gdsdecomp (github.com/GDRETools/gdsdecomp) reads it in compat/resource_compat_binary.cpp.
"""

from contextlib import suppress
from typing import Any, NamedTuple

from construct import Bytes, Float32l, Float64l, Int32sl, Int32ul, Int64sl, Int64ul

from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.sources import blocks
from carver.sources.blocks import Blocks
from carver.sources.view import View

PACKED = Layout(
    "compressed resource",
    "magic" / Bytes(4) * "RSCC",
    "method" / Int32ul * "0 FastLZ, 1 zlib, 2 zstd, 3 gzip",
    "block_size" / Int32ul * "bytes of each block once expanded",
    "size" / Int32ul * "bytes of all of them",
)
HEADER = Layout(
    "resource header",
    "is_big_endian" / Int32ul * "0",
    "unused" / Int32ul * "ignored",
    "major" / Int32ul * "the engine's version",
    "minor" / Int32ul * "the engine's version",
    "format" / Int32ul * "of the file",
)
OPTIONS = Layout(
    "resource options",
    "import_data_at" / Int64ul * "ignored",
    "flags" / Int32ul * "2 ids are listed, 4 real numbers have 64 bits, 8 a script class follows",
    "id" / Bytes(8) * "ignored",
)
_UIDS, _DOUBLES, _SCRIPT_CLASS = 2, 4, 8
_METHODS = {1: blocks.zlib, 2: blocks.zstd, 3: blocks.zlib}
_RATIO = 1100

# The types of a property's value, by the numbers that the file gives them.
_NOTHING, _REAL, _COLOUR, _OBJECT, _DICTIONARY, _ARRAY = 1, 4, 20, 24, 26, 30
_NUMBERS = {2: Int32ul, 3: Int32sl, 40: Int64sl, 41: Float64l}
_TEXTS = (5, 44)
_PACKED_ARRAYS = {31: 1, 32: 4, 33: 4, 48: 8, 49: 8}  # bytes of each item
_GEOMETRY = {10: 2, 11: 4, 12: 3, 13: 4, 14: 4, 15: 6, 16: 9, 17: 12, 18: 6}  # real numbers in each
_DEEPEST = 8


class Closed(Rejected):
    """A kind of resource that carver cannot read."""


class Reference(NamedTuple):
    number: int


class Nested(NamedTuple):
    """An array, left where it lies."""

    data: View


class _UnknownTypeError(Exception):
    """A value of unknown size, so that nothing after it can be read."""


class Resource:
    def __init__(self, file: View) -> None:
        is_packed = file.read(0, 4) == b"RSCC"
        self._data = _expanded(file) if is_packed else file
        cursor = Cursor(self._data, 0 if is_packed else 4)
        if cursor.read(HEADER).is_big_endian:
            raise Closed("a big-endian Godot resource")
        self.main_class = _text(cursor, "main class")
        self._flags = cursor.read(OPTIONS).flags
        if self._flags & _SCRIPT_CLASS:
            _text(cursor, "script class")
        cursor.skip(44, "reserved fields")
        self._names = [_text(cursor, "property name") for _ in _count(cursor, "name count")]
        for _ in _count(cursor, "count of other files"):
            _text(cursor, "other file's class")
            _text(cursor, "other file's path")
            if self._flags & _UIDS:
                cursor.skip(8, "other file's id")
        self.objects = [
            (_text(cursor, "object's path"), cursor.number(Int64ul, "object's offset"))
            for _ in _count(cursor, "object count")
        ]

    def class_of(self, number: int) -> str:
        return _text(Cursor(self._data, self.objects[number][1]), "class")

    def properties(self, number: int) -> dict[str, Any]:
        """Those that have their default are left out, and so are any after an unknown type."""
        require(0 <= number < len(self.objects), "it refers to an object that it lacks")
        cursor, found = Cursor(self._data, self.objects[number][1]), {}
        _text(cursor, "class")
        with suppress(_UnknownTypeError):
            for _ in _count(cursor, "property count"):
                name = self._property_name(cursor)
                found[name] = self._value(cursor, name, _DEEPEST)
        return found

    def _property_name(self, cursor: Cursor) -> str:
        index = cursor.number(Int32ul, "name number")
        if index >> 31:
            return cursor.take(index & 0xFFFF, "name").rstrip(b"\0").decode(errors="replace")
        return self._names[index] if index < len(self._names) else ""

    def _value(self, cursor: Cursor, name: str, depth: int) -> Any:
        start, type = cursor.position, cursor.number(Int32ul, "type")
        real = Float64l if self._flags & _DOUBLES else Float32l
        if type == _NOTHING:
            return None
        if type == _REAL or type in _NUMBERS:
            return cursor.number(_NUMBERS.get(type, real), name)
        if type in _TEXTS:
            return _text(cursor, name, 1 << 20)
        if type == _COLOUR:
            return cursor.array(Float32l, 4, name)
        if type in _GEOMETRY:
            return cursor.array(real, _GEOMETRY[type], name)
        if type == _OBJECT:
            return _reference(cursor)
        if type in _PACKED_ARRAYS:
            size = cursor.number(Int32ul, f"{name} length") * _PACKED_ARRAYS[type]
            view = self._data.part(cursor.position, size)
            require(view.size == size, "the data ends inside a property")
            cursor.position += size + -size % 4
            return view
        if type not in (_DICTIONARY, _ARRAY) or not depth:
            raise _UnknownTypeError
        count = cursor.number(Int32ul, f"{name} length") & 0x7FFFFFFF
        require_count(count, 4, self._data.size)
        if type == _ARRAY:
            for _ in range(count):
                self._value(cursor, name, depth - 1)
            return Nested(self._data.part(start, cursor.position - start))
        found = {}
        for _ in range(count):
            key = str(self._value(cursor, "key", depth - 1))
            found[key] = self._value(cursor, key, depth - 1)
        return found


def _reference(cursor: Cursor) -> Reference | None:
    kind = cursor.number(Int32ul, "kind of reference")
    if kind == 1:
        _text(cursor, "other file's class")
        _text(cursor, "other file's path")
    return Reference(cursor.number(Int32ul, "object number")) if kind in (2, 3) else None


def _expanded(file: View) -> View:
    cursor = Cursor(file)
    header = cursor.read(PACKED)
    if header.method not in _METHODS:
        raise Closed("a Godot resource compressed with FastLZ or Brotli")
    require(header.block_size and header.size <= _RATIO * file.size, "its sizes are impossible")
    require_count(count := header.size // header.block_size + 1, 4, file.size)
    sizes = cursor.array(Int32ul, count, "block sizes")
    require(cursor.position + sum(sizes) <= file.size, "the data ends inside its blocks")
    found = blocks.back_to_back(sizes, header.block_size, header.size, _METHODS[header.method])
    return Blocks(file.part(cursor.position), found).view()


def _count(cursor: Cursor, name: str) -> range:
    require_count(count := cursor.number(Int32ul, name), 4, cursor.data.size)
    return range(count)


def _text(cursor: Cursor, name: str, longest: int = 1 << 16) -> str:
    return cursor.counted(name, longest=longest).rstrip(b"\0").decode(errors="replace")
