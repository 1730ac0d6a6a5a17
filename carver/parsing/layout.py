"""Fixed records: construct structs that are read from views, and that `inspect` can show."""

from __future__ import annotations

import io
import re
import struct
from collections import namedtuple
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial
from typing import Any, NamedTuple

from construct import Bytes, Construct, ConstructError, FormatField, Renamed, Struct

from carver.parsing.checks import Rejected, require_count
from carver.sources.view import View

_USES_BEFORE_COMPILING = 50  # compiling costs as much as this many plain parses
_ROWS_SHOWN = 16


class Field(NamedTuple):
    """One header field, as `inspect` shows it."""

    structure: str
    name: str
    offset: int | None  # None if it lies in decompressed or reassembled data
    raw: bytes
    value: Any
    meaning: str


TRACE: ContextVar[list[Field] | None] = ContextVar("trace", default=None)


@contextmanager
def tracing() -> Iterator[list[Field]]:
    """Collect every field that is parsed within this block."""
    fields: list[Field] = []
    token = TRACE.set(fields)
    try:
        yield fields
    finally:
        TRACE.reset(token)


class Terminated(Construct):  # type: ignore[misc]
    """Up to `longest` bytes and the byte that ends them."""

    def __init__(self, longest: int, end: bytes = b"\0") -> None:
        super().__init__()
        self._longest = longest
        self._first_look = min(longest + 1, 128)  # nearly all are short
        self._end = end
        self.expression = b"([^%s]{0,%d})%s" % (re.escape(end), longest, re.escape(end))

    def _parse(self, stream: io.BytesIO, context: Any, path: str) -> bytes:
        text, found, rest = stream.read(self._first_look).partition(self._end)
        if not found:
            more, found, rest = stream.read(self._longest + 1 - len(text)).partition(self._end)
            text += more
        if not found:
            raise unterminated(len(text), self._longest)
        stream.seek(-len(rest), io.SEEK_CUR)
        return text


def unterminated(size: int, longest: int) -> Rejected:
    if size <= longest:
        return Rejected("the data ends inside a name or a text field")
    return Rejected(f"a name or text field is longer than the limit of {longest:,} bytes")


class _Values(dict[str, Any]):
    __getattr__ = dict.__getitem__


def _compiled(layout: Struct) -> Callable[[io.BytesIO], Any]:
    """construct's generated parser, without its slow containers and their reference cycles."""
    parse = layout.compile().parsefunc
    parse.__globals__["Container"] = _Values
    root = {"_params": None, "_root": None}
    return lambda stream: parse(stream, root)


def _kind(field: Any) -> Any:
    while isinstance(field, Renamed):
        field = field.subcon
    return field


def _as_packing(layout: Struct) -> struct.Struct | None:
    """A struct of plain numbers and bytes in one byte order can be read by a single call."""
    codes, orders = [], set()
    for kind in map(_kind, layout.subcons):
        if isinstance(kind, FormatField):
            codes.append(kind.fmtstr[1])
            if kind.length > 1:
                orders.add(kind.fmtstr[0])
        elif isinstance(kind, Bytes) and isinstance(kind.length, int):
            codes.append(f"{kind.length}s")
        else:
            return None
    if len(orders) > 1:
        return None
    return struct.Struct("".join([*(orders or "<"), *codes]))


def _as_words(layout: Struct) -> re.Pattern[bytes] | None:
    """A struct of nothing but terminated words can be read by one regular expression."""
    kinds = list(map(_kind, layout.subcons))
    if kinds and all(isinstance(kind, Terminated) for kind in kinds):
        return re.compile(b"".join(kind.expression for kind in kinds))
    return None


class Layout:
    """A named struct. Give `longest` if its size varies. A field's meaning is its `* "doc"`.

    Reading one gives a record whose attributes are the fields.
    """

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
        self.is_fixed = not longest
        self.size: int = longest or self._struct.sizeof()
        self._packing = _as_packing(self._struct)
        self.unpack = self._packing.unpack_from if self._packing else None
        self._words = _as_words(self._struct)

    @cached_property
    def big_endian(self) -> Layout:
        """The same fields, with each little-endian integer turned round."""
        fields = []
        for field in self._struct.subcons:
            kind = _kind(field)
            if isinstance(kind, FormatField):
                kind = FormatField(">", kind.fmtstr[1])
            fields.append(field.name / kind * field.docs)
        return Layout(self.title, *fields, longest=0 if self.is_fixed else self.size)

    @cached_property
    def record(self) -> Any:
        return namedtuple("Record", [field.name for field in self._struct.subcons])

    def ordered(self, is_big_endian: bool) -> Layout:
        return self.big_endian if is_big_endian else self

    def read(self, data: View, offset: int = 0) -> Any:
        raw = data.read(offset, self.size)
        if self.unpack and len(raw) == self.size and TRACE.get() is None:
            return tuple.__new__(self.record, self.unpack(raw))
        return self.parse_sized(raw, data, offset, 0)[0]

    def parse(self, raw: bytes, data: View, offset: int, at: int = 0) -> Any:
        """Parse the record at `offset` in `data`, whose bytes are at `at` in `raw` already."""
        if self._packing and len(raw) - at >= self.size and TRACE.get() is None:
            return tuple.__new__(self.record, self._packing.unpack_from(raw, at))
        return self.parse_sized(raw, data, offset, at)[0]

    def parse_sized(self, raw: bytes, data: View, offset: int, at: int) -> tuple[Any, int]:
        """As `parse`, with the number of bytes that the record takes."""
        if self._words and TRACE.get() is None and (match := self._words.match(raw, at)):
            return tuple.__new__(self.record, match.groups()), match.end() - at
        stream = io.BytesIO(raw)
        stream.seek(at)
        if (trace := TRACE.get()) is not None:
            self._show(stream, data.part(offset).file_offset, trace)
        is_all_there = len(raw) - at >= self.size
        if self._packing and is_all_there:
            return self.record._make(self._packing.unpack_from(raw, at)), self.size
        self._uses += 1
        if self._uses == _USES_BEFORE_COMPILING:
            self._parser = _compiled(self._struct)
        try:
            if is_all_there:
                return self._parser(stream), stream.tell() - at
            if not self.is_fixed:
                # A compiled struct does not notice a short read.
                return self._plain(stream), stream.tell() - at
        except ConstructError:
            pass
        raise Rejected(f"the data ends inside the {self.title}")

    def rows(self, data: View, offset: int, count: int) -> list[Any]:
        """A table of `count` records, which must have only plain numbers and bytes."""
        assert self._packing
        require_count(count, self.size, max(data.size - offset, 0))
        raw = data.read(offset, count * self.size)
        if TRACE.get() is not None:
            for at in range(0, min(count, _ROWS_SHOWN) * self.size, self.size):
                self.parse(raw, data, offset + at, at)
        return list(map(partial(tuple.__new__, self.record), self._packing.iter_unpack(raw)))

    def build(self, **values: Any) -> bytes:
        return bytes(self._struct.build(values))

    def _show(self, stream: io.BytesIO, offset: int | None, trace: list[Field]) -> None:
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
            place = None if offset is None else offset + start - first
            trace.append(Field(self.title, name, place, raw, value, field.docs))
        stream.seek(first)
