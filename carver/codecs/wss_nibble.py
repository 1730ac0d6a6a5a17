"""Bohemia's nibble coding: fixed steps, high nibble first, channels taking turns by bytes."""

from collections.abc import Callable, Iterable

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import WSS_NIBBLE_STEPS, Decoder
from carver.codecs.jit import clamp16, kernel
from carver.model import Encoding, Samples

_STEPS = np.array(WSS_NIBBLE_STEPS, np.int32)


@kernel
def _decode(data: Bytes, out: Samples, state: State) -> None:
    channels = out.shape[1]
    for channel in range(channels):
        total = state[channel]
        for pair in range(out.shape[0] // 2):
            codes = data[pair * channels + channel]
            total += _STEPS[codes >> 4]
            out[2 * pair, channel] = clamp16(total)
            total += _STEPS[codes & 15]
            out[2 * pair + 1, channel] = clamp16(total)
        state[channel] = total


class WssNibble(Decoder):
    def __init__(self, encoding: Encoding, pieces: Callable[[], Iterable[bytes]]) -> None:
        super().__init__(encoding, pieces)
        self._state = np.zeros(encoding.channels, np.int64)

    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out, self._state)
        return out


DECODER = WssNibble
