"""One unbroken IMA stream, low nibble first, in which channels take turns by bytes."""

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.ima import two_steps
from carver.codecs.jit import kernel
from carver.model import Samples


@kernel
def _decode(data: Bytes, out: Samples, state: State) -> None:
    channels = out.shape[1]
    for channel in range(channels):
        sample, row = state[channel, 0], state[channel, 1]
        for pair in range(out.shape[0] // 2):
            codes = data[pair * channels + channel]
            out[2 * pair, channel], sample, row = two_steps(sample, row, codes & 15, codes >> 4)
            out[2 * pair + 1, channel] = sample
        state[channel, 0], state[channel, 1] = sample, row


class ImaBytes(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out, self._history)
        return out


DECODER = ImaBytes
