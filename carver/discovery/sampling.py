"""Looks at a little of a large file, to decide whether all of it is worth a search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import mul

from carver.sources.view import View

Range = tuple[int, int]


def size_of(ranges: Sequence[Range]) -> int:
    return sum(end - start for start, end in ranges)


def spread(ranges: Sequence[Range], count: int, size: int) -> Iterator[Range]:
    """Up to `count` pieces of `size` bytes, evenly spread over `ranges`; or else all of them."""
    total = size_of(ranges)
    if total <= count * size:
        yield from ranges
        return
    step, number, passed = (total - size) / (count - 1), 0, 0
    for start, end in ranges:
        while number < count and (at := start + int(number * step) - passed) < end:
            yield at, min(at + size, end)
            number += 1
        passed += end - start


def entropy(data: View, ranges: Sequence[Range]) -> float:
    """Bits a byte."""
    pieces = spread(ranges, 16, 512) if size_of(ranges) >= 1 << 20 else spread(ranges, 4, 256)
    counts = Counter(b"".join(data.read(start, end - start) for start, end in pieces))
    total = counts.total() or 1
    weighted = sum(map(mul, counts.values(), map(math.log2, counts.values())))
    bits: float = max(math.log2(total) - weighted / total, 0)
    missed = max(len(counts) - 1, 0) / (2 * total * math.log(2))  # a small sample reads low
    return min(bits + missed, 8)
