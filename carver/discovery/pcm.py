"""Finds PCM that has no header: stretches of blocks that look like sound."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from carver import progress
from carver.discovery import pcm_blocks
from carver.discovery.pcm_blocks import BLOCK, READINGS, Marks, Reading
from carver.discovery.sampling import Range, size_of, spread
from carver.sources.view import Memory, View

SHORTEST = 6 * BLOCK
_WINDOW = 1 << 18  # the measuring of this much stays in the processor's cache
_STRETCH = 1 << 25
_SMOOTHING = 33
_LOOKS = 12


class Coding(NamedTuple):
    codec: str
    channels: int


class Run(NamedTuple):
    start: int
    end: int
    coding: Coding


def seems_raw(data: View, samples: Sequence[Range], needed: float) -> bool:
    """Whether the samples hold `needed` bytes of PCM, which makes a full search worth advising."""
    pieces = (data.read(start & ~1, end - start) for start, end in samples)
    raw = b"".join(piece[: len(piece) & -BLOCK] for piece in pieces)
    if len(raw) < SHORTEST:
        return False
    readings = pcm_blocks.without_twins(raw + b"\0")  # a hint need not tell the byte order
    runs = _runs_in(Memory(raw).view(), max(int(needed / BLOCK / 3), 2), readings)
    return size_of([run[:2] for run in runs]) >= needed


def usual_coding(runs: Sequence[Run]) -> Coding:
    sizes = Counter[Coding]()
    for run in runs:
        sizes[run.coding] += run.end - run.start
    return sizes.most_common(1)[0][0]


def could_be(data: View, coding: Coding) -> bool:
    """A loose test, for a clip whose table or folder already speaks for it."""
    reading = Reading(coding.codec, 0, BLOCK if data.size >= 4 * BLOCK else 128)
    pieces = (
        data.read(start & ~1, end - start) for start, end in spread([(0, data.size)], 16, 1 << 13)
    )
    raw = b"".join(piece[: len(piece) - len(piece) % reading.block] for piece in pieces)
    if not raw:
        return False
    marks = pcm_blocks.marks_of(raw + b"\0", reading)
    return bool(marks.weak.mean() >= 0.5 and not marks.silent.all())


def find_runs(data: View, start: int, end: int) -> list[Run]:
    runs: list[Run] = []
    for origin in range(start, end - SHORTEST + 1, _STRETCH):
        for run in _runs_in(data.part(origin, min(_STRETCH, end - origin))):
            run = Run(origin + run.start, origin + run.end, run.coding)
            if runs and (runs[-1].end, runs[-1].coding) == (run.start, run.coding):
                run = run._replace(start=runs.pop().start)
            runs.append(run)
    return runs


def _runs_in(
    data: View, fewest_promising: int = 2, readings: Sequence[Reading] = READINGS
) -> Iterator[Run]:
    """Where readings overlap, the one that would compress best wins."""
    if not (measured := _measure(data, fewest_promising, readings)):
        return
    count = data.size // BLOCK
    best_cost = np.full(count, np.inf, np.float32)
    best = np.full(count, -1)
    kinds: list[tuple[Coding, int]] = []
    for reading, marks in measured.items():
        scale = reading.block // BLOCK
        cost = _smoothed(np.repeat(marks.cost, scale))
        if reading.codec.endswith("be"):
            cost += 0.02  # read a byte late, each order sounds almost like the other
        for first, last in _stretches(marks, _fewest_strong(reading)):
            channels = 2 if marks.stereo[first:last][marks.strong[first:last]].mean() > 0.5 else 1
            if _is_sound(data, marks, first, last, reading, channels):
                kind = (Coding(reading.codec, channels), reading.shift)
                if kind not in kinds:
                    kinds.append(kind)
                blocks = np.arange(first * scale, last * scale)
                better = blocks[cost[blocks] < best_cost[blocks]]
                best_cost[better], best[better] = cost[better], kinds.index(kind)
    edges = [0, *(np.flatnonzero(np.diff(best)) + 1).tolist(), count]
    for first, last in pairwise(edges):
        if best[first] >= 0 and last - first >= 4:
            coding, shift = kinds[best[first]]
            end = data.size if last == count else last * BLOCK + shift
            yield Run(first * BLOCK + shift, end, coding)


def _measure(
    data: View, fewest_promising: int, readings: Sequence[Reading]
) -> dict[Reading, Marks]:
    """The marks of every block, for each reading that is promising anywhere."""
    found: dict[Reading, Marks] = {}
    for origin in range(0, data.size, _WINDOW):
        size = min(_WINDOW, data.size - origin)
        raw = data.read(origin, size + 1).ljust(size + 1, b"\0")
        is_promising = False
        for reading in readings:
            if reading.block == BLOCK:  # the larger blocks follow, and share the quick look
                promising = pcm_blocks.promising_blocks(raw, reading, fewest_promising)
                is_promising = promising >= fewest_promising
            if not is_promising or size < reading.block:
                continue
            if size < data.size or pcm_blocks.may_have_strong(
                raw, reading, _fewest_strong(reading)
            ):
                count = data.size // reading.block
                if reading not in found:
                    flags = [np.zeros(count, bool) for _ in range(4)]
                    found[reading] = Marks(
                        flags[0], flags[1], flags[2], flags[3], np.full(count, 8, np.float32)
                    )
                for whole, part in zip(
                    found[reading], pcm_blocks.marks_of(raw, reading), strict=True
                ):
                    whole[origin // reading.block :][: len(part)] = part
        progress.advance(0)
    return found


def _fewest_strong(reading: Reading) -> int:
    """So many strong blocks make a run."""
    return 6 if reading.block == BLOCK else 4


def _smoothed(cost: pcm_blocks.Floats) -> pcm_blocks.Floats:
    padded = np.pad(cost, _SMOOTHING // 2, mode="edge")
    return np.convolve(padded, np.full(_SMOOTHING, 1 / _SMOOTHING), "valid").astype(np.float32)


def _stretches(marks: Marks, fewest_strong: int) -> Iterator[Range]:
    """Rows of weak and strong blocks, with gaps of at most one, that have enough strong ones."""
    if marks.strong.sum() < fewest_strong:
        return
    weak = np.flatnonzero(marks.weak)
    for row in np.split(weak, np.flatnonzero(np.diff(weak) > 2) + 1):
        if len(row) < fewest_strong:
            continue
        strong = row[marks.strong[row]]
        if len(strong) >= fewest_strong:
            first, last = max(row[0], strong[0] - 4), min(row[-1], strong[-1] + 4) + 1
            if len(strong) >= 0.4 * (~marks.silent[first:last]).sum():
                yield int(first), int(last)


def _is_sound(
    data: View, marks: Marks, first: int, last: int, reading: Reading, channels: int
) -> bool:
    strong = first + np.flatnonzero(marks.strong[first:last])
    chosen = strong[np.unique(np.linspace(0, len(strong) - 1, _LOOKS).astype(int))] * reading.block
    size = reading.block + 1
    blocks = [data.read(at, size).ljust(size, b"\0") for at in chosen.tolist()]
    before = [
        data.read(max(at - 3 * BLOCK, 0), min(at, 3 * BLOCK) + BLOCK) for at in chosen.tolist()
    ]
    if not pcm_blocks.passes_closer_look(blocks, before, reading, channels):
        return False
    if reading.width == 2:
        return True
    middle = max((first + last) // 2 - 16, first)
    raw = data.read(middle * BLOCK, min(last - middle, 32) * BLOCK)
    return not pcm_blocks.has_rows(raw + b"\0", reading)
