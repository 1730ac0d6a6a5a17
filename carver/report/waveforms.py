"""A small outline of each sound."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

import numpy as np

from carver import progress
from carver.codecs.catalog import SNDFILE_CODECS
from carver.errors import CarverError
from carver.model import Sound
from carver.parsing.audio import Audio, audio_of
from carver.parsing.decoding import Decoding, load_kernels, needs_library, open_payload
from carver.sources.files import close_files
from carver.workers.isolation import isolated
from carver.workers.pool import batches, run_tasks
from carver.workers.process import can_fork

BARS = 64
_LOWEST, _LEVELS = ord("?"), 63  # a bar is one character from ? to ~
_EXCERPT = 2048  # frames that stand for a bar, where decoding is slow and a bar is long
_SHORTEST_SAMPLED = BARS * 6 * _EXCERPT
_SOUND_COST = 1 << 14
_TASK = 1 << 21


def outlines(sounds: Sequence[Sound], jobs: int) -> list[str]:
    """The peaks of each sound, as text; empty where it does not decode."""
    audios = [audio_of(sound) for sound in sounds]
    tasks = list(batches(audios, lambda audio: audio.stream.size + _SOUND_COST, _TASK))
    with progress.stage("Drawing", sum(sound.size for sound in sounds)):
        load_kernels(audios)
        is_native = any(audio.payload and needs_library(audio) for audio in audios)
        forking = (is_native or (jobs > 1 and len(tasks) > 1)) and can_fork()
        with closing(run_tasks(_draw, tasks, jobs, processes=forking)) as work:
            drawn = dict(work)
    return [outline for number in range(len(tasks)) for outline in drawn[number] or ()]


def _draw(audios: list[Audio]) -> Iterator[list[str]]:
    try:
        yield [outline_of(audio) for audio in audios]
    finally:
        close_files()


def outline_of(audio: Audio) -> str:
    peaks = None
    if audio.payload and audio.frames:
        with suppress(CarverError):  # extracting reports the fault
            can_seek = audio.encoding.codec in SNDFILE_CODECS and not audio.layers
            if can_seek and audio.frames >= _SHORTEST_SAMPLED:
                [peaks] = isolated(_sampled_peaks, audio)
        peaks = _peaks(audio) if peaks is None else peaks
    progress.advance(audio.stream.size)
    if peaks is None:
        return ""
    # The root keeps quiet sounds visible.
    levels = np.rint(np.sqrt(peaks / 32768) * _LEVELS) + _LOWEST
    return str(levels.astype(np.uint8).tobytes().decode())


def _sampled_peaks(audio: Audio) -> Iterator[Any]:
    from carver.codecs.sndfile import excerpts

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
