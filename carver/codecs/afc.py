"""Nintendo's AFC: nine bytes for 16 samples. Channels take turns by frame."""

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel, signed4
from carver.codecs.primitives import widened
from carver.model import Samples

# fmt: off
_PAIRS = np.array([
    (0, 0), (2048, 0), (0, 2048), (1024, 1024), (4096, -2048), (3584, -1536), (3072, -1024),
    (4608, -2560), (4200, -2248), (4800, -2300), (5120, -3072), (2048, -2048), (1024, -1024),
    (-1024, 1024), (-1024, 0), (-2048, 0),
], np.int64)
# fmt: on


@kernel
def _decode(data: Bytes, out: Samples, state: State) -> None:
    channels = out.shape[1]
    for channel in range(channels):
        last, before = state[channel, 0], state[channel, 1]
        for number in range(out.shape[0] // 16):
            frame = data[9 * (number * channels + channel) :]
            shift, pair = 11 + (widened(frame[0]) >> 4), widened(frame[0]) & 15
            one, two = _PAIRS[pair, 0], _PAIRS[pair, 1]
            for i in range(16):
                code = signed4(widened(frame[1 + (i >> 1)]) >> 4 - 4 * (i & 1))
                last, before = clamp16(((code << shift) + one * last + two * before) >> 11), last
                out[16 * number + i, channel] = last
        state[channel, 0], state[channel, 1] = last, before


class Afc(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out, self._history)
        return out


DECODER = Afc
