"""Funcom's IMA ADPCM: blocks whose header holds the first sample."""

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.ima import block_header, step, two_steps
from carver.codecs.jit import kernel
from carver.model import Samples


@kernel
def _decode(data: Bytes, out: Samples, channels: int, block_size: int) -> int:
    damaged = 0
    for start in range(0, len(data) - 4 * channels + 1, block_size):
        body = data[start + 4 * channels : start + block_size]
        left, left_row, bad = block_header(data, start)
        out[0] = left
        if channels == 1:
            out = out[1:]
            for i in range(len(body)):
                out[2 * i], left, left_row = two_steps(left, left_row, body[i] & 15, body[i] >> 4)
                out[2 * i + 1] = left
        else:
            right, right_row, bad_right = block_header(data, start + 4)
            bad |= bad_right
            out[1] = right
            out = out[2:]
            for i in range(len(body)):
                left, left_row = step(left, left_row, body[i] >> 4)
                right, right_row = step(right, right_row, body[i] & 15)
                out[2 * i] = left
                out[2 * i + 1] = right
        out = out[2 * len(body) :]
        damaged += bad
    return damaged


class ImaIss(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        self.damaged_blocks += _decode(
            as_bytes(data), out.ravel(), out.shape[1], self.encoding.block_size
        )
        return out


DECODER = ImaIss
