"""FMOD's own ADPCM: frames of 140 bytes and 256 samples, each with its own history."""

import numpy as np

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel, signed4, signed16
from carver.codecs.primitives import widened
from carver.model import Samples

_FILTERS = np.array([(0, 0), (60, 0), (122, 60), (115, 52), (98, 55), (0, 0), (0, 0)], np.int64)


@kernel
def _decode(data: Bytes, out: Samples) -> None:
    channels = out.shape[1]
    for number in range(out.shape[0] // 256):
        for channel in range(channels):
            frame = data[(number * channels + channel) * 140 :]
            last, before = signed16(frame[8], frame[9]), signed16(frame[10], frame[11])
            for group in range(8):
                kind = (widened(frame[group >> 1]) >> 4 * (group & 1) & 15) % 7
                shift = 6 + (widened(frame[4 + (group >> 1)]) >> 4 * (group & 1) & 15)
                one, two = _FILTERS[kind, 0], _FILTERS[kind, 1]
                for i in range(32):
                    code = signed4(widened(frame[12 + 16 * group + (i >> 1)]) >> 4 * (i & 1))
                    last, before = clamp16(((code << shift) + one * last - two * before) >> 6), last
                    out[256 * number + 32 * group + i, channel] = last


class Fadpcm(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        _decode(as_bytes(data), out)
        return out


DECODER = Fadpcm
