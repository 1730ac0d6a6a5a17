"""CRI's CRILAYLA, which is read from its last byte to its first."""

import numpy as np

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.jit import inline, kernel
from carver.codecs.primitives import widened

_HEADER, _PLAIN = 16, 256


@inline
def _bits(packed: Bytes, position: int, count: int) -> int:
    """Up to 13 bits. Those before the data's start are zeros."""
    at, window = len(packed) - 1 - (position >> 3), 0
    for back in range(3):
        window = window << 8 | (widened(packed[at - back]) if at >= back else 0)
    return window >> 24 - count - (position & 7) & (1 << count) - 1


@kernel
def _expand(packed: Bytes, out: Bytes) -> int:
    """Gives the bytes that are still unfilled: none, unless the data is damaged."""
    left, position = len(out), 0
    while left and position < 8 * len(packed):
        head = _bits(packed, position, 9)
        if head < 256:
            left, position = left - 1, position + 9
            out[left] = head
            continue
        distance, length = _bits(packed, position + 1, 13) + 3, 3
        position, width = position + 14, 2
        while True:
            field = _bits(packed, position, width)
            position, length = position + width, length + field
            if field != (1 << width) - 1:
                break
            width = 3 if width == 2 else 5 if width == 3 else 8
        if left + distance > len(out):
            break
        for _ in range(min(length, left)):
            left -= 1
            out[left] = out[left + distance]
    return left


def expand(stored: bytes, size: int) -> bytes:
    end = _HEADER + int.from_bytes(stored[12:16], "little")
    out = np.empty(max(size - _PLAIN, 0), np.uint8)
    if _expand(as_bytes(stored[_HEADER:end]), out):
        return b""
    return stored[end : end + _PLAIN] + out.tobytes()
