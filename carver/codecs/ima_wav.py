"""The IMA ADPCM of WAV files: the header is the first sample, and channels take turns by words."""

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.ima import block_header, two_steps
from carver.codecs.jit import kernel
from carver.codecs.primitives import unsigned
from carver.model import Samples


@kernel
def _decode(data: Bytes, out: Samples, channels: int, block_size: int) -> int:
    word = 4 * channels
    damaged = 0
    for start in range(0, len(data) - word + 1, block_size):
        body = data[start + word : start + block_size]
        count = len(body) if channels == 1 else len(body) // word * 4
        for channel in range(channels):
            sample, row, bad = block_header(data, start + 4 * channel)
            damaged += bad
            out[channel] = sample
            at = channels + channel
            for i in range(count):
                codes = body[unsigned((i >> 2) * word + 4 * channel + (i & 3))]
                out[unsigned(at)], sample, row = two_steps(sample, row, codes & 15, codes >> 4)
                out[unsigned(at + channels)] = sample
                at += 2 * channels
        out = out[(1 + 2 * count) * channels :]
    return damaged


class ImaWav(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        self.damaged_blocks += _decode(
            as_bytes(data), out.ravel(), out.shape[1], self.encoding.block_size
        )
        return out


DECODER = ImaWav
