"""Finds where runs of headerless PlayStation ADPCM may start, at every alignment at once."""

import numpy as np

from carver.codecs.arrays import Bytes
from carver.codecs.catalog import PSX_FRAME

_BLOCK = 1 << 17  # its temporary arrays stay in the processor's cache
_STRETCH = 16 * PSX_FRAME
_LOOK_BACK = 256 * PSX_FRAME


def run_starts(window: bytes | memoryview) -> list[int]:
    """Each answer depends on at most 8 KiB around it."""
    data = np.frombuffer(window, np.uint8)
    starts = set()
    for block in range(0, len(data), _BLOCK):
        origin = max(block - PSX_FRAME, 0)
        for at in _stretches(data[origin : block + _BLOCK + _STRETCH]):
            if block <= origin + at < block + _BLOCK:
                starts.add(_start_of(data, origin + at))
    return sorted(starts)


def _are_frames(heads: Bytes, flags: Bytes) -> Bytes:
    """1 for a known filter and shift, with flags that do not end the sound."""
    return np.asarray((flags & 0xF9 == 0) & (heads < 0x50) & (heads & 15 <= 12)).view(np.uint8)


def _stretches(data: Bytes) -> list[int]:
    """Where sixteen valid frames begin to look like coded sound."""
    good = _are_frames(data[:-1], data[1:])
    for step in (1, 2, 4, 8):
        good = good[: -step * PSX_FRAME] & good[step * PSX_FRAME :]
    if not good.any():
        return []
    # Zeros and small numbers have no negative codes, and a table's rows repeat each other.
    negative = _counts(data >= 0x80)
    changing = _counts(data[:-PSX_FRAME] != data[PSX_FRAME:])
    size = min(len(good), len(changing))
    good = good[:size] & (negative[:size] >= 12) & (changing[:size] >= 80)
    good[PSX_FRAME:] &= ~good[:-PSX_FRAME]
    return list(map(int, np.flatnonzero(good)))


def _counts(marks: np.ndarray) -> Bytes:
    """For each position, the marks among the next 128."""
    counts = marks.view(np.uint8)
    for step in (1, 2, 4, 8, 16, 32, 64):
        counts = counts[:-step] + counts[step:]
    return counts


def _start_of(data: Bytes, stretch: int) -> int:
    """A sound may begin quietly, before its first telling stretch, or after zeros within it."""
    first = max(stretch - _LOOK_BACK, stretch % PSX_FRAME)
    frames = data[first:stretch].reshape(-1, PSX_FRAME)
    breaks = np.flatnonzero(_are_frames(frames[:, 0], frames[:, 1]) & frames.any(axis=1) == 0)
    start = first + (int(breaks[-1]) + 1) * PSX_FRAME if len(breaks) else first
    return start + int((data[start : start + _STRETCH] != 0).argmax()) // PSX_FRAME * PSX_FRAME
