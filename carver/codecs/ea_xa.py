"""Electronic Arts' EA-XA, with 28 samples a frame, and its successor XAS, with 128."""

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.jit import clamp16, kernel, signed4, signed16
from carver.codecs.primitives import widened
from carver.model import Samples

_PAIRS = np.array([(0, 0), (240, 0), (460, -208), (392, -220)], np.int64)
_BY_FRAME, _BY_NIBBLE, _BY_BYTE = range(3)  # how the channels take turns
_LAYOUTS = {"adpcm_ea_r1": _BY_FRAME, "adpcm_ea": _BY_NIBBLE, "adpcm_ea_maxis_xa": _BY_BYTE}
_PLAIN_FRAME = 0xEE


@kernel
def _first_kind(data: Bytes, out: Samples, layout: int, state: State) -> int:
    channels, damaged = out.shape[1], 0
    for channel in range(channels):
        last, before = state[channel, 0], state[channel, 1]
        for number in range(out.shape[0] // 28):
            frame = data[15 * channels * number :]
            first, step = (channel, channels) if layout == _BY_BYTE else (15 * channel, 1)
            pair, shift = widened(frame[first]) >> 4, widened(frame[first]) & 15
            if layout == _BY_NIBBLE:
                pair = widened(frame[0]) >> 4 - 4 * channel & 15
                shift = widened(frame[1]) >> 4 - 4 * channel & 15
            damaged += pair > 3
            one, two = _PAIRS[pair & 3, 0], _PAIRS[pair & 3, 1]
            for i in range(28):
                if layout == _BY_NIBBLE:
                    code = signed4(widened(frame[2 + i]) >> 4 - 4 * channel)
                else:
                    code = signed4(widened(frame[first + step * (1 + (i >> 1))]) >> 4 - 4 * (i & 1))
                predicted = one * last + two * before + 128
                last, before = clamp16(((code << 20 - shift) + predicted) >> 8), last
                out[28 * number + i, channel] = last
        state[channel, 0], state[channel, 1] = last, before
    return damaged


@kernel
def _second_kind(data: Bytes, out: Samples, state: State) -> int:
    """One channel, whose frames may hold plain samples. Gives the samples that the data held."""
    last, before, at, done = state[0, 0], state[0, 1], 0, 0
    while done + 28 <= len(out) and at + 15 <= len(data):
        frame = data[at:]
        if frame[0] != _PLAIN_FRAME:
            pair, shift = widened(frame[0]) >> 4 & 3, widened(frame[0]) & 15
            one, two = _PAIRS[pair, 0], _PAIRS[pair, 1]
            for i in range(28):
                code = signed4(widened(frame[1 + (i >> 1)]) >> 4 - 4 * (i & 1))
                predicted = one * last + two * before
                last, before = clamp16(((code << 20 - shift) + predicted) >> 8), last
                out[done + i] = last
            at += 15
        elif len(frame) >= 61:
            last, before = signed16(frame[2], frame[1]), signed16(frame[4], frame[3])
            for i in range(28):
                out[done + i] = signed16(frame[6 + 2 * i], frame[5 + 2 * i])
            at += 61
        else:
            break
        done += 28
    state[0, 0], state[0, 1] = last, before
    return done


@kernel
def _xas(data: Bytes, out: Samples) -> None:
    channels = out.shape[1]
    for number in range(out.shape[0] // 128 * channels):
        frame, channel = data[76 * number :], number % channels
        for group in range(4):
            at = number // channels * 128 + 32 * group
            before = signed16(frame[4 * group], frame[4 * group + 1])
            last = signed16(frame[4 * group + 2], frame[4 * group + 3])
            one, two, shift = _PAIRS[before & 3, 0], _PAIRS[before & 3, 1], last & 15
            before, last = before & ~15, last & ~15
            out[at, channel], out[at + 1, channel] = before, last
            for i in range(30):
                code = signed4(widened(frame[16 + group + 4 * (i >> 1)]) >> 4 - 4 * (i & 1))
                total = (code << 12 >> shift) * 256 + one * last + two * before
                # Adding 255 to a negative total makes the shift round toward zero.
                last, before = clamp16((total + (total >> 63 & 255)) >> 8), last
                out[at + 2 + i, channel] = last


class EaXa(Decoder):
    def decode(self, data: bytes) -> Samples:
        out, codec = self._output(len(data)), self.encoding.codec
        if codec == "adpcm_ea_r3":
            return self.decode_frames(data, len(out))
        if codec == "adpcm_ea_xas":
            _xas(as_bytes(data), out)
        else:
            layout = _LAYOUTS[codec] if out.shape[1] > 1 else _BY_FRAME
            self.damaged_blocks += _first_kind(as_bytes(data), out, layout, self._history)
        return out

    def decode_frames(self, data: bytes, frames: int) -> Samples:
        if self.encoding.codec != "adpcm_ea_r3":
            return super().decode_frames(data, frames)
        out = np.empty(28 * min(-(-frames // 28), len(data) // 15), np.int16)
        done = _second_kind(as_bytes(data), out, self._history)
        return out[: min(done, frames)].reshape(-1, 1)


DECODER = EaXa
