"""Linear PCM. Samples wider than 16 bits keep their top 16."""

import numpy as np

from carver.codecs.catalog import Decoder, unit_size
from carver.model import Samples


class Pcm(Decoder):
    def decode(self, data: bytes) -> Samples:
        codec, channels = self.encoding.codec, self.encoding.channels
        frame = unit_size(self.encoding)
        frames, width = len(data) // frame, frame // channels
        if not frames:
            return self._output(0)
        if width == 1:
            samples = np.frombuffer(data, np.uint8, frames * channels).astype(np.uint16) << 8
            if codec == "pcm_u8":
                samples ^= 0x8000
            return samples.view(np.int16).reshape(frames, channels)
        kind, top = ("<i2", width - 2) if codec.endswith("le") else (">i2", 0)
        return np.ndarray((frames, channels), kind, data, top, (frame, width)).astype(np.int16)


DECODER = Pcm
