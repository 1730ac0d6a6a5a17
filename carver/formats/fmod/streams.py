"""One sound of an FSB, in the codecs that all its versions share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from carver.codecs.catalog import PSX_FRAME, unit_size
from carver.errors import DecodeError
from carver.model import Encoding
from carver.parsing import dsp_records, file_tags, mpeg, wave_headers
from carver.parsing.audio import Audio, Rewrap, headerless, lacking_codec, trimmed, undecodable
from carver.parsing.checks import require, require_decodable, require_rate
from carver.sources.scattered import Interleaved, chain
from carver.sources.view import View

_BUFFER = 1 << 18


class Stream(NamedTuple):
    data: View
    channels: int
    rate: int
    frames: int
    is_planar: bool = False  # its channels are stored one after another
    dsp_records: bytes = b""
    mpeg_padding: int = 1


def describe(stream: Stream, codec: str) -> Audio:
    data, channels = stream.data, stream.channels
    encoding = Encoding(codec, channels, stream.rate)
    require_rate(stream.rate)
    require(1 <= channels <= 32, f"it declares {channels} channels")
    if codec == "mp3":
        return _mpeg(stream)
    if codec == "xma2":
        return wave_headers.xma2(data, encoding, stream.frames)
    if not codec.startswith(("pcm_", "adpcm_")):
        return lacking_codec(Audio(data, None, encoding, stream.frames, ""))
    if codec == "adpcm_thp":
        coefficients = dsp_records.coefficients(chain(stream.dsp_records), channels, True)
        encoding = encoding._replace(block_size=2, coefficients=coefficients)
    require_decodable(encoding)
    audio = headerless(data, encoding)
    if stream.is_planar and channels > 1 and not codec.startswith(("adpcm_ima", "adpcm_fmod")):
        unit = {"adpcm_thp": 2, "adpcm_psx": PSX_FRAME}.get(codec, unit_size(encoding) // channels)
        audio = audio._replace(payload=Interleaved(data, channels, unit).view())
    require(audio.frames, "it holds less than one frame")
    return trimmed(audio, stream.frames)


def _mpeg(stream: Stream) -> Audio:
    data, count = stream.data, -(-stream.channels // 2)
    body = data.part(file_tags.after_id3(data, 0))  # Rise of the Argonauts keeps its tags
    first = mpeg.frame(body.read(0, 4))
    encoding = Encoding(
        first.encoding.codec if first else "mp3", stream.channels, stream.rate, irregular=True
    )
    audio = Audio(data, body, encoding, stream.frames, "")
    if not first:
        return undecodable(audio, "its data begins with no MPEG frame, and may be encrypted")
    if count == 1:
        # FMOD states rates such as 44,094 Hz that no MPEG frame can have.
        encoding = first.encoding._replace(irregular=True)
        return audio._replace(
            encoding=encoding, rewrap=_MpegFrames(f".{encoding.codec}", stream.mpeg_padding)
        )
    layers = (
        audio._replace(
            encoding=encoding._replace(channels=min(stream.channels - 2 * number, 2)),
            rewrap=_MpegFrames(".mp3", 16, count, number),
        )
        for number in range(count)
    )
    return audio._replace(layers=(*layers,))


@dataclass(frozen=True)
class _MpegFrames(Rewrap):
    """Frames without the junk that pads them, from one of the streams that take turns."""

    padding: int
    streams: int = 1
    stream: int = 0

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        assert audio.payload
        position = number = samples = 0
        while len(raw := audio.payload.read(position, _BUFFER)) >= 4:
            frames, at, is_all = [], 0, len(raw) < _BUFFER
            while (header := mpeg.frame(raw[at : at + 4])) and (
                at + header.size + 32 * (not is_all) <= len(raw)
            ):
                if number % self.streams == self.stream:
                    frames.append(raw[at : at + header.size])
                    samples += header.samples
                padded = at + header.size + -header.size % self.padding
                # Layer II is not padded, and nor is every bank that says so.
                is_padded = raw[padded : padded + 2] == raw[at : at + 2]
                at, number = padded if is_padded else at + header.size, number + 1
            yield b"".join(frames)
            if not at:
                break
            position += at
        if (audio.frames or 0) - samples > 4 * 1152 and audio.extent != "truncated":
            raise DecodeError(f"its frames end after {samples:,} of its {audio.frames:,} samples")
