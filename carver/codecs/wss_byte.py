"""Bohemia's byte coding: each signed byte picks a step from an exponential table."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from carver.codecs.arrays import Bytes, State, Table, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel
from carver.model import Encoding, Samples


def _table(size: Callable[[int], int], largest: int = 127) -> Table:
    codes = (*range(128), *range(-128, 0))
    steps = [math.copysign(size(min(abs(code), largest)), code) if code else 0 for code in codes]
    return np.array(steps, np.int32)


_TABLES = {
    "engine": _table(lambda k: round(32768 ** (k / 127))),
    "upward": _table(lambda k: math.ceil(1.0853122472763062**k)),
    "published": _table(lambda k: round(10 ** (k / 28.12574042515172)), largest=128),
}


def _choose_table(pieces: Iterable[bytes]) -> str:
    """The header does not name the table, but each encoder has small codes of its own."""
    upward = False
    for piece in pieces:
        if any(code in piece for code in (8, 13, 25, 248, 243, 231)):
            return "engine"
        upward = upward or any(code in piece for code in (9, 14, 26, 247, 242, 230))
    return "upward" if upward else "engine"


@kernel
def _decode(data: Bytes, out: Samples, steps: Table, state: State, limit_sum: bool) -> None:
    channels = out.shape[1]
    for channel in range(channels):
        total = state[channel]
        for frame in range(out.shape[0]):
            total += steps[data[frame * channels + channel]]
            sample = clamp16(total)
            out[frame, channel] = sample
            if limit_sum:
                total = sample
        state[channel] = total


class WssByte(Decoder):
    def __init__(self, encoding: Encoding, pieces: Callable[[], Iterable[bytes]]) -> None:
        super().__init__(encoding, pieces)
        self._table = _choose_table(pieces()) if encoding.steps == "auto" else encoding.steps
        self._state = np.zeros(encoding.channels, np.int64)

    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out, _TABLES[self._table], self._state, self._table == "published")
        return out


DECODER = WssByte
