"""QuickTime IMA4: 34-byte packets, one channel each."""

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import IMA4_PACKET, Decoder
from carver.codecs.ima import LAST_INDEX, two_steps
from carver.codecs.jit import kernel, signed16
from carver.codecs.primitives import unsigned
from carver.model import Samples


@kernel
def _decode(data: Bytes, out: Samples, channels: int, state: State) -> int:
    damaged = 0
    for packet in range(len(out) // channels // 64):
        for channel in range(channels):
            codes = data[(packet * channels + channel) * IMA4_PACKET :]
            header = signed16(codes[1], codes[0])
            damaged += header & 0x7F > LAST_INDEX
            sample, row = header & ~0x7F, min(header & 0x7F, LAST_INDEX) * 16
            # The header holds only nine bits of the sample, so Apple keeps the running one.
            if row == state[channel, 1] and abs(sample - state[channel, 0]) <= 0x7F:
                sample = state[channel, 0]
            at = packet * 64 * channels + channel
            for i in range(2, IMA4_PACKET):
                out[unsigned(at)], sample, row = two_steps(
                    sample, row, codes[i] & 15, codes[i] >> 4
                )
                out[unsigned(at + channels)] = sample
                at += 2 * channels
            state[channel, 0], state[channel, 1] = sample, row
    return damaged


class ImaQt(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        self.damaged_blocks += _decode(as_bytes(data), out.ravel(), out.shape[1], self._history)
        return out


DECODER = ImaQt
