"""The Quite OK Audio format: blocks of 5,120 frames, each with its own predictor."""

import numpy as np

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, inline, kernel, signed16
from carver.codecs.primitives import widened
from carver.model import Samples

_SCALES = np.array([1, 7, 21, 45, 84, 138, 211, 304, 421, 562, 731, 928, 1157, 1419, 1715, 2048])
_SIZES = (_SCALES[:, None] * np.array([3, 3, 10, 10, 18, 18, 28, 28]) + 2) >> 2
_RESIDUALS = (_SIZES * np.array([1, -1] * 4)).astype(np.int64)


@inline
def _four(block: Bytes, at: int) -> tuple[int, int, int, int]:
    return (
        signed16(block[at + 1], block[at]),
        signed16(block[at + 3], block[at + 2]),
        signed16(block[at + 5], block[at + 4]),
        signed16(block[at + 7], block[at + 6]),
    )


@kernel
def _decode(data: Bytes, out: Samples) -> int:
    channels = out.shape[1]
    damaged = 0
    for number in range((out.shape[0] + 5119) // 5120):
        block = data[number * (8 + 2064 * channels) :]
        damaged += block[0] != channels
        for channel in range(channels):
            h0, h1, h2, h3 = _four(block, 8 + 16 * channel)
            w0, w1, w2, w3 = _four(block, 16 + 16 * channel)
            for part in range(min(out.shape[0] - 5120 * number, 5120) // 20):
                bits, at = 0, 8 + 16 * channels + 8 * (part * channels + channel)
                for byte in range(8):
                    bits = bits << 8 | widened(block[at + byte])
                for i in range(20):
                    residual = _RESIDUALS[bits >> 60 & 15, bits >> 57 - 3 * i & 7]
                    sample = clamp16(((h0 * w0 + h1 * w1 + h2 * w2 + h3 * w3) >> 13) + residual)
                    change = residual >> 4
                    w0 += -change if h0 < 0 else change
                    w1 += -change if h1 < 0 else change
                    w2 += -change if h2 < 0 else change
                    w3 += -change if h3 < 0 else change
                    h0, h1, h2, h3 = h1, h2, h3, sample
                    out[5120 * number + 20 * part + i, channel] = sample
    return damaged


class Qoa(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        self.damaged_blocks += _decode(as_bytes(data), out)
        return out


DECODER = Qoa
