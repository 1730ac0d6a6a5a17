"""Finds a table by itself, where there are no sounds with headers to lead to it.

In such a table each offset plus its size is the next offset.
"""

from __future__ import annotations

import numpy as np

from carver.discovery.anchors import FEWEST
from carver.discovery.numbers import Order, words_of
from carver.discovery.sampling import Range
from carver.sources.view import View

_EDGE = 1 << 18
_STRIDES = range(8, 81)
_SMALLEST_MEMBER = 16


def longest_chain(data: View) -> list[Range]:
    """The start and the size of each member of the table that covers most bytes."""
    best: list[Range] = []
    orders: tuple[Order, ...] = ("little", "big")
    for start in dict.fromkeys((0, max(data.size - _EDGE, 0))):
        raw = data.read(start, _EDGE) + bytes(_STRIDES.stop + 16)
        for order in orders:
            words = words_of(raw, order).astype(np.int64)
            places = np.flatnonzero(words[: -_STRIDES.stop - 8] < data.size)
            for distance in (4, -4, 8, -8):
                sizes = words[places + distance]
                fitting = places[(sizes >= _SMALLEST_MEMBER) & (words[places] + sizes <= data.size)]
                ends = words[fitting] + words[fitting + distance]
                for stride in _STRIDES:
                    links = set(fitting[ends == words[fitting + stride]].tolist())
                    for chain in _chains(links, stride):
                        members = [(int(words[at]), int(words[at + distance])) for at in chain]
                        members = [each for each in members if each[1] and sum(each) <= data.size]
                        best = max(best, members, key=lambda each: sum(size for _, size in each))
    return best


def _chains(links: set[int], stride: int) -> list[range]:
    chains = []
    for first in sorted(links):
        if first - stride not in links:
            last = first
            while last in links:
                last += stride
            if (last - first) // stride + 1 >= FEWEST:
                chains.append(range(first, last + 1, stride))
    return chains
