"""A sound as the models take it: one channel of floats at 16,000 Hz."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

import av
import numpy as np
from numpy.typing import NDArray

from carver.decode.excerpts import excerpts_of
from carver.decode.samples import Decoding
from carver.errors import DecodeError
from carver.model import Samples
from carver.parsing.audio import Audio

Signal: TypeAlias = NDArray[np.float32]

RATE = 16_000
_WHOLE = 12  # seconds; of a longer sound only excerpts are read
_EXCERPTS, _EXCERPT = 3, 4  # how many, and their seconds
_FURTHEST = 40  # seconds that are decoded to reach them, where the decoder cannot seek
_LOUDEST_GAIN = 100


def pieces_of(audio: Audio) -> Iterator[Signal]:
    """All of the sound, as far as it decodes."""

    def decoded() -> Iterator[Samples]:
        with suppress(DecodeError):
            yield from Decoding(audio)

    return _resampled(decoded(), audio.encoding.sample_rate)


def samples_of(audio: Audio) -> list[Signal]:
    """Enough to tell what kind of sound it is: all of a short one, or excerpts of a long one."""
    rate, frames = audio.encoding.sample_rate, audio.frames or 0
    if frames > _WHOLE * rate:
        room = frames - _EXCERPT * rate
        starts = [room * (number + 1) // (_EXCERPTS + 1) for number in range(_EXCERPTS)]
        if found := excerpts_of(audio, starts, _EXCERPT * rate):
            return [joined(_resampled([each], rate)) for each in found]
    start = joined(pieces_of(audio), _FURTHEST * RATE)
    if len(start) <= _WHOLE * RATE:
        return [start]
    step = (len(start) - _EXCERPT * RATE) // _EXCERPTS
    return [start[step * (number + 1) :][: _EXCERPT * RATE] for number in range(_EXCERPTS)]


def joined(pieces: Iterable[Signal], most: int | None = None) -> Signal:
    held, count = [np.empty(0, np.float32)], 0
    for piece in pieces:
        held.append(piece)
        count += len(piece)
        if most and count >= most:
            break
    return np.concatenate(held)[:most]


def levelled(signal: Signal) -> Signal:
    """Games mix their sounds at any volume, and the models do best near full scale."""
    peak = float(np.abs(signal).max(initial=0))
    return signal * np.float32(min(0.9 / peak, _LOUDEST_GAIN)) if peak else signal


def _resampled(pieces: Iterable[Samples], rate: int) -> Iterator[Signal]:
    resampler = av.AudioResampler("flt", "mono", RATE)
    for piece in pieces:
        mono = np.ascontiguousarray(piece.mean(axis=1, dtype=np.float32) / 32768).reshape(1, -1)
        if mono.size:
            frame = av.AudioFrame.from_ndarray(mono, "flt", "mono")
            frame.sample_rate = rate
            for each in resampler.resample(frame):
                yield np.asarray(each.to_ndarray()[0], np.float32)
    for each in resampler.resample(None):
        yield np.asarray(each.to_ndarray()[0], np.float32)
