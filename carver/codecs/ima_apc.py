"""Cryo's IMA ADPCM: one unbroken stream, high nibble first."""

from collections.abc import Callable, Iterable

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.ima import step, two_steps
from carver.codecs.jit import kernel
from carver.model import Encoding, Samples


@kernel
def _decode(data: Bytes, out: Samples, channels: int, state: State) -> None:
    left, right, left_row, right_row = state[0], state[1], state[2], state[3]
    if channels == 1:
        for i in range(len(data)):
            out[2 * i], left, left_row = two_steps(left, left_row, data[i] >> 4, data[i] & 15)
            out[2 * i + 1] = left
    else:
        for i in range(len(data)):
            left, left_row = step(left, left_row, data[i] >> 4)
            right, right_row = step(right, right_row, data[i] & 15)
            out[2 * i] = left
            out[2 * i + 1] = right
    state[0], state[1], state[2], state[3] = left, right, left_row, right_row


class ImaApc(Decoder):
    def __init__(self, encoding: Encoding, pieces: Callable[[], Iterable[bytes]]) -> None:
        super().__init__(encoding, pieces)
        self._state = np.array((*encoding.start, 0, 0, 0, 0)[:4], np.int64)

    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out.ravel(), out.shape[1], self._state)
        return out


DECODER = ImaApc
