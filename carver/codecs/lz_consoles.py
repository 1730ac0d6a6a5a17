"""Nintendo's Yaz0, LZ10 and LZ11, and EA's RefPack. Each kernel gives the bytes read and made."""

from typing import Literal

import numpy as np

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.jit import inline, kernel
from carver.codecs.primitives import unsigned, widened

Scheme = Literal["yaz0", "lz10", "lz11", "refpack"]
_YAZ0, _LZ10, _LZ11 = range(3)
_NINTENDO = {"yaz0": _YAZ0, "lz10": _LZ10, "lz11": _LZ11}
_SLACK = 4  # zeros after the input, so that one command can be read without checking its end


@inline
def _copy(out: Bytes, made: int, distance: int, length: int) -> int:
    end = min(made + length, len(out))
    for at in range(made, end):
        out[unsigned(at)] = out[unsigned(at - distance)]
    return end


@kernel
def _nintendo(packed: Bytes, out: Bytes, scheme: int) -> tuple[int, int]:
    read = made = flags = bit = 0
    end = len(packed) - _SLACK
    while made < len(out) and read < end:
        if not bit:
            flags, bit, read = widened(packed[read]), 128, read + 1
            continue
        is_literal = ((flags & bit) != 0) == (scheme == _YAZ0)
        first, bit = widened(packed[read]), bit >> 1
        if is_literal:
            out[made], made, read = first, made + 1, read + 1
            continue
        word, size = first << 8 | widened(packed[read + 1]), 2
        if scheme == _YAZ0 and first < 16:
            length, size = widened(packed[read + 2]) + 18, 3
        elif scheme == _LZ11 and first < 32:
            size = 3 + (first >> 4)
            for more in range(2, size):
                word = word << 8 | widened(packed[read + more])
            length = (word >> 12 & 0xFFFF) + (17 if size == 3 else 273)
        else:
            length = (first >> 4) + (2 if scheme == _YAZ0 else 3 if scheme == _LZ10 else 1)
        if read + size > end:
            return end, made
        if (word & 0xFFF) >= made:
            break
        made, read = _copy(out, made, (word & 0xFFF) + 1, length), read + size
    return read, made


@kernel
def _refpack(packed: Bytes, out: Bytes) -> tuple[int, int]:
    read = made = 0
    end = len(packed) - _SLACK
    while read < end:
        a, b = widened(packed[read]), widened(packed[read + 1])
        c, d = widened(packed[read + 2]), widened(packed[read + 3])
        size, literals, length, distance = 1, a & 3, 0, 0
        if a < 0x80:
            size, length, distance = 2, (a >> 2 & 7) + 3, (a & 0x60) << 3 | b
        elif a < 0xC0:
            size, literals, length, distance = 3, b >> 6, (a & 63) + 4, (b & 63) << 8 | c
        elif a < 0xE0:
            size, length, distance = 4, ((a & 12) << 6) + d + 5, (a & 16) << 12 | b << 8 | c
        elif a < 0xFC:
            literals = ((a & 31) + 1) * 4
        if read + size + literals > end:
            return end, made
        if made + literals > len(out) or (length and distance >= made + literals):
            break
        for i in range(literals):
            out[made + i] = packed[read + size + i]
        read += size + literals
        made = _copy(out, made + literals, distance + 1, length)
        if a >= 0xFC:
            break
    return read, made


def expand(scheme: Scheme, packed: bytes, size: int) -> tuple[int, Bytes]:
    """The bytes read, and what they expand to. That is less than `size` after a fault."""
    source, out = as_bytes(packed + bytes(_SLACK)), np.empty(size, np.uint8)
    if scheme == "refpack":
        read, made = _refpack(source, out)
    else:
        read, made = _nintendo(source, out, _NINTENDO[scheme])
    return read, out[:made]
