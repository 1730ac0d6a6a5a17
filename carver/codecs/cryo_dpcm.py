"""The DPCM of HNM4 and UBB movies: a table of 256 deltas, then bytes that pick from it."""

from collections.abc import Callable, Iterable

import numpy as np

from carver.codecs.arrays import Bytes, State, Table, as_bytes
from carver.codecs.catalog import DPCM_TABLE, Decoder
from carver.codecs.jit import kernel
from carver.model import Encoding, Samples


@kernel
def _decode(data: Bytes, out: Samples, deltas: Table, state: State) -> None:
    channels = out.shape[1]
    for channel in range(channels):
        total = state[channel]
        for frame in range(out.shape[0]):
            total += deltas[data[frame * channels + channel]]
            out[frame, channel] = total  # keeps the low 16 bits: the sum is meant to wrap
        state[channel] = total


class CryoDpcm(Decoder):
    def __init__(self, encoding: Encoding, pieces: Callable[[], Iterable[bytes]]) -> None:
        super().__init__(encoding, pieces)
        self._table = b""
        self._state = np.zeros(encoding.channels, np.int64)

    def decode(self, data: bytes) -> Samples:
        missing = DPCM_TABLE - len(self._table)
        self._table += data[:missing]
        data = data[missing:]
        out = self._output(len(data))
        if data:
            deltas = np.frombuffer(self._table, "<i2").astype(np.int32)
            _decode(as_bytes(data), out, deltas, self._state)
        return out


DECODER = CryoDpcm
