"""CRI's ADX: frames of a scale and 32 nibbles, under one filter for the whole stream."""

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel, signed4, signed16
from carver.codecs.primitives import widened
from carver.model import Samples


@kernel
def _decode(data: Bytes, out: Samples, one: int, two: int, is_old: int, state: State) -> None:
    channels = out.shape[1]
    for channel in range(channels):
        last, before = state[channel, 0], state[channel, 1]
        for number in range(out.shape[0] // 32):
            frame = data[(number * channels + channel) * 18 :]
            scale = max(signed16(frame[1], frame[0]) + 1, 0)  # the end mark is negative
            for i in range(32):
                code = signed4(widened(frame[2 + (i >> 1)]) >> 4 - 4 * (i & 1))
                if is_old:
                    predicted = (one * last >> 12) + (two * before >> 12)
                else:
                    predicted = (one * last + two * before) >> 12
                last, before = clamp16(code * scale + predicted), last
                out[32 * number + i, channel] = last
        state[channel, 0], state[channel, 1] = last, before


class Adx(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        one, two = self.encoding.coefficients or (0, 0)
        _decode(as_bytes(data), out, one, two, int(self.encoding.steps == "3"), self._history)
        return out


DECODER = Adx
