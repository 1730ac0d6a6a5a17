"""The GameCube's ADPCM. Channels take turns by the block size: 2 bytes, or a frame of 8."""

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel, signed4
from carver.codecs.primitives import widened
from carver.model import Samples


@kernel
def _decode(data: Bytes, out: Samples, pairs: State, turn: int, state: State) -> int:
    channels = out.shape[1]
    damaged = 0
    for channel in range(channels):
        last, before = state[channel, 0], state[channel, 1]
        for number in range(out.shape[0] // 14):
            frame = data[number * 8 * channels + channel * turn :]
            pair, shift = widened(frame[0]) >> 4, 11 + (widened(frame[0]) & 15)
            damaged += pair > 7
            one, two = pairs[channel, 2 * (pair & 7)], pairs[channel, 2 * (pair & 7) + 1]
            for i in range(14):
                byte = 1 + (i >> 1)
                codes = widened(frame[(byte & -turn) * channels + (byte & turn - 1)])
                code = signed4(codes >> 4 - 4 * (i & 1))
                last, before = (
                    clamp16(((code << shift) + 1024 + one * last + two * before) >> 11),
                    last,
                )
                out[14 * number + i, channel] = last
        state[channel, 0], state[channel, 1] = last, before
    return damaged


class Dsp(Decoder):
    def decode(self, data: bytes) -> Samples:
        out, encoding = self._output(len(data)), self.encoding
        pairs = np.resize(np.array(encoding.coefficients or 0, np.int64), (encoding.channels, 16))
        turn = 2 if encoding.block_size == 2 else 8
        self.damaged_blocks += _decode(as_bytes(data), out, pairs, turn, self._history)
        return out


DECODER = Dsp
