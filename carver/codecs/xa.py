"""CD-XA ADPCM: groups of 128 bytes, with eight units of nibbles or four of bytes."""

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import XA_GROUP, Decoder
from carver.codecs.jit import clamp16, kernel, signed4
from carver.codecs.primitives import widened
from carver.model import Samples

_FILTERS = np.array([(0, 0), (60, 0), (115, -52), (98, -55)], np.int64)


@kernel
def _decode(data: Bytes, out: Samples, units: int, state: State) -> None:
    channels = out.shape[1]
    for number in range(len(data) // XA_GROUP):
        group = data[number * XA_GROUP :]
        for unit in range(units):
            channel = unit % channels
            head = widened(group[4 + unit if units == 8 else unit])
            shift, kind = head & 15 if head & 15 <= 12 else 9, head >> 4 & 3
            one, two = _FILTERS[kind, 0], _FILTERS[kind, 1]
            last, before = state[channel, 0], state[channel, 1]
            first = (number * units + unit) // channels * 28
            for i in range(28):
                if units == 8:
                    code = signed4(widened(group[16 + 4 * i + (unit >> 1)]) >> 4 * (unit & 1)) << 12
                else:
                    code = (widened(group[16 + 4 * i + unit]) ^ 128) - 128 << 8
                last, before = (
                    clamp16((code >> shift) + ((one * last + two * before + 32) >> 6)),
                    last,
                )
                out[first + i, channel] = last
            state[channel, 0], state[channel, 1] = last, before


class Xa(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out, 8 if self.encoding.codec == "adpcm_xa" else 4, self._history)
        return out


DECODER = Xa
