"""Finds the place where a table lists the offsets or the sizes of the anchors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from carver.discovery.anchors import FEWEST, Anchor

Order = Literal["little", "big"]
Words = NDArray[np.uint32]

_UNITS = (16, 512, 2048)
_PROBES = 12
_MOST_BASES = 4
_LOW_BITS = 21
_LARGEST_GAP = 1 << 16  # between two numbers of one table
_MOST_MATCHES = 1 << 20
_BLOCK = 512
_BESIDE = (4, -4, 8, -8)


class Proof(NamedTuple):
    """A second number beside each offset, which gives the member's size or its end."""

    distance: int
    is_end: bool
    extra: int  # what that number has more than the anchor's size


class Listing(NamedTuple):
    """Where in a region the anchors' numbers are. A member is at `number * unit + base`."""

    places: dict[int, Anchor]
    order: Order
    unit: int  # 0 if the numbers are sizes
    base: int
    proof: Proof | None


class _Numbers(NamedTuple):
    words: Words
    possible: NDArray[np.int64]  # those that are small enough to be an offset, sorted, each once
    order: Order


def words_of(raw: bytes, order: Order) -> Words:
    """The 32-bit number at every byte."""
    kind = "<u4" if order == "little" else ">u4"
    return np.ndarray((max(len(raw) - 3, 0),), kind, raw, strides=(1,)).astype(np.uint32)


def has_room_for_table(raw: bytes, anchors: int) -> bool:
    """Whether enough of a region is other than padding, plain text or random bytes."""
    needed = 4 * anchors * 3 // 4 - 2 * _BLOCK  # the two ends may share a block with those
    if needed <= 0 or len(raw) < 4 * _BLOCK:
        return True
    blocks = np.frombuffer(raw, np.uint8, len(raw) // _BLOCK * _BLOCK).reshape(-1, _BLOCK)
    zeros = (blocks == 0).sum(axis=1, dtype=np.int16)
    low = (blocks < 0x80).sum(axis=1, dtype=np.int16)
    is_random = (zeros <= _BLOCK / 50) & (abs(low - _BLOCK / 2) <= _BLOCK / 10)
    is_text = (zeros == 0) & (low == _BLOCK)
    is_padding = zeros == _BLOCK
    return int((~(is_random | is_text | is_padding)).sum()) * _BLOCK >= needed


def listings(raw: bytes, anchors: Sequence[Anchor], tries_bases: bool) -> Iterator[Listing]:
    sizes = Counter(each.size for each in anchors)
    keys = [(1, {each.start: each for each in anchors})]
    for unit in _UNITS:
        if not any(each.start % unit for each in anchors):
            keys.append((unit, {each.start // unit: each for each in anchors}))
    keys.append((0, {each.size: each for each in anchors if sizes[each.size] == 1}))
    orders: tuple[Order, ...] = ("little", "big")
    largest = min(max(max(each.start, each.size) for each in anchors), 0xFFFFFFFF)
    for order in orders:
        words = words_of(raw, order)
        numbers = _Numbers(words, _distinct(words[(words <= largest) & (words > 0)]), order)
        for unit, by_number in keys:
            if found := _listing(numbers, by_number, unit, 0):
                yield found
        if not tries_bases:
            continue
        for base in _bases(numbers.possible, anchors):
            shifted = {each.start - base: each for each in anchors if each.start >= base}
            found = _listing(numbers, shifted, 1, base)
            # Where each member follows a companion of one size, the companion's record fits too.
            if found and found.proof and not (found.proof.is_end and found.proof.extra):
                yield found


def _distinct(words: Words) -> NDArray[np.int64]:
    """As `np.unique`, which some versions of numpy do by hashing, and much more slowly."""
    ordered = np.sort(words)
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new].astype(np.int64)


def _probes(numbers: Sequence[int]) -> list[int]:
    return list(numbers[:: max(len(numbers) // _PROBES, 1)][:_PROBES])


def _listing(
    region: _Numbers, by_number: dict[int, Anchor], unit: int, base: int
) -> Listing | None:
    words, possible, order = region
    numbers = [number for number in by_number if number < 1 << 32]
    if len(numbers) < FEWEST or _are_among(np.array(numbers), possible).mean() < 0.75:
        return None
    # Zero is everywhere. The walk through the table comes upon that member all the same.
    found = np.flatnonzero(np.isin(words, np.array([each for each in numbers if each], np.uint32)))
    if not FEWEST - 1 <= len(found) <= _MOST_MATCHES:
        return None
    clusters = np.split(found, np.flatnonzero(np.diff(found) > _LARGEST_GAP) + 1)
    cluster = max(clusters, key=lambda each: len(np.unique(words[each])))
    places = {int(at): by_number[int(words[at])] for at in cluster}
    proof = _proof(words, places, base) if unit else None
    if proof:
        places = {
            at: each for at, each in places.items() if _has_proof(words, at, each, proof, base)
        }
    places = _without_repeats(places)
    if len(places) < max(0.8 * len(numbers) - 1, FEWEST - 1):
        return None
    return Listing(places, order, unit, base, proof)


def _extra(
    words: Words, at: int, anchor: Anchor, distance: int, is_end: bool, base: int
) -> int | None:
    if not 0 <= at + distance < len(words):
        return None
    return int(words[at + distance]) - anchor.size - (anchor.start - base if is_end else 0)


def _has_proof(words: Words, at: int, anchor: Anchor, proof: Proof, base: int) -> bool:
    return _extra(words, at, anchor, proof.distance, proof.is_end, base) == proof.extra


def _proof(words: Words, places: dict[int, Anchor], base: int) -> Proof | None:
    for is_end in (False, True):
        for distance in _BESIDE:
            extras = {
                (_extra(words, at, each, distance, is_end, base), each)
                for at, each in places.items()
            }
            extra, count = Counter(extra for extra, _ in extras).most_common(1)[0]
            is_small = extra is not None and -is_end <= extra <= 64  # an end may be the last byte
            if extra is not None and is_small and count >= 0.8 * len(set(places.values())):
                return Proof(distance, is_end, extra)
    return None


def _without_repeats(places: dict[int, Anchor]) -> dict[int, Anchor]:
    """An anchor that matches twice gets no name, unless one record has its number twice."""
    by_anchor: dict[Anchor, list[int]] = {}
    for at, anchor in places.items():
        by_anchor.setdefault(anchor, []).append(at)
    return {ats[0]: anchor for anchor, ats in by_anchor.items() if ats[-1] - ats[0] <= 16}


def _are_among(numbers: NDArray[np.int64], ordered: NDArray[np.int64]) -> NDArray[np.bool_]:
    if not len(ordered):
        return np.zeros(len(numbers), bool)
    nearest = np.minimum(ordered.searchsorted(numbers), len(ordered) - 1)
    found: NDArray[np.bool_] = ordered[nearest] == numbers
    return found


def _bases(possible: NDArray[np.int64], anchors: Sequence[Anchor]) -> list[int]:
    """The differences between offsets and the table's numbers that most anchors share."""
    probes = _probes([each.start for each in anchors])
    bases = np.concatenate([start - possible[possible < start] for start in probes[1:4]])
    misses = np.zeros(len(bases), np.int64)
    # Most numbers are told apart by their low bits, which is much quicker than a search.
    has_low_bits = np.zeros(1 << _LOW_BITS, bool)
    has_low_bits[possible & (1 << _LOW_BITS) - 1] = True
    for start in reversed(probes):
        numbers = start - bases
        is_there = has_low_bits[numbers & (1 << _LOW_BITS) - 1]
        is_there[is_there] = _are_among(numbers[is_there], possible)
        misses += ~is_there
        alive = misses <= 0.2 * len(probes)
        bases, misses = bases[alive], misses[alive]
    best_first = bases[misses.argsort(kind="stable")]
    return list(dict.fromkeys(map(int, best_first[: _MOST_BASES * 64])))[:_MOST_BASES]
