"""The Huffman codes of CHD images: that of the map of hunks, and that of a `huff` hunk."""

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.jit import inline, kernel
from carver.codecs.primitives import widened

TYPE, OFFSET, SIZE, CRC = range(4)  # the columns of a map; a copy has a hunk's number as offset
STORED, COPY, FROM_PARENT = 4, 5, 6
_SHORT_RUN, _LONG_RUN, _SAME_COPY, _NEXT_COPY = 7, 8, 9, 10


@inline
def _peek(data: Bytes, at: int, count: int) -> int:
    """Up to 32 bits, highest first. Past the end there are zeros."""
    word = 0
    for byte in range(at >> 3, (at >> 3) + 5):
        word = word << 8 | (widened(data[byte]) if byte < len(data) else 0)
    return word >> 40 - (at & 7) - count & (1 << count) - 1


class _Bits:
    def __init__(self, raw: bytes) -> None:
        self._start = int.from_bytes(raw[:1024].ljust(1024, b"\0"))  # the tables lie within this
        self.position = 0

    def take(self, count: int) -> int:
        self.position += count
        return self._start >> max(8192 - self.position, 0) & (1 << count) - 1

    def symbol(self, table: State) -> int:
        width = len(table).bit_length() - 1
        entry = int(table[self.take(width)])
        self.position -= width - (entry & 31)
        return entry >> 5


def _table(lengths: list[int], width: int) -> State:
    """For each value of the next `width` bits, the symbol times 32 plus its length."""
    table, code = np.full(1 << width, width, np.int64), 0
    for length in range(width, 0, -1):  # the codes are given out from the longest
        for symbol, own in enumerate(lengths):
            if own == length:
                table[code << width - length : code + 1 << width - length] = symbol << 5 | length
                code += 1
        code >>= 1
    return table


@kernel
def _read_types(data: Bytes, at: int, table: State, hunks: State) -> int:
    last = repeats = 0
    for number in range(len(hunks)):
        if repeats:
            repeats -= 1
        else:
            entry = table[_peek(data, at, 8)]
            symbol, at = entry >> 5, at + (entry & 31)
            digits = 1 if symbol == _SHORT_RUN else 2 if symbol == _LONG_RUN else 0
            for _ in range(digits):
                entry = table[_peek(data, at, 8)]
                repeats, at = repeats * 16 + (entry >> 5), at + (entry & 31)
            if digits:
                repeats += 2 if digits == 1 else 18
            else:
                last = symbol
        hunks[number, TYPE] = last
    return at


@kernel
def _read_places(
    data: Bytes, at: int, offset: int, size_bits: int, copy_bits: int, stored: int, hunks: State
) -> int:
    copied = 0
    for number in range(len(hunks)):
        kind = hunks[number, TYPE]
        if kind <= STORED:
            size = stored
            if kind < STORED:
                size, at = _peek(data, at, size_bits), at + size_bits
            hunks[number, OFFSET], hunks[number, SIZE] = offset, size
            hunks[number, CRC] = _peek(data, at, 16)
            offset, at = offset + size, at + 16
        elif kind == COPY or kind == _SAME_COPY or kind == _NEXT_COPY:  # noqa: SIM109
            if kind == COPY:
                copied, at = _peek(data, at, copy_bits), at + copy_bits
            copied += kind == _NEXT_COPY
            hunks[number, TYPE], hunks[number, OFFSET] = COPY, copied
        else:
            hunks[number, TYPE] = FROM_PARENT
    return at


def read_map(
    raw: bytes, count: int, first: int, widths: tuple[int, int], size: int
) -> State | None:
    """A row for each hunk. `widths` are the bits of a size and of a hunk's number."""
    bits, lengths = _Bits(raw), list[int]()
    while len(lengths) < 16:
        length, repeats = bits.take(4), 1
        if length == 1 and (length := bits.take(4)) != 1:
            repeats = bits.take(4) + 3
        lengths += [length] * repeats
    hunks, data = np.zeros((count, 4), np.int64), as_bytes(raw)
    at = _read_types(data, bits.position, _table(lengths[:16], 8), hunks)
    return hunks if _read_places(data, at, first, *widths, size, hunks) <= 8 * len(raw) else None


@kernel
def _read_bytes(data: Bytes, at: int, table: State, out: Bytes) -> None:
    for number in range(len(out)):
        entry = table[_peek(data, at, 16)]
        out[number], at = entry >> 5, at + (entry & 31)


def expand(raw: bytes, size: int) -> bytes:
    """A small code comes first, and gives the lengths of the code for the bytes."""
    bits = _Bits(raw)
    small = [bits.take(3), *[0] * bits.take(3)]
    while len(small) < 24 and (length := bits.take(3)) != 7:
        small.append(length)
    table, lengths = _table(small, 6), list[int]()
    while len(lengths) < 256:
        if symbol := bits.symbol(table):
            lengths.append(symbol - 1)
        else:
            repeats = bits.take(3) + 2
            lengths += (lengths[-1:] or [0]) * (repeats + bits.take(8) if repeats == 9 else repeats)
    out = np.empty(size, np.uint8)
    _read_bytes(as_bytes(raw), bits.position, _table(lengths[:256], 16), out)
    return out.tobytes()
