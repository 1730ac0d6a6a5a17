"""A small outline of each sound."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from carver.decode.excerpts import excerpts_of
from carver.decode.samples import Decoding, needs_library
from carver.errors import CarverError
from carver.model import Sound
from carver.parsing.audio import Audio
from carver.results.annotations import Annotator, annotate, content_identities, hashes_of

BARS = 64
_LOWEST, _LEVELS = ord("?"), 63  # a bar is one character from ? to ~
_EXCERPT = 2048  # frames that stand for a bar, where decoding is slow and a bar is long
_WORTH_KEEPING = 1 << 15  # a smaller sound is decoded sooner than it is looked up
_LEAST_SAMPLED_BAR = 6 * _EXCERPT


def outlines(sounds: Sequence[Sound], jobs: int, uses_cache: bool = False) -> list[str]:
    """The peaks of each sound, as text; empty where it does not decode."""
    large = [each for each in sounds if each.size >= _WORTH_KEEPING] if uses_cache else []
    kept = dict(
        zip(map(id, large), content_identities(large, hashes_of(large, jobs, True)), strict=True)
    )
    identities = [kept.get(id(each)) for each in sounds]
    return annotate(sounds, Annotator("Drawing", outline_of, decodes=True), jobs, identities)


def outline_of(audio: Audio, bars: int = BARS) -> str:
    peaks = None
    if audio.payload and audio.frames:
        with suppress(CarverError):  # extracting reports the fault
            is_slow = needs_library(audio) and audio.frames >= bars * _LEAST_SAMPLED_BAR
            peaks = _sampled_peaks(audio, bars) if is_slow else None
        peaks = _peaks(audio, bars) if peaks is None else peaks
    if peaks is None:
        return ""
    # The root keeps quiet sounds visible.
    levels = np.rint(np.sqrt(peaks / 32768) * _LEVELS) + _LOWEST
    return str(levels.astype(np.uint8).tobytes().decode())


def _sampled_peaks(audio: Audio, count: int) -> Any:
    starts = [(2 * bar + 1) * (audio.frames or 0) // (2 * count) for bar in range(count)]
    found = excerpts_of(audio, starts, _EXCERPT)
    return (
        np.array([np.abs(each).view(np.uint16).max(initial=0) for each in found]) if found else None
    )


def _peaks(audio: Audio, count: int) -> Any:
    starts = np.arange(count) * ((audio.frames or 0) * audio.encoding.channels) // count
    peaks = np.zeros(count, np.uint16)
    done = 0
    with suppress(CarverError):  # what decodes is drawn
        for piece in Decoding(audio):
            sizes = np.abs(piece.reshape(-1)).view(np.uint16)
            first = max(int(starts.searchsorted(done, "right")) - 1, 0) if done else 0
            bars = slice(first, int(starts.searchsorted(done + len(sizes))))
            found = np.maximum.reduceat(sizes, np.maximum(starts[bars] - done, 0))
            peaks[bars] = np.maximum(peaks[bars], found)
            done += len(sizes)
    return peaks if done else None
