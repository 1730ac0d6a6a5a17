"""Microsoft ADPCM. The prediction is shifted, as Windows does it, not divided."""

from functools import lru_cache

import numpy as np

from carver.codecs.arrays import Bytes, Table, as_bytes
from carver.codecs.catalog import MS_COEFFICIENTS, Decoder
from carver.codecs.jit import clamp16, inline, kernel, signed16
from carver.codecs.primitives import unsigned
from carver.model import Samples

_ADAPTATION = np.array(
    [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230], np.int32
)
_SIGNED = np.array([*range(8), *range(-8, 0)], np.int32)
_LARGEST_DELTA = (2**31 - 1) // 768  # only damaged data gets here

# Two coefficients, the delta, and the last two samples.
_Channel = tuple[int, int, int, int, int]


@inline
def _start(block: Bytes, channel: int, channels: int, pairs: Table) -> _Channel:
    pair = block[channel] + 0
    if pair >= len(pairs):
        pair = 0
    at, field = channels + 2 * channel, 2 * channels
    return (
        pairs[pair, 0] + 0,
        pairs[pair, 1] + 0,
        signed16(block[at], block[at + 1]),
        signed16(block[at + field], block[at + field + 1]),
        signed16(block[at + 2 * field], block[at + 2 * field + 1]),
    )


@inline
def _step(channel: _Channel, code: int) -> _Channel:
    first, second, delta, last, before = channel
    sample = clamp16(((last * first + before * second) >> 8) + _SIGNED[unsigned(code)] * delta)
    delta = min(max((_ADAPTATION[unsigned(code)] * delta) >> 8, 16), _LARGEST_DELTA)
    return first, second, delta, sample, last


@kernel
def _decode(data: Bytes, out: Samples, channels: int, block_size: int, pairs: Table) -> int:
    damaged = 0
    for start in range(0, len(data) - 7 * channels + 1, block_size):
        block = data[start : start + block_size]
        body = block[7 * channels :]
        damaged += max(block[0], block[channels - 1]) >= len(pairs)
        left = _start(block, 0, channels, pairs)
        right = _start(block, channels - 1, channels, pairs)
        out[0], out[channels] = left[4], left[3]
        out[channels - 1], out[2 * channels - 1] = right[4], right[3]
        out = out[2 * channels :]
        if channels == 1:
            for i in range(len(body)):
                left = _step(left, body[i] >> 4)
                out[2 * i] = left[3]
                left = _step(left, body[i] & 15)
                out[2 * i + 1] = left[3]
        else:
            for i in range(len(body)):
                left = _step(left, body[i] >> 4)
                right = _step(right, body[i] & 15)
                out[2 * i], out[2 * i + 1] = left[3], right[3]
        out = out[2 * len(body) :]
    return damaged


@lru_cache(maxsize=16)
def _pairs(coefficients: tuple[int, ...]) -> Table:
    return np.array(coefficients or MS_COEFFICIENTS, np.int32).reshape(-1, 2)


class MsAdpcm(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        pairs = _pairs(self.encoding.coefficients)
        self.damaged_blocks += _decode(
            as_bytes(data), out.ravel(), out.shape[1], self.encoding.block_size, pairs
        )
        return out


DECODER = MsAdpcm
