"""MP3 and Opus output, through PyAV."""

from collections.abc import Iterable
from typing import Any

import av
import numpy as np

from carver.errors import DecodeError
from carver.export.tags import loop_tags_at
from carver.model import Encoding, Samples, Tags

_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_OPUS_RATE = 48000
_LAYOUTS = ("mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1")
_LAME_QUALITY = 2 * 118  # LAME's V2, about 190 kbit/s, in FFmpeg's unit
_OPUS_BITS_A_CHANNEL = 80_000


def write_lossy(
    path: str,
    codec: str,
    samples: Iterable[Samples],
    encoding: Encoding,
    tags: dict[str, str],
    loop: Tags,
) -> None:
    channels, rate = min(encoding.channels, len(_LAYOUTS)), encoding.sample_rate
    layout = _LAYOUTS[channels - 1]
    with open(path, "wb") as file:  # FFmpeg would take a colon in the path for a protocol
        try:
            # Without `bitexact`, each Ogg would get a random serial number.
            with av.open(
                file,
                "w",
                format=codec,
                options={"fflags": "+bitexact"} if codec == "opus" else {"id3v2_version": "3"},
            ) as container:
                stream = (
                    _mp3(container, rate, channels) if codec == "mp3" else _opus(container, layout)
                )
                owner = container if codec == "mp3" else stream
                owner.metadata.update({**tags, **loop_tags_at(loop, stream.rate / rate)})
                position = 0
                for piece in samples:
                    interleaved = np.ascontiguousarray(piece[:, :channels]).reshape(1, -1)
                    frame = av.AudioFrame.from_ndarray(interleaved, "s16", layout)
                    frame.sample_rate, frame.pts = rate, position
                    position += len(piece)
                    container.mux(stream.encode(frame))
                container.mux(stream.encode(None))
        except av.FFmpegError as error:
            raise DecodeError(f"it cannot be encoded as {codec} ({error.strerror})") from error


def _mp3(container: Any, rate: int, channels: int) -> Any:
    usable = next((each for each in _MP3_RATES if each >= rate), _MP3_RATES[-1])
    options = {"global_quality": str(_LAME_QUALITY), "flags": "+qscale"}
    return container.add_stream(
        "libmp3lame", usable, options, layout=_LAYOUTS[min(channels, 2) - 1]
    )


def _opus(container: Any, layout: str) -> Any:
    stream = container.add_stream("libopus", _OPUS_RATE, layout=layout)
    stream.bit_rate = _OPUS_BITS_A_CHANNEL * (_LAYOUTS.index(layout) + 1)
    return stream
