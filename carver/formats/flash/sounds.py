"""The codecs of Flash other than MP3. FFmpeg decodes them once they are wrapped as an FLV."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from carver.model import Encoding
from carver.parsing.audio import Audio, Rewrap, headerless, lacking_codec
from carver.sources.scattered import join
from carver.sources.view import View

MP3 = 2
_PCM = (0, 3)
_RATES = (5512, 11025, 22050, 44100)
_CODECS = {1: "adpcm_swf", 4: "nellymoser", 5: "nellymoser", 6: "nellymoser", 11: "speex"}
_FIXED_RATES = {4: 16000, 5: 8000, 11: 16000}
_FLV_HEADER = b"FLV\1\4\0\0\0\x09\0\0\0\0"
_AUDIO_TAG, _LARGEST_TAG = 8, (1 << 24) - 2


@dataclass(frozen=True)
class AsFlv(Rewrap):
    format: int
    sizes: tuple[int, ...]  # of the packets
    is_written: ClassVar[bool] = False

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        assert audio.payload
        yield _FLV_HEADER
        position = 0
        for size in self.sizes:
            body = bytes([self.format]) + audio.payload.read(position, min(size, _LARGEST_TAG))
            tag = struct.pack(">I7x", _AUDIO_TAG << 24 | len(body)) + body
            yield tag + struct.pack(">I", len(tag))
            position += size


def audio_of(body: View, ranges: list[tuple[int, int]], format: int, frames: int) -> Audio | None:
    """None for one that holds no frame."""
    stream, codec, channels = join(body, ranges), format >> 4, 1 + (format & 1)
    rate = _FIXED_RATES.get(codec, _RATES[format >> 2 & 3])
    if codec in _PCM:
        audio = headerless(
            stream, Encoding("pcm_s16le" if format & 2 else "pcm_u8", channels, rate)
        )
        return audio if audio.frames else None
    encoding = Encoding(_CODECS.get(codec, f"swf_{codec}"), channels, rate)
    audio = Audio(stream, stream, encoding, frames or None, "")
    if codec not in _CODECS:
        return lacking_codec(audio)
    # A stream states only the average length of its pieces.
    is_uncounted = len(ranges) > 1 or not frames
    return audio._replace(
        encoding=encoding._replace(irregular=True, container="flv", is_uncounted=is_uncounted),
        extent="estimated" if is_uncounted else "exact",
        rewrap=AsFlv("", format, tuple(size for _, size in ranges)),
    )
