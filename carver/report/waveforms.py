"""A small outline of each sound."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from carver.decode.backends import backends_for
from carver.decode.samples import Decoding, open_payload
from carver.errors import CarverError
from carver.model import Sound
from carver.parsing.audio import Audio
from carver.results.annotations import Annotator, annotate
from carver.sources.files import close_files
from carver.workers.isolation import isolated

BARS = 64
_LOWEST, _LEVELS = ord("?"), 63  # a bar is one character from ? to ~
_EXCERPT = 2048  # frames that stand for a bar, where decoding is slow and a bar is long
_SHORTEST_SAMPLED = BARS * 6 * _EXCERPT


def outlines(sounds: Sequence[Sound], jobs: int, uses_cache: bool = False) -> list[str]:
    """The peaks of each sound, as text; empty where it does not decode."""
    return annotate(sounds, Annotator("Drawing", outline_of, decodes=True), jobs, uses_cache)


def outline_of(audio: Audio) -> str:
    peaks = None
    if audio.payload and audio.frames:
        with suppress(CarverError):  # extracting reports the fault
            backends = backends_for(audio.encoding._replace(irregular=False))
            can_seek = backends and backends[0].can_seek and not audio.layers
            is_in_movie = audio.encoding.is_uncounted
            if can_seek and not is_in_movie and audio.frames >= _SHORTEST_SAMPLED:
                [peaks] = isolated(_sampled_peaks, audio)
        peaks = _peaks(audio) if peaks is None else peaks
    if peaks is None:
        return ""
    # The root keeps quiet sounds visible.
    levels = np.rint(np.sqrt(peaks / 32768) * _LEVELS) + _LOWEST
    return str(levels.astype(np.uint8).tobytes().decode())


def _sampled_peaks(audio: Audio) -> Iterator[Any]:
    from carver.decode.sndfile import excerpts

    starts = [(2 * bar + 1) * (audio.frames or 0) // (2 * BARS) for bar in range(BARS)]
    try:
        with open_payload(audio) as file:
            found = excerpts(file, starts, _EXCERPT)
    finally:
        close_files()
    yield (
        np.array([np.abs(each).view(np.uint16).max(initial=0) for each in found]) if found else None
    )


def _peaks(audio: Audio) -> Any:
    starts = np.arange(BARS) * ((audio.frames or 0) * audio.encoding.channels) // BARS
    peaks = np.zeros(BARS, np.uint16)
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
