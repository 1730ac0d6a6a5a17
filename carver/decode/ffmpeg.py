"""WMA, XMA, AAC, WavPack, movies' soundtracks and unusual FLAC, through PyAV."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import av
import numpy as np

from carver.codecs.arrays import from_floats
from carver.errors import DecodeError
from carver.model import Encoding, Samples

_USUAL_CONTAINERS = {
    "vorbis": "ogg",
    "opus": "ogg",
    "mp2": "mp3",
    "wavpack": "wv",
    "xma2": "wav",
    **dict.fromkeys(("wmav1", "wmav2", "wmapro", "wmalossless"), "xwma"),
}


def decode(file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    # The demuxer is always named: left to guess, FFmpeg might open what a playlist lists.
    demuxer = encoding.container or _USUAL_CONTAINERS.get(encoding.codec, encoding.codec)
    done = 0
    try:
        with av.open(file, "r", format=demuxer, metadata_errors="ignore") as container:
            if encoding.track >= len(container.streams.audio):
                raise DecodeError(f"FFmpeg finds no {encoding.codec} sound in it")
            decoded = container.decode(container.streams.audio[encoding.track])
            for frame in _at_one_rate(decoded, encoding):
                done += frame.samples
                yield _samples(frame, wide)
    except av.FFmpegError as error:
        raise DecodeError(
            f"the {encoding.codec} data does not decode ({error.strerror})"
        ) from error
    # Lossy decoders and the resampler hold back their last block, which the header counts.
    is_exact = encoding.bits and not encoding.irregular
    if (
        done
        and frames
        and not is_exact
        and 0 < frames - done <= max(encoding.sample_rate // 4, 4096)
    ):
        yield np.zeros((frames - done, encoding.channels), np.int32 if wide else np.int16)


def _at_one_rate(frames: Iterator[Any], encoding: Encoding) -> Iterator[Any]:
    """A stream may change its rate or channels midway, and the output cannot."""
    wanted = shape = (encoding.sample_rate, encoding.channels)
    resampler: Any = None
    for frame in frames:
        if (now := (frame.sample_rate, len(frame.layout.channels))) != shape:
            yield from resampler.resample(None) if resampler else ()
            layout = f"{encoding.channels}c"
            resampler = av.AudioResampler("s32", layout, wanted[0]) if now != wanted else None
            shape = now
        frame.pts = None
        yield from resampler.resample(frame) if resampler else (frame,)
    yield from resampler.resample(None) if resampler else ()


def _samples(frame: Any, wide: bool) -> Samples:
    array = frame.to_ndarray()
    array = array.T if frame.format.is_planar else array.reshape(frame.samples, -1)
    if array.dtype.kind == "f":
        return from_floats(array, wide)
    if array.dtype == np.uint8:
        array = (array.astype(np.int16) - 128) << 8
    shift = 8 * (array.itemsize - (4 if wide else 2))
    array = array >> shift if shift >= 0 else array.astype(np.int32) << -shift
    return np.ascontiguousarray(array, np.int32 if wide else np.int16)
