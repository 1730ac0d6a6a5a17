"""IMA in blocks of 36 bytes a channel, which give 64 frames: the last nibble is dropped."""

from carver.codecs.arrays import Bytes, as_bytes
from carver.codecs.catalog import Decoder
from carver.codecs.ima import LAST_INDEX, multiplied_step, step
from carver.codecs.jit import kernel, signed16
from carver.codecs.primitives import unsigned
from carver.model import Samples

_XBOX, _FSB, _WWISE, _WWISE_BE = range(4)
_LAYOUTS = {"xbox": _XBOX, "fsb": _FSB, "wwise": _WWISE, "wwise_be": _WWISE_BE}


@kernel
def _decode(data: Bytes, out: Samples, channels: int, layout: int) -> int:
    damaged = 0
    # The codes of a channel come in runs of 2 to this power, with the other channels' between.
    run = 2 if layout == _XBOX else 1 if layout == _FSB else 5
    for number in range(len(out) // channels // 64):
        block = data[number * 36 * channels :]
        for channel in range(channels):
            header, first = 4 * channel, 4 * channels + (channel << run)
            index_at = header + 2
            if layout == _FSB:
                header, index_at = 2 * channel, 2 * channels + 2 * channel
            elif layout >= _WWISE:
                header, index_at, first = 36 * channel, 36 * channel + 2, 36 * channel + 4
            swap = 1 if layout == _WWISE_BE else 0
            sample = signed16(block[header + swap], block[header + 1 - swap])
            index = block[index_at] + 0
            damaged += index > LAST_INDEX
            row, at = min(index, LAST_INDEX) * 16, number * 64 * channels + channel
            out[at] = sample
            for i in range(63):
                byte = i >> 1
                codes = block[
                    unsigned(first + ((byte >> run) * channels << run) + byte % (1 << run))
                ]
                code = (codes + 0) >> 4 * (i & 1) & 15
                if layout >= _WWISE:
                    sample, row = multiplied_step(sample, row, code)
                else:
                    sample, row = step(sample, row, code)
                at += channels
                out[unsigned(at)] = sample
    return damaged


class ImaBlocks(Decoder):
    def decode(self, data: bytes) -> Samples:
        out = self._output(len(data))
        layout = _LAYOUTS[self.encoding.codec.removeprefix("adpcm_ima_")]
        self.damaged_blocks += _decode(as_bytes(data), out.ravel(), out.shape[1], layout)
        return out


DECODER = ImaBlocks
