"""Measures blocks of bytes as if they were samples, to tell sound from other data.

The limits were chosen on real games, and docs/unknown.md gives the results.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Flags = NDArray[np.bool_]

BLOCK = 1024


class Reading(NamedTuple):
    codec: str
    shift: int  # of the first sample; 16-bit samples may begin at an odd byte
    block: int

    @property
    def width(self) -> int:
        return 2 if "16" in self.codec else 1


# Music at CD quality changes too slowly to show in the smaller blocks.
READINGS = (
    Reading("pcm_u8", 0, BLOCK),
    Reading("pcm_s8", 0, BLOCK),
    *(
        Reading(codec, shift, block)
        for codec in ("pcm_s16le", "pcm_s16be")
        for shift in (0, 1)
        for block in (BLOCK, 4 * BLOCK)
    ),
)
_TYPES = {"pcm_u8": "u1", "pcm_s8": "i1", "pcm_s16le": "<i2", "pcm_s16be": ">i2"}


class Marks(NamedTuple):
    """One item for each block."""

    strong: Flags  # it is plainly sound
    weak: Flags  # it could be part of a sound
    silent: Flags
    stereo: Flags
    cost: Floats  # bits a byte that a simple coder would need; the right reading needs fewest


def samples_of(raw: bytes, reading: Reading, columns: slice = slice(None)) -> Floats:
    """One row for each whole block, with silence at zero. `raw` has one spare byte at its end."""
    count, length = (len(raw) - 1) // reading.block, reading.block // reading.width
    stored = np.frombuffer(raw, _TYPES[reading.codec], count * length, reading.shift)
    samples: Floats = stored.reshape(count, length)[:, columns].astype(np.float32)
    return samples - 128 if reading.codec == "pcm_u8" else samples


def _distance(samples: Floats, lag: int) -> Any:
    steps = samples[..., lag:] - samples[..., :-lag]
    return _row_means(np.abs(steps, out=steps))


def promising_blocks(raw: bytes, reading: Reading, fewest: int) -> int:
    """A quick look at the start of each block, which nearly all other data fails.

    The count is exact only if it reaches `fewest`.
    """
    samples = samples_of(raw, reading, slice(0, 56)).T.copy()

    def distance(lag: int) -> Any:
        return np.abs(samples[lag : lag + 48] - samples[:48]).sum(axis=0)

    step = np.minimum(distance(1), distance(2))
    # Sound moves smoothly, so it goes on moving. Records and pixels come back to where they were.
    onward = np.minimum(distance(4), distance(6))
    is_smooth = (onward >= 1.25 * step) & (step >= 12 * reading.width**3)
    if (count := int(np.count_nonzero(is_smooth))) < fewest:
        return count
    is_smooth &= step <= 0.95 * np.abs(samples[:48]).sum(axis=0)
    moves = (samples[2:50] != samples[:48]).sum(axis=0) >= 16
    # Sound swings about silence. These few samples are spread over the whole block.
    spread = samples_of(raw, reading, slice(0, None, 31 if reading.width == 1 else 17))
    is_centred = np.abs(spread.sum(axis=1)) <= 0.5 * np.abs(spread).sum(axis=1) + 32
    return int(np.count_nonzero(is_smooth & moves & is_centred))


def without_twins(raw: bytes) -> list[Reading]:
    """Read a byte late, each byte order sounds almost like the other. Keep the smoother one."""

    def roughness(reading: Reading) -> float:
        samples = samples_of(raw, reading, slice(0, 32))
        steps = _row_means(np.abs(samples[:, 2:] - samples[:, :-2]))
        return float(np.log1p(steps).sum())  # so that a few blocks of other data do not decide

    dropped = []
    for shift in (0, 1):
        twins = Reading("pcm_s16le", shift, BLOCK), Reading("pcm_s16be", 1 - shift, BLOCK)
        dropped.append(max(twins, key=roughness)[:2])
    return [each for each in READINGS if each[:2] not in dropped]


def may_have_strong(raw: bytes, reading: Reading, fewest: int) -> bool:
    """False if `marks_of` cannot call so many blocks strong. This costs a fraction of that."""
    samples = samples_of(raw, reading)
    level = _row_means(np.abs(samples))
    is_centred = np.abs(_row_means(samples)) <= 0.3 * level + 1
    if np.count_nonzero(is_centred) < fewest:
        return False
    samples, level = samples[is_centred], level[is_centred]
    is_smooth = np.zeros(len(samples), bool)
    for steps in (samples[:, 1:-1] - samples[:, :-2], samples[:, 2:] - samples[:, :-2]):
        step = _row_means(np.abs(steps))
        is_smooth |= (step <= 0.9 * level) & (_row_rms(steps) <= 1.9 * step)
    return bool(np.count_nonzero(is_smooth) >= fewest)


def _row_means(values: Floats) -> Any:
    """Several times as fast as `mean` on rows as short as these."""
    return np.einsum("...j->...", values) / values.shape[-1]


def _row_counts(flags: Flags) -> Any:
    return flags.view(np.uint8).sum(axis=1, dtype=np.uint16)


def _row_rms(values: Floats) -> Any:
    return np.sqrt(np.einsum("ij,ij->i", values, values) / values.shape[1])


def marks_of(raw: bytes, reading: Reading) -> Marks:
    samples, is_wide = samples_of(raw, reading), reading.width == 2
    level, mean = _row_means(np.abs(samples)), _row_means(samples)
    near, far = np.diff(samples)[:, :-1], samples[:, 2:] - samples[:, :-2]
    sizes = np.abs(near)
    even, odd = _row_means(sizes[:, ::2]), _row_means(sizes[:, 1::2])
    stereo = (_row_means(np.abs(far)) < (even + odd) / 2) | (even > 3 * odd) | (odd > 3 * even)
    steps = np.where(stereo[:, None], far, near)
    step, step_rms = _row_means(np.abs(steps)), _row_rms(steps)
    bend = np.where(stereo, _distance(steps, 2), _distance(steps, 1))
    onward = np.minimum(_distance(samples, 3), _distance(samples, 4))
    above = samples > mean[:, None]
    crossings = np.where(
        stereo, _row_counts(above[:, 2:] != above[:, :-2]) / 2, _row_counts(np.diff(above))
    )
    slack = 0 if is_wide else 1
    cost = np.log2(1 + 5.44 * np.minimum(level, np.minimum(step, bend))) / reading.width
    strong = (
        (level >= (24 if is_wide else 2))
        & (np.abs(mean) <= 0.3 * level + slack)
        & (step <= 0.9 * level)  # white noise has 1.4
        & (step_rms <= 1.9 * step)
        & (_row_counts(steps == 0) <= 0.6 * steps.shape[1])
        & (crossings >= 4)
        & (onward >= step)  # pixels are nearer to those three or four bytes on
    )
    silent = level <= (48 if is_wide else 3)
    loose = (
        (np.abs(mean) <= 0.6 * level + slack) & (step_rms <= 3.2 * step) & (onward >= 0.6 * step)
    )
    return Marks(strong, strong | silent | (loose & (cost < 7.7)), silent & ~strong, stereo, cost)


def passes_closer_look(
    blocks: list[bytes], before: list[bytes], reading: Reading, channels: int
) -> bool:
    """The second test, on some strong blocks of one run. `before` has the 4 KiB up to each."""
    rows = np.concatenate([samples_of(block, reading) for block in blocks])
    samples = np.stack([rows[:, channel::channels] for channel in range(channels)], axis=1)
    level = np.abs(rows).mean(axis=1)
    steps = np.diff(samples)
    step = np.abs(steps).mean(axis=(1, 2))
    if np.median(_unevenness(samples) / level) > (0.11 if reading.width == 2 else 0.08):
        return False  # pixels and tables repeat every three or four values
    if np.median(np.sqrt(np.square(rows).mean(axis=1)) / level) < 1.1:
        return False  # the wrong sign, which looks like a square wave
    if reading.width == 2:
        onward = np.min([_distance(samples, lag).mean(axis=1) for lag in (3, 4, 6)], axis=0)
        above = np.median((rows > rows.mean(axis=1)[:, None]).mean(axis=1))
        edges = np.median(np.sqrt(np.square(steps).mean(axis=(1, 2))) / step)
        return bool(np.median(onward / step) >= 1.6 and 0.4 <= above <= 0.6 and edges <= 1.8)
    bends = np.abs(np.diff(steps)).reshape(len(rows), -1)
    jumps = (bends > 6 * (np.median(bends, axis=1)[:, None] + 1)).mean(axis=1)
    return bool(
        np.median(jumps) <= 0.04  # compressed sound has control bytes among its samples
        and jumps.mean() <= 0.06
        and np.median(step / level) <= 0.78  # machine code
        and np.median(bends.mean(axis=1) / step) <= 1.78  # noise
        and np.median([_repeated_share(each) for each in before]) <= 0.2  # text in other scripts
    )


def _unevenness(samples: Floats) -> Any:
    """How far every third or fourth sample differs from the whole, in its mean or its level."""
    most = np.zeros(len(samples), np.float32)
    for values in (samples, np.abs(samples)):
        for period in (3, 4):
            length = values.shape[2] // period * period
            phases = np.stack(
                [_row_means(values[:, :, at:length:period]) for at in range(period)], axis=2
            )
            difference = np.abs(phases - phases.mean(axis=2, keepdims=True))
            most = np.maximum(most, difference.max(axis=(1, 2)))
    return most


def _repeated_share(raw: bytes) -> float:
    """Of the last block's groups of eight bytes, those that came before. Silence does not count."""
    groups = np.ndarray((len(raw) - 7,), "<u8", raw, strides=(1,))
    is_first = np.zeros(len(groups), bool)
    is_first[np.unique(groups, return_index=True)[1]] = True
    is_flat = groups == (groups & 255) * 0x0101010101010101
    return float((~is_first & ~is_flat)[-BLOCK:].mean())


def has_rows(raw: bytes, reading: Reading) -> bool:
    """Whether 8-bit data is a picture with a sorted palette, whose rows resemble each other."""
    steps = np.diff(samples_of(raw, reading).reshape(-1))
    if len(steps) < 8 * BLOCK or np.abs(np.diff(steps)).mean() <= 1.4 * np.abs(steps).mean():
        return False  # a steady tone repeats too, but is smoother
    signs = np.sign(steps)
    spectrum = np.fft.rfft(signs, 2 * len(signs))
    likeness = np.fft.irfft(spectrum * spectrum.conj())[:2049] / max(float(signs @ signs), 1)
    lag = 64 + int(likeness[64:].argmax())
    return bool(likeness[lag] > likeness[lag // 2 : lag - 2].max() + 0.1)
