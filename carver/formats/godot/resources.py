"""Godot's binary resources: a list of objects, each a class and its properties."""

from itertools import accumulate
from typing import Any, NamedTuple

from construct import Bytes, Int32ul

from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.layout import Cursor, Layout
from carver.sources import blocks
from carver.sources.blocks import Block, Blocks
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
_UIDS, _DOUBLES, _SCRIPT_CLASS = 2, 4, 8
_METHODS = {1: blocks.zlib, 2: blocks.zstd, 3: blocks.zlib}
_RATIO = 1100


class Closed(Rejected):
    """A kind of resource that carver cannot read."""


class Reference(NamedTuple):
    number: int


class Nested(NamedTuple):
    """An array or dictionary, left where it lies."""

    data: View


class Resource:
    def __init__(self, file: View) -> None:
        is_packed = file.read(0, 4) == b"RSCC"
        self._data = data = _expanded(file) if is_packed else file
        cursor = Cursor(data, 0 if is_packed else 4)
        if cursor.read(HEADER).is_big_endian:
            raise Closed("is big-endian")
        self.main_class = _text(cursor)
        self._flags = cursor.number("<8xI8x")
        if self._flags & _SCRIPT_CLASS:
            _text(cursor)
        cursor.position += 44
        self._names = [_text(cursor) for _ in _count(cursor, data)]
        for _ in _count(cursor, data):
            _text(cursor), _text(cursor)
            cursor.position += 8 if self._flags & _UIDS else 0
        self.objects = [(_text(cursor), cursor.number("<Q")) for _ in _count(cursor, data)]

    def class_of(self, number: int) -> str:
        return _text(Cursor(self._data, self.objects[number][1]))

    def properties(self, number: int) -> dict[str, Any]:
        """Those that have their default are left out."""
        require(number < len(self.objects), "it refers to an object that it lacks")
        cursor, found = Cursor(self._data, self.objects[number][1]), {}
        _text(cursor)
        for _ in _count(cursor, self._data):
            if (index := cursor.number()) >> 31:
                name = cursor.take(index & 0xFFFF, "a name").rstrip(b"\0").decode(errors="replace")
            else:
                name = self._names[index] if index < len(self._names) else ""
            found[name] = self._value(cursor, 8)
        return found

    def _value(self, cursor: Cursor, depth: int) -> Any:
        start, tag = cursor.position, cursor.number()
        codes = {1: "", 2: "I", 3: "i", 4: "d" if self._flags & _DOUBLES else "f", 40: "q", 41: "d"}
        if tag in codes:
            return next(iter(cursor.numbers("<" + codes[tag])), None)
        if tag in (5, 44):
            return _text(cursor, 1 << 20)
        count = cursor.number()
        if tag == 24:
            if count == 1:
                _text(cursor), _text(cursor)
            return Reference(cursor.number()) if count in (2, 3) else None
        if tag in (31, 32, 48):
            size = count * {31: 1, 32: 4, 48: 8}[tag]
            view, cursor.position = (
                self._data.part(cursor.position, size),
                cursor.position + size + -size % 4,
            )
            require(view.size == size, "the data ends inside a property")
            return view
        require(tag in (26, 30) and depth, f"a property is of the unknown type {tag}")
        require_count(count := (count & 0x7FFFFFFF) * (2 if tag == 26 else 1), 4, self._data.size)
        for _ in range(count):
            self._value(cursor, depth - 1)
        return Nested(self._data.part(start, cursor.position - start))


def _expanded(file: View) -> View:
    cursor = Cursor(file)
    header = cursor.read(PACKED)
    if header.method not in _METHODS:
        raise Closed("is compressed with FastLZ or Brotli")
    require(header.block_size and header.size <= _RATIO * file.size, "its sizes are impossible")
    require_count(count := header.size // header.block_size + 1, 4, file.size)
    sizes = cursor.numbers(f"<{count}I")
    placed = enumerate(zip(accumulate(sizes, initial=cursor.position), sizes, strict=False))
    step, method = header.block_size, _METHODS[header.method]
    return Blocks(
        file, (Block(*at, min(step, header.size - n * step), method) for n, at in placed)
    ).view()


def _count(cursor: Cursor, data: View) -> range:
    require_count(count := cursor.number(), 4, data.size)
    return range(count)


def _text(cursor: Cursor, longest: int = 1 << 16) -> str:
    return cursor.counted(longest=longest).rstrip(b"\0").decode(errors="replace")
