"""Movies' soundtracks, and the codecs that only FFmpeg decodes, through PyAV."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, BinaryIO

import av
import numpy as np

from carver.codecs.arrays import from_floats
from carver.decode import demuxing, handover
from carver.errors import DecodeError
from carver.model import Encoding, Samples
from carver.text import counted

# A recording may begin in the middle of a packet in these.
_BROADCAST = ("mpeg", "mpegts")
# Sony's own tools give these the other sign in a WAV, and vgmstream follows them.
_INVERTED = ("atrac3", "atrac9")
_USUAL_CONTAINERS = {
    "vorbis": "ogg",
    "opus": "ogg",
    "mp2": "mp3",
    "wavpack": "wv",
    "xma2": "wav",
    **dict.fromkeys(("wmav1", "wmav2", "wmapro", "wmalossless"), "xwma"),
}


def decode(file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    demuxer = _demuxer_for(encoding)
    is_inverted = encoding.codec in _INVERTED and demuxer == "wav"
    done = 0
    try:
        with demuxing.opened(file, demuxer) as container:
            for samples in _track(container, encoding, wide):
                done += len(samples)
                yield -np.maximum(samples, -32767) if is_inverted else samples
    except av.FFmpegError as error:
        raise demuxing.failure(encoding.codec, error) from error
    # Lossy decoders and the resampler hold back their last block, which the header counts.
    is_exact = encoding.bits and not encoding.irregular
    lacking = frames - done if frames and done and not is_exact else 0
    if 0 < lacking <= max(encoding.sample_rate // 4, 4096):
        yield np.zeros((lacking, encoding.channels), np.int32 if wide else np.int16)


def coded_packets(file: BinaryIO, encoding: Encoding) -> Iterator[bytes]:
    try:
        with demuxing.opened(file, _demuxer_for(encoding)) as container:
            stream = demuxing.track_of(container, encoding.track, encoding.codec)
            yield from map(bytes, demuxing.packets(container, stream))
    except av.FFmpegError as error:
        raise demuxing.failure(encoding.codec, error) from error


def _demuxer_for(encoding: Encoding) -> str:
    return encoding.container or _USUAL_CONTAINERS.get(encoding.codec, encoding.codec)


def _track(container: Any, encoding: Encoding, wide: bool) -> Iterator[Samples]:
    stream = demuxing.track_of(container, encoding.track, encoding.codec)
    packets = demuxing.packets(container, stream)
    if (first := next(packets, None)) is None:
        return
    if encoding.codec in handover.CODECS and not any(demuxing.trimming(first)):
        exact = handover.decode(stream, bytes(first), packets, encoding)
        if exact:
            yield from exact
            return
    for frame in _at_one_rate(_frames(stream, chain([first], packets), encoding), encoding):
        yield _samples(frame, wide)


def _frames(stream: Any, packets: Iterator[Any], encoding: Encoding) -> Iterator[Any]:
    """A packet that does not decode costs only itself, and is reported at the end."""
    if stream.codec_context is None:
        raise DecodeError(f"FFmpeg has no decoder for {encoding.codec}")
    done, bad, is_cut = 0, 0, False
    for packet in chain(packets, [None]):
        is_cut = packet.is_corrupt if packet else is_cut
        try:
            frames = stream.codec_context.decode(packet)
        except av.FFmpegError:
            if done or encoding.container not in _BROADCAST:
                bad += 1
            continue
        done += sum(frame.samples for frame in frames)
        yield from frames
    if bad:
        raise DecodeError(f"the {encoding.codec} data does not decode in {counted(bad, 'packet')}")
    stated = (stream.duration or 0) * (stream.time_base or 0) * encoding.sample_rate
    # Some demuxers flag the short last packet of a whole file too.
    if is_cut and encoding.is_uncounted and done < 0.9 * stated - encoding.sample_rate // 4:
        raise DecodeError("the file ends early; get a fresh copy")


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
    if frame.format.name == "s64":  # PyAV makes no array of this
        count = frame.samples * len(frame.layout.channels)
        array = (np.frombuffer(frame.planes[0], np.int64, count) >> 32).astype(np.int32)
    else:
        array = frame.to_ndarray()
    array = array.T if frame.format.is_planar else array.reshape(frame.samples, -1)
    if array.dtype.kind == "f":
        return from_floats(array, wide)
    if array.dtype == np.uint8:
        array = (array.astype(np.int16) - 128) << 8
    shift = 8 * (array.itemsize - (4 if wide else 2))
    array = array >> shift if shift >= 0 else array.astype(np.int32) << -shift
    return np.ascontiguousarray(array, np.int32 if wide else np.int16)
