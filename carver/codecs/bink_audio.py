"""Bink Audio 2, as Unreal Engine 5 has it: packets of quantised cosine coefficients."""

from functools import cache
from typing import Any

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.jit import inline, kernel
from carver.codecs.primitives import unsigned, widened
from carver.model import Samples

_BAND_EDGES = (
    *(0, 100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720, 2000, 2320, 2700),
    *(3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500),
)
_RUNS = np.array([2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 32, 64], np.int64) * 8
_SCALES = np.exp(0.15289164787 * np.minimum(np.arange(128), 95))
_POWERS = 2.0 ** (np.arange(32) - 23)
_SLACK = 8  # bytes after the last packet, so that a read of several never leaves the array


@inline
def _bits(data: Bytes, at: int, count: int) -> int:
    """Up to 25 bits, lowest first. Past the end there are zeros."""
    byte = min(at >> 3, len(data) - 4)
    word = widened(data[unsigned(byte)]) | widened(data[unsigned(byte + 1)]) << 8
    word |= widened(data[unsigned(byte + 2)]) << 16 | widened(data[unsigned(byte + 3)]) << 24
    return word >> (at & 7) & (1 << count) - 1


@inline
def _unpack_group(
    data: Bytes, at: int, width: int, first: int, end: int, band_of: State, scales: Any, out: Any
) -> int:
    """All the magnitudes come first, and then a sign for each that is not zero."""
    signs = at + width * (end - first)
    for k in range(first, end):
        magnitude = _bits(data, at + width * (k - first), width)
        sign = 1 - 2 * _bits(data, signs, 1)
        out[k] = sign * magnitude * scales[band_of[k]]
        signs += magnitude > 0
    return signs


@kernel
def _unpack(data: Bytes, ends: State, band_of: State, bands: int, scales: Any, out: Any) -> int:
    """Fill `out`, by packet, channel and coefficient. Gives the packets that are too short."""
    size, damaged = out.shape[2], 0
    for packet in range(out.shape[0]):
        first = 8 * ends[packet]
        at = first
        for channel in range(out.shape[1]):
            values = out[packet, channel]
            if not channel & 1:  # each pair of channels begins a new word
                at = first + (at - first + 31 & -32) + 2
            for k in range(2):
                magnitude, exponent = _bits(data, at + 5, 23), _bits(data, at, 5)
                sign = 1 - 2 * _bits(data, at + 28, 1)
                values[k] = sign * magnitude * _POWERS[exponent]
                at += 29
            for band in range(bands):
                scales[band] = _SCALES[_bits(data, at, 7)]
                at += 7
            k = 2
            while k < size:
                code, count = _bits(data, at, 9), 8
                if code & 1:
                    count, code, at = _RUNS[code >> 1 & 15], code >> 4, at + 4
                end, width = min(k + count, size), code >> 1 & 15
                at = _unpack_group(data, at + 5, width, k, end, band_of, scales, values)
                k = end
        damaged += at > 8 * ends[packet + 1]
    return damaged


@cache
def _bands(rate: int, size: int) -> tuple[State, int]:
    """The band of each coefficient, and the number of bands."""
    half = (rate + 1) // 2
    starts = [2 * max(1, size // 2 * edge // half) for edge in _BAND_EDGES if edge < half]
    band_of = np.searchsorted(starts, np.arange(size), side="right") - 1
    return np.maximum(band_of, 0).astype(np.int64), len(starts)


class BinkAudio:
    def __init__(self, channels: int, rate: int) -> None:
        self._channels = channels
        self._size = size = 512 if rate < 22050 else 1024 if rate < 44100 else 2048
        self._overlap = size // 16
        self._band_of, self._band_count = _bands(rate, size)
        self._turns = np.exp(0.5j * np.pi * np.arange(size // 2 + 1) / size) * np.sqrt(size)
        self._tail: Any = None
        self.packet_frames = size - self._overlap
        self.damaged_packets = 0

    def decode(self, packets: list[bytes]) -> Samples:
        """An array by packet, frame and channel."""
        values = np.zeros((len(packets), self._channels, self._size))
        ends = np.cumsum([0, *map(len, packets)], dtype=np.int64)
        data, scales = as_bytes(b"".join(packets) + bytes(_SLACK)), np.zeros(self._band_count)
        self.damaged_packets += _unpack(data, ends, self._band_of, self._band_count, scales, values)
        waves = self._inverse_cosine_transform(values)
        # Each packet fades in over the end of the one before. The very first has none.
        heads, tails = waves[..., : self._overlap], waves[..., self.packet_frames :]
        before = np.concatenate([heads[:1] if self._tail is None else self._tail, tails[:-1]])
        self._tail = tails[-1:].copy()
        heads[:] = before + (heads - before) * (np.arange(self._overlap) / self._overlap)
        samples = np.clip(np.rint(waves[..., : self.packet_frames]), -32768, 32767)
        return np.ascontiguousarray(samples.transpose(0, 2, 1), np.int16)

    def _inverse_cosine_transform(self, values: Any) -> Any:
        """A DCT of type III through one real FFT of the same size, by Makhoul's method."""
        half = self._size // 2
        spectrum = values[..., : half + 1].astype(complex)
        spectrum[..., 0] *= 2
        spectrum.imag[..., 1:] = -values[..., : half - 1 : -1]
        shuffled = np.fft.irfft(spectrum * self._turns, self._size)
        values[..., ::2], values[..., 1::2] = shuffled[..., :half], shuffled[..., : half - 1 : -1]
        return values
