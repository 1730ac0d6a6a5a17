"""The step that all IMA ADPCM variants share, with shift-add arithmetic."""

import numpy as np

from carver.codecs.arrays import Bytes
from carver.codecs.jit import branchless_clamp16, inline, signed16
from carver.codecs.primitives import unsigned

LAST_INDEX = 88
# fmt: off
_STEPS = np.array([
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66,
    73, 80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408,
    449, 494, 544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066,
    2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630,
    9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
])[:, None]
# fmt: on
_CODES = np.arange(16)
_SIZES = (_STEPS >> 3) + sum((_STEPS >> (2 - bit)) * (_CODES >> bit & 1) for bit in range(3))
_MOVES = np.array([-1, -1, -1, -1, 2, 4, 6, 8] * 2)

# The tables are indexed by a row, which is 16 times the step index, plus the code.
_DELTAS = np.where(_CODES & 8, -_SIZES, _SIZES).astype(np.int32).ravel()
_PRODUCTS = (np.where(_CODES & 8, -1, 1) * ((2 * (_CODES & 7) + 1) * _STEPS >> 3)).ravel()
_NEXT = (np.clip(np.arange(89)[:, None] + _MOVES, 0, LAST_INDEX) * 16).astype(np.int16).ravel()
_INDEX_AFTER_TWO = (_NEXT[_NEXT[:, None] + _CODES] // 16).astype(np.uint8).ravel()


@inline
def step(sample: int, row: int, code: int) -> tuple[int, int]:
    """The next sample and row."""
    at = unsigned(row) + unsigned(code)
    return branchless_clamp16(sample + _DELTAS[at]), _NEXT[at] + 0


@inline
def multiplied_step(sample: int, row: int, code: int) -> tuple[int, int]:
    """As `step`, with Wwise's arithmetic."""
    at = unsigned(row) + unsigned(code)
    return branchless_clamp16(sample + _PRODUCTS[at]), _NEXT[at] + 0


@inline
def two_steps(sample: int, row: int, first: int, second: int) -> tuple[int, int, int]:
    """Two samples and the row after them. The next byte waits for one look-up instead of two."""
    one, between = step(sample, row, first)
    two = step(one, between, second)[0]
    return one, two, (_INDEX_AFTER_TWO[unsigned(row * 16 + (first * 16 + second))] + 0) * 16


@inline
def block_header(data: Bytes, at: int) -> tuple[int, int, bool]:
    """The sample and row in a four-byte header, and whether its index was out of range."""
    index = data[at + 2] + 0
    return signed16(data[at], data[at + 1]), min(index, LAST_INDEX) * 16, index > LAST_INDEX
