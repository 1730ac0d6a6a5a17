"""Linear, floating-point and companded PCM. For 16 bits, wider samples keep their top 16."""

from functools import cache
from typing import Any

import numpy as np

from carver.codecs.arrays import from_floats
from carver.codecs.catalog import Decoder, unit_size
from carver.model import Samples

_SIGNED_BYTES = ("pcm_s8", "8svx_fib")


@cache
def _byte_table(codec: str) -> Samples:
    codes = np.arange(256)
    if codec == "pcm_mulaw":
        size = (((~codes & 15) << 3) + 132 << (~codes >> 4 & 7)) - 132
    else:
        segment, step = (codes ^ 0x55) >> 4 & 7, ((codes ^ 0x55) & 15) << 4
        size = np.where(segment, step + 264 << np.maximum(segment - 1, 0), step + 8)
    return np.asarray(np.where(codes & 128, size, -size), np.int16)


class Pcm(Decoder):
    def decode(self, data: bytes) -> Samples:
        codec, channels = self.encoding.codec, self.encoding.channels
        frame = unit_size(self.encoding)
        frames, width = len(data) // frame, frame // channels
        if not frames:
            return self._output(0)
        shape, order = (frames, channels), "<" if codec.endswith("le") else ">"
        if codec.endswith("law"):
            return _byte_table(codec).take(np.ndarray(shape, np.uint8, data))
        if width == 1:
            samples = np.ndarray(shape, np.uint8, data).astype(np.uint16) << 8
            if codec not in _SIGNED_BYTES:
                samples ^= 0x8000
            return samples.view(np.int16)
        if codec.startswith("pcm_f"):
            return from_floats(np.ndarray(shape, f"{order}f{width}", data), self.wide)
        if self.wide and width > 2:
            full: Any = np.zeros((*shape, 4), np.uint8)
            stored = np.ndarray((*shape, width), np.uint8, data)
            full[..., 4 - width :] = stored if order == "<" else stored[..., ::-1]
            return np.asarray(full.view("<i4")[..., 0])
        top = width - 2 if order == "<" else 0
        return np.ndarray(shape, f"{order}i2", data, top, (frame, width)).astype(np.int16)


DECODER = Pcm
