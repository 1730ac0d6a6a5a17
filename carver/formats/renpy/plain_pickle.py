"""Reads a pickle of plain data. Python's own module is not used, so nothing can be run."""

import struct
from typing import Any

from carver.parsing.checks import Rejected, require

_NUMBERS = {0x4B: "<B", 0x4D: "<H", 0x4A: "<i"}
_TEXTS = {0x8C: "<B", 0x58: "<I"}
_BYTES = {0x43: "<B", 0x42: "<I", 0x55: "<B", 0x54: "<I"}
_PUTS, _GETS = {0x71: "<B", 0x72: "<I"}, {0x68: "<B", 0x6A: "<I"}
_SKIPS = {0x80: 1, 0x95: 8}
_EMPTY = {0x7D: dict, 0x5D: list, 0x29: tuple, 0x4E: lambda: None}
_MARK, _STOP, _LONG, _MEMOIZE, _GLOBAL, _REDUCE = 0x28, 0x2E, 0x8A, 0x94, 0x63, 0x52
_TUPLE, _APPEND, _APPENDS, _SET, _SETS = 0x74, 0x61, 0x65, 0x73, 0x75
# Python 3 writes bytes as one of these two calls in protocol 2. Here they are only tokens.
_MAKE_BYTES, _ENCODE = object(), object()
_TOKENS = {b"__builtin__\nbytes\n": _MAKE_BYTES, b"_codecs\nencode\n": _ENCODE}
_MOST_STEPS = 1 << 24


def load(raw: bytes) -> object:
    try:
        return _Machine(raw).run()
    except (IndexError, KeyError, ValueError, struct.error) as error:
        raise Rejected("its index is no well-formed pickle") from error


class _Machine:
    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        self._at = 0
        self._stack: list[Any] = []
        self._marks: list[int] = []
        self._memo: dict[int, Any] = {}

    def run(self) -> object:
        for _ in range(_MOST_STEPS):
            code, self._at = self._raw[self._at], self._at + 1
            if code == _STOP:
                return self._stack[-1]
            self._step(code)
        raise Rejected("its index is too long")

    def _step(self, code: int) -> None:
        stack = self._stack
        if code in _NUMBERS:
            stack.append(self._number(_NUMBERS[code]))
        elif code == _MEMOIZE or code in _PUTS:
            place = len(self._memo) if code == _MEMOIZE else self._number(_PUTS[code])
            self._memo[place] = stack[-1]
        elif code in _GETS:
            stack.append(self._memo[self._number(_GETS[code])])
        elif code in _TEXTS:
            stack.append(self._counted(_TEXTS[code]).decode(errors="replace"))
        elif code in _BYTES:
            stack.append(self._counted(_BYTES[code]))
        elif code == _LONG:
            stack.append(int.from_bytes(self._counted("<B"), "little", signed=True))
        elif code in _EMPTY:
            stack.append(_EMPTY[code]())  # type: ignore[operator]
        elif code in _SKIPS:
            self._at += _SKIPS[code]
        elif code == _MARK:
            self._marks.append(len(stack))
        elif code == _TUPLE or 0x85 <= code <= 0x87:
            items = self._top(None if code == _TUPLE else code - 0x84)
            stack.append(tuple(items))
        elif code in (_APPEND, _APPENDS):
            items = self._top(1 if code == _APPEND else None)
            require(isinstance(stack[-1], list), "its index appends to what is no list")
            stack[-1].extend(items)
        elif code in (_SET, _SETS):
            items = self._top(2 if code == _SET else None)
            are_names = all(isinstance(key, str | bytes) for key in items[::2])
            require(
                isinstance(stack[-1], dict) and are_names, "its index has a key that is no name"
            )
            stack[-1].update(zip(items[::2], items[1::2], strict=True))
        else:
            stack.append(self._made_bytes(code))

    def _made_bytes(self, code: int) -> object:
        for text, token in _TOKENS.items():
            if code == _GLOBAL and self._raw.startswith(text, self._at):
                self._at += len(text)
                return token
        if code == _REDUCE:
            token, arguments = self._top(2)
            if token is _MAKE_BYTES and arguments == ():
                return b""
            is_pair = isinstance(arguments, tuple) and list(map(type, arguments)) == [str, str]
            if (
                token is _ENCODE
                and is_pair
                and arguments[1] == "latin1"
                and len(arguments[0]) < 4096
            ):
                return arguments[0].encode("latin-1")
        raise Rejected(f"its index holds more than plain data (opcode {code:#04x})")

    def _top(self, count: int | None) -> list[Any]:
        """Take so many from the stack; with None, all above the last mark."""
        start = self._marks.pop() if count is None else len(self._stack) - count
        require(start >= 0, "its index takes more from the stack than is there")
        items, self._stack[start:] = self._stack[start:], []
        return items

    def _number(self, code: str) -> int:
        value: int = struct.unpack_from(code, self._raw, self._at)[0]
        self._at += struct.calcsize(code)
        return value

    def _counted(self, code: str) -> bytes:
        size = self._number(code)
        self._at += size
        return self._raw[self._at - size : self._at]
