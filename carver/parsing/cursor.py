"""Irregular streams, read piece by piece. Every read has a name, so `inspect` can show it."""

import struct
from collections.abc import Iterator
from typing import Any

from construct import FormatField, Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, require
from carver.parsing.layout import TRACE, Field, Layout, unterminated
from carver.sources.view import View

_LARGEST_BUFFER = 1 << 16
_STRUCTURE = "values"


class Cursor:
    """Reads one thing after another, with few reads of the view. `position` may be set freely.

    With `is_big_endian`, little-endian layouts and number types are turned round.
    """

    def __init__(
        self, data: View, position: int = 0, is_big_endian: bool = False, ahead: int = 1024
    ) -> None:
        self.data = data
        self.position = position
        self._is_big_endian = is_big_endian
        self._ahead = ahead
        self._buffer = b""
        self._start = self._end = 0
        self._is_traced = TRACE.get() is not None

    def seek(self, position: int) -> "Cursor":
        self.position = position
        return self

    def read(self, layout: Layout) -> Any:
        if self._is_big_endian:
            layout = layout.big_endian
        position, size = self.position, layout.size
        if layout.unpack and self._start <= position <= self._end - size and not self._is_traced:
            self.position = position + size  # the usual case in a long table, so it is kept short
            return tuple.__new__(layout.record, layout.unpack(self._buffer, position - self._start))
        at = self._fill(size)
        if layout.is_fixed:
            record = layout.parse(self._buffer, self.data, position, at)
        else:
            record, size = layout.parse_sized(self._buffer, self.data, position, at)
        self.position = position + size
        return record

    def number(self, kind: FormatField, name: str) -> Any:
        return self.array(kind, 1, name)[0]

    def array(self, kind: FormatField, count: int, name: str) -> tuple[Any, ...]:
        order, code = kind.fmtstr
        raw = self._take(count * kind.length, name)
        values = struct.unpack(f"{'>' if self._is_big_endian else order}{count}{code}", raw)
        if self._is_traced:
            self._show(name, raw, values[0] if count == 1 else list(values))
        return values

    def take(self, size: int, name: str) -> bytes:
        raw = self._take(size, name)
        self._show(name, raw, raw)
        return raw

    def counted(
        self, name: str, length: FormatField = Int32ul, longest: int = LONGEST_NAME
    ) -> bytes:
        """Bytes that follow their length."""
        size = self.number(length, f"{name} size")
        if not 0 <= size <= longest:
            raise Rejected(f"a name is over {longest:,} bytes long")
        return self.take(size, name)

    def terminated(self, name: str, longest: int = LONGEST_NAME) -> bytes:
        """Bytes up to a NUL."""
        at = self.position - self._start
        end = self._buffer.find(0, at, at + longest + 1) if at >= 0 else -1
        if end < 0:
            at = self._fill(longest + 1)
            end = self._buffer.find(0, at, at + longest + 1)
        if end < 0:
            raise unterminated(len(self._buffer) - at, longest)
        text = self._buffer[at:end]
        self.position += end - at + 1
        if self._is_traced:
            self._show(name, text + b"\0", text)
        return text

    def named_records(self, name: str, layout: Layout) -> Iterator[tuple[bytes, Any]]:
        """Terminated names, each with the fixed record after it, up to an empty name.

        Tables like this can have a million rows, so what is in the buffer is read directly.
        """
        unpack, record, size, new = layout.unpack, layout.record, layout.size, tuple.__new__
        is_direct = not (self._is_traced or self._is_big_endian)
        while True:
            buffer, at = self._buffer, self.position - self._start
            end = buffer.find(0, at, at + LONGEST_NAME + 1) if is_direct and at >= 0 else -1
            if unpack and at < end < len(buffer) - size:
                self.position = self._start + end + 1 + size
                yield buffer[at:end], new(record, unpack(buffer, end + 1))
            elif text := self.terminated(name):
                yield text, self.read(layout)
            else:
                return

    def skip(self, size: int, name: str) -> None:
        """Pass over something that carver has no use for."""
        self.position += size
        if self._is_traced and size <= LONGEST_NAME and self.position <= self.data.size:
            self._show(name, self.data.read(self.position - size, size), "skipped")

    def align(self, unit: int) -> None:
        self.position += -self.position % unit

    def _take(self, size: int, name: str) -> bytes:
        if self.position < 0 or not 0 <= size <= max(self.data.size - self.position, 0):
            raise Rejected(f"the data ends inside its {name}")
        at = self._fill(size)
        self.position += size
        return self._buffer[at : at + size]

    def _fill(self, size: int) -> int:
        """Have the next `size` bytes in the buffer, as far as they exist. Gives their place."""
        position = self.position
        is_short = position + size > self._end and self._end < self.data.size
        if position < self._start or is_short:
            self._buffer = self.data.read(position, size + self._ahead)
            self._ahead = max(self._ahead, min(self._ahead * 4, _LARGEST_BUFFER))
            self._start, self._end = position, position + len(self._buffer)
        # A damaged 64-bit size can put the position beyond what Python takes as an index.
        return min(position, self._end) - self._start

    def _show(self, name: str, raw: bytes, value: object) -> None:
        """Record the bytes that end at the cursor."""
        if (trace := TRACE.get()) is not None:
            offset = self.data.part(self.position - len(raw)).file_offset
            trace.append(Field(_STRUCTURE, name, offset, raw, value, ""))


def number_at(
    data: View, offset: int, kind: FormatField, name: str, is_big_endian: bool = False
) -> int:
    return int(Cursor(data, offset, is_big_endian, 0).number(kind, name))


def array_at(
    data: View, offset: int, kind: FormatField, count: int, name: str, is_big_endian: bool = False
) -> tuple[int, ...]:
    require(offset <= data.size, f"the data ends before its {name}")
    return Cursor(data, offset, is_big_endian, 0).array(kind, count, name)


def text_at(data: View, offset: int, name: str, longest: int = 512) -> bytes:
    """Bytes up to a NUL, or up to `longest` or the end of the data if there is none."""
    text = data.read(offset, longest).partition(b"\0")[0]
    if (trace := TRACE.get()) is not None:
        trace.append(Field(_STRUCTURE, name, data.part(offset).file_offset, text, text, ""))
    return text
