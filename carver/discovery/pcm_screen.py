"""A quick look for PCM that needs no numpy. Most data fails it, and is measured no further."""

import math
import zlib
from collections.abc import Sequence

from carver.discovery.sampling import Range, size_of, spread
from carver.sources.view import View

SAMPLE = 1 << 15
_FEWEST_SAMPLES, _MOST_SAMPLES = 4, 16
_LOOKS, _LOOK = 3, 1 << 10  # at each sample
_FEWEST_VALUES = 12
_MOST_MEASURED = 8

# A sample's highest byte puts it a little above silence (+), a little below (-), or far (x).
_SIGNED = b"+" * 64 + b"x" * 128 + b"-" * 64
_UNSIGNED = b"x" * 64 + b"-" * 64 + b"+" * 64 + b"x" * 64
_NEAR_IF_SIGNED = bytes(sign != ord("x") for sign in _SIGNED)
_LEAST_NEAR = 0.65
# One channel has every second byte with 8 bits, and every fourth high byte with 16.
_READINGS = (
    *((_UNSIGNED, slice(0, None, step)) for step in (1, 2)),
    *((_SIGNED, slice(0, None, step)) for step in (1, 2, 4)),
    (_SIGNED, slice(1, None, 4)),
)


def promising_samples(data: View, ranges: Sequence[Range]) -> list[Range]:
    """Of some samples spread over `ranges`, those that swing about silence in places."""
    count = min(max(size_of(ranges) // (2 * SAMPLE), _FEWEST_SAMPLES), _MOST_SAMPLES)
    promising = []
    for first, last in spread(ranges, count, SAMPLE):
        for start in range(first, last, SAMPLE):
            end = min(start + SAMPLE, last)
            looks = spread([(start, end)], _LOOKS, _LOOK)
            if any(_could_be_pcm(data.read(a, b - a)) for a, b in looks):
                promising.append((start, end))
    step = max(math.ceil(len(promising) / _MOST_MEASURED), 1)
    return promising[::step]


def _could_be_pcm(raw: bytes) -> bool:
    # A byte is near silence either as a signed or as an unsigned sample, so one count serves both.
    near = raw.translate(_NEAR_IF_SIGNED)
    for table, lanes in _READINGS:
        part = near[lanes]
        count = zlib.adler32(part, 0) & 0xFFFF  # Adler-32's low half is a sum, and a quick one
        if table is _UNSIGNED:
            count = len(part) - count
        if count >= _LEAST_NEAR * len(part) and _swings(raw[lanes].translate(table)):
            return len(set(raw)) >= _FEWEST_VALUES
    return False


def _swings(signs: bytes) -> bool:
    """Whether samples lie on both sides of silence, and stay on a side for a while."""
    above = signs.count(b"+")
    if not above or above < len(signs) / 6:
        return False
    below = signs.count(b"-")
    if below < len(signs) / 6:
        return False
    by_chance = above * below / len(signs)
    return 0 < signs.count(b"+-") <= 0.75 * by_chance
