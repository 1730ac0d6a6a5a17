"""construct structs, read from views and shown by `inspect`."""

from __future__ import annotations

import io
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial
from typing import Any, NamedTuple

from construct import Bytes, Construct, ConstructError, FormatField, Renamed, Struct

from carver.parsing.checks import LONGEST_NAME, Rejected, require
from carver.sources.view import View

_USES_BEFORE_COMPILING = 50  # compiling costs as much as this many plain parses
_BUFFER = 1 << 16


class Field(NamedTuple):
    """One header field, as `inspect` shows it."""

    structure: str
    name: str
    offset: int
    raw: bytes
    value: Any
    meaning: str


_trace: ContextVar[list[Field] | None] = ContextVar("trace", default=None)


@contextmanager
def tracing() -> Iterator[list[Field]]:
    """Collect every field that is parsed within this block."""
    fields: list[Field] = []
    token = _trace.set(fields)
    try:
        yield fields
    finally:
        _trace.reset(token)


class Terminated(Construct):  # type: ignore[misc]
    """Up to `longest` bytes and the byte that ends them."""

    def __init__(self, longest: int, end: bytes = b"\0") -> None:
        super().__init__()
        self._longest = longest
        self._first_look = min(longest + 1, 128)  # nearly all are short
        self._end = end

    def _parse(self, stream: io.BytesIO, context: Any, path: str) -> bytes:
        text, found, rest = stream.read(self._first_look).partition(self._end)
        if not found:
            more, found, rest = stream.read(self._longest + 1 - len(text)).partition(self._end)
            text += more
        if found:
            stream.seek(-len(rest), io.SEEK_CUR)
            return text
        if len(text) <= self._longest:
            raise Rejected("the data ends inside a name or a text field")
        raise Rejected(f"a name or text field is longer than the limit of {self._longest:,} bytes")


_NAME = Terminated(LONGEST_NAME)


class _Values(dict[str, Any]):
    __getattr__ = dict.__getitem__


def _compiled(layout: Struct) -> Callable[[io.BytesIO], Any]:
    """construct's generated parser, less its slow containers and their reference cycles."""
    parse = layout.compile().parsefunc
    parse.__globals__["Container"] = _Values
    root = {"_params": None, "_root": None}
    return lambda stream: parse(stream, root)


def _kind(field: Any) -> Any:
    while isinstance(field, Renamed):
        field = field.subcon
    return field


def _unpacker(layout: Struct) -> Callable[[bytes], tuple[Any, ...]] | None:
    """A struct of plain numbers and bytes in one byte order is read by a single call."""
    codes, orders = [], set()
    for kind in map(_kind, layout.subcons):
        if isinstance(kind, FormatField):
            codes.append(kind.fmtstr[1])
            orders |= {kind.fmtstr[0]} if kind.length > 1 else set()
        elif isinstance(kind, Bytes) and isinstance(kind.length, int):
            codes.append(f"{kind.length}s")
        else:
            return None
    if len(orders) > 1:
        return None
    return struct.Struct("".join([*(orders or "<"), *codes])).unpack_from


class Layout:
    """A named struct. Give `longest` if its size varies. A field's meaning is its `* "doc"`."""

    def __init__(
        self, title: str, *fields: Any, longest: int = 0, labels: dict[str, str] | None = None
    ) -> None:
        self.title = title
        self._labels = labels or {}
        self._struct = Struct(*fields)
        # Without `_root`, construct leaves a reference cycle that keeps the stream alive.
        self._plain = partial(self._struct.parse_stream, _root=None)
        self._parser: Callable[[io.BytesIO], Any] = self._plain
        self._uses = 0
        self._fixed = not longest
        self.size: int = longest or self._struct.sizeof()
        self._names = [field.name for field in self._struct.subcons]
        self._unpack = _unpacker(self._struct)

    @cached_property
    def big_endian(self) -> Layout:
        """The same fields, with each little-endian integer turned round."""
        fields = []
        for field in self._struct.subcons:
            kind = _kind(field)
            if isinstance(kind, FormatField):
                kind = FormatField(">", kind.fmtstr[1])
            fields.append(field.name / kind * field.docs)
        return Layout(self.title, *fields, longest=0 if self._fixed else self.size)

    def ordered(self, is_big_endian: bool) -> Layout:
        return self.big_endian if is_big_endian else self

    def read(self, data: View, offset: int = 0) -> Any:
        return self.parse(data.read(offset, self.size), data, offset)

    def parse(self, raw: bytes, data: View, offset: int) -> Any:
        """Parse bytes that were already read at `offset`."""
        if self._unpack and len(raw) >= self.size and _trace.get() is None:
            return _Values(zip(self._names, self._unpack(raw), strict=False))
        return self.parse_stream(io.BytesIO(raw), len(raw), data, offset)

    def parse_stream(self, stream: io.BytesIO, room: int, data: View, offset: int) -> Any:
        if (trace := _trace.get()) is not None:
            self._record(stream, data.start + offset, trace)
        if self._unpack and room >= self.size:
            return _Values(zip(self._names, self._unpack(stream.read(self.size)), strict=False))
        self._uses += 1
        if self._uses == _USES_BEFORE_COMPILING:
            self._parser = _compiled(self._struct)
        try:
            if room >= self.size:
                return self._parser(stream)
            if not self._fixed:
                # A compiled struct does not notice a short read.
                return self._plain(stream)
        except ConstructError:
            pass
        raise Rejected(f"the data ends inside the {self.title}")

    def _record(self, stream: io.BytesIO, offset: int, trace: list[Field]) -> None:
        first = stream.tell()
        values: dict[str, Any] = {}
        for field in self._struct.subcons:
            start = stream.tell()
            try:
                value = field.parse_stream(stream, **values)
            except (ConstructError, Rejected):
                break
            values[field.name] = value
            name = self._labels.get(field.name, field.name)
            raw = stream.getvalue()[start : stream.tell()]
            trace.append(Field(self.title, name, offset + start - first, raw, value, field.docs))
        stream.seek(first)


class Cursor:
    """Reads one struct after another, with few reads of the view."""

    def __init__(self, data: View, position: int = 0) -> None:
        self._data = data
        self.position = position
        self._start = self._end = 0
        self._ahead = 1024
        self._stream = io.BytesIO()

    def read(self, layout: Layout) -> Any:
        position = self.position
        stream = self._seek(layout.size)
        value = layout.parse_stream(stream, self._end - position, self._data, position)
        self.position = self._start + stream.tell()
        return value

    def take(self, size: int, what: str) -> bytes:
        raw = self._seek(size).read(size) if size <= self._data.size - self.position else b""
        if len(raw) < size:
            raise Rejected(f"the data ends inside {what}")
        self.position += size
        return raw

    def numbers(self, codes: str) -> tuple[Any, ...]:
        """Values that `inspect` need not show, by the codes of Python's `struct`."""
        return struct.unpack(codes, self.take(struct.calcsize(codes), "a table"))

    def number(self, code: str = "<I") -> int:
        return int(self.numbers(code)[0])

    def counted(self, code: str = "<I", longest: int = LONGEST_NAME) -> bytes:
        """Bytes that follow their length."""
        size = self.number(code)
        require(0 <= size <= longest, f"a name is over {longest:,} bytes long")
        return self.take(size, "a name")

    def terminated(self) -> bytes:
        """Bytes up to a NUL."""
        text: bytes = _NAME._parse(self._seek(LONGEST_NAME + 1), None, "")
        self.position += len(text) + 1
        return text

    def align(self, unit: int) -> None:
        self.position += -self.position % unit

    def _seek(self, size: int) -> io.BytesIO:
        position = self.position
        if position < self._start or min(position + size, self._data.size) > self._end:
            buffer = self._data.read(position, size + self._ahead)
            self._ahead = min(self._ahead * 4, _BUFFER)
            self._stream = io.BytesIO(buffer)
            self._start, self._end = position, position + len(buffer)
        self._stream.seek(position - self._start)
        return self._stream


def numbers_at(data: View, offset: int, codes: str) -> tuple[Any, ...]:
    """Values that `inspect` need not show, by the codes of Python's `struct`."""
    size = struct.calcsize(codes)
    require(0 <= offset <= data.size - size, "the data ends inside a table")
    return struct.unpack(codes, data.read(offset, size))


def number_at(data: View, offset: int, code: str = "<I") -> int:
    return int(numbers_at(data, offset, code)[0])


def text_at(data: View, offset: int, longest: int = 512) -> bytes:
    """Bytes up to a NUL."""
    return data.read(offset, longest).partition(b"\0")[0]
