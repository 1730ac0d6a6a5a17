"""Old codecs whose codes have no fixed size or place. Each expands whole, to 8-bit PCM."""

import numpy as np

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.jit import inline, kernel
from carver.codecs.primitives import widened

_FIBONACCI = np.array([-34, -21, -13, -8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8, 13, 21], np.int64)
_WESTWOOD = np.array([-9, -8, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8], np.int64)
# By the bits of a code: the size of code at which the level rises, and the top level.
_CREATIVE = {4: (5, 3), 3: (3, 4), 2: (1, 5)}


def fibonacci(stored: bytes, size: int) -> bytes:
    """A pad byte, a start value, then steps with the high nibble first."""
    codes = as_bytes(stored[2:])
    steps = _FIBONACCI[np.stack([codes >> 4, codes & 15], axis=1).ravel()]
    return bytes((steps.cumsum() + sum(stored[1:2])).astype(np.uint8)[:size])


@inline
def _limited(value: int) -> int:
    return min(max(value, 0), 255)


@kernel
def _creative(data: Bytes, out: Bytes, bits: int, rise: int, top: int) -> None:
    sample, level, each = widened(data[0]), 0, 3 if bits == 3 else 8 // bits
    out[0] = sample
    for at in range(1, len(out)):
        byte, place = widened(data[1 + (at - 1) // each]), (at - 1) % each
        code = (byte << 1 >> 9 - bits * (place + 1)) & (1 << bits) - 1
        size = code & (1 << bits - 1) - 1
        step = 5 * (2 * size + 1) if bits == 3 and level == 4 else (2 * size + 1 << level) >> 1
        sample = _limited(sample - step if code >> bits - 1 else sample + step)
        level = min(max(level + (1 if size >= rise else -1 if size == 0 else 0), 0), top)
        out[at] = sample


def creative(bits: int, stored: bytes, size: int) -> bytes:
    """A plain sample, then codes of 4, 2.6 or 2 bits."""
    out = np.empty(min(size, 1 + (len(stored) - 1) * (3 if bits == 3 else 8 // bits)), np.uint8)
    if stored and size:
        _creative(as_bytes(stored), out, bits, *_CREATIVE[bits])
    return out.tobytes()


@kernel
def _westwood(data: Bytes, out: Bytes) -> int:
    sample, read, at = 128, 0, 0
    while read < len(data) and at < len(out):
        mode, count = widened(data[read]) >> 6, (widened(data[read]) & 63) + 1
        read += 1
        if mode == 2 and count > 32:
            sample = _limited(sample + (count - 1 & 15) - (count - 1 & 16))
            out[at], at = sample, at + 1
            continue
        each = 4 if mode == 0 else 2 if mode == 1 else 1
        if mode < 3:
            count = min(count, len(data) - read)
        for i in range(min(count * each, len(out) - at)):
            if mode == 0:
                sample = _limited(sample + (widened(data[read + (i >> 2)]) >> 2 * (i & 3) & 3) - 2)
            elif mode == 1:
                sample = _limited(
                    sample + _WESTWOOD[widened(data[read + (i >> 1)]) >> 4 * (i & 1) & 15]
                )
            elif mode == 2:
                sample = widened(data[read + i])
            out[at], at = sample, at + 1
        read += count if mode < 3 else 0
    return at


def westwood(stored: bytes, size: int) -> bytes:
    """One chunk of an AUD."""
    out = np.empty(size, np.uint8)
    return out[: _westwood(as_bytes(stored), out)].tobytes()
