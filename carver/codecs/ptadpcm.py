"""PlatinumGames' ADPCM, which newer Wwise uses: each frame begins with two plain samples."""

import numpy as np

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel, signed16
from carver.codecs.primitives import widened
from carver.model import Samples

_SIZES = np.array([1, 3, 5, 7, 10, 14, 20, 28], np.int64)
_MOVES = np.array([-1, 0, 0, 0, 1, 1, 2, 2], np.int64)
_LAST_INDEX = 11


@kernel
def _decode(data: Bytes, out: Samples, block_size: int) -> int:
    channels = out.shape[1]
    first = start = damaged = 0
    while first < out.shape[0]:
        size = min(block_size, len(data) - start) // channels
        for channel in range(channels):
            frame = data[start + channel * size :]
            before, last = signed16(frame[0], frame[1]), signed16(frame[2], frame[3])
            index = min(widened(frame[4]), _LAST_INDEX)
            damaged += frame[4] > _LAST_INDEX + 1
            out[first, channel], out[first + 1, channel] = before, last
            for i in range(2 * (size - 5)):
                code = widened(frame[5 + (i >> 1)]) >> 4 * (i & 1) & 15
                level = code - 8 if code >= 8 else 7 - code
                step = (_SIZES[level] << index) >> 1
                last, before = clamp16((step if code >= 8 else -step) + 2 * last - before), last
                out[first + 2 + i, channel] = last
                index = min(max(index + _MOVES[level], 0), _LAST_INDEX)
        first, start = first + 2 + 2 * (size - 5), start + block_size
    return damaged


class Ptadpcm(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        self.damaged_blocks += _decode(as_bytes(data), out, self.encoding.block_size)
        return out


DECODER = Ptadpcm
