"""PlayStation ADPCM, with `x >> 6` and a clamped history, as the console has it."""

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.catalog import PSX_FRAME, PSX_SAMPLES, Decoder
from carver.codecs.jit import clamp16, kernel
from carver.codecs.primitives import unsigned
from carver.model import Samples

_FILTERS = np.array([(0, 0), (60, 0), (115, -52), (98, -55), (122, -60)], np.int32)
_SCALED = np.array([*range(8), *range(-8, 0)], np.int32) << 12
_MUTED = 7


@kernel
def _decode(data: Bytes, out: Samples, channels: int, interleave: int, state: State) -> int:
    count = len(out) // channels // PSX_SAMPLES
    damaged = 0
    for first in range(0, count, interleave):
        run = min(interleave, count - first)  # the last round is shared evenly
        for channel in range(channels):
            last, before = state[channel, 0], state[channel, 1]
            at = first * PSX_SAMPLES * channels + channel
            for frame in range(run):
                codes = data[(first * channels + channel * run + frame) * PSX_FRAME :]
                kind, shift = (codes[0] + 0) >> 4, (codes[0] + 0) & 15
                damaged += kind > 4 or shift > 12
                kind, shift = kind if kind <= 4 else 0, shift if shift <= 12 else 9
                one, two = _FILTERS[kind, 0], _FILTERS[kind, 1]
                if codes[1] == _MUTED:
                    last = before = 0
                keep = 0 if codes[1] == _MUTED else 15
                for i in range(2, PSX_FRAME):
                    for code in (codes[i] & keep, (codes[i] >> 4) & keep):
                        residual = _SCALED[unsigned(code)] >> shift
                        sample = clamp16(residual + ((last * one + before * two) >> 6))
                        last, before = sample, last
                        out[unsigned(at)] = sample
                        at += channels
            state[channel, 0], state[channel, 1] = last, before
    return damaged


class Psx(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        interleave = (self.encoding.block_size or PSX_FRAME) // PSX_FRAME
        interleave = interleave if self.encoding.channels > 1 else 1 << 30
        self.damaged_blocks += _decode(
            as_bytes(data), out.ravel(), out.shape[1], interleave, self._history
        )
        return out


DECODER = Psx
