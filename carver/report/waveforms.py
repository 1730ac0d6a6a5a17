"""A small outline of each sound."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress

import numpy as np

from carver import progress
from carver.errors import CarverError
from carver.model import Sound
from carver.parsing.audio import Audio, audio_of
from carver.parsing.decoding import Decoding, load_kernels
from carver.sources.files import close_files
from carver.workers.pool import batches, run_tasks
from carver.workers.process import can_fork

BARS = 64
_LOWEST, _LEVELS = ord("?"), 63  # a bar is one character from ? to ~
_SOUND_COST = 1 << 14
_TASK = 1 << 23


def outlines(sounds: Sequence[Sound], jobs: int) -> list[str]:
    """The peaks of each sound, as text; empty where it does not decode."""
    audios = [audio_of(sound) for sound in sounds]
    tasks = list(batches(audios, lambda audio: audio.stream.size + _SOUND_COST, _TASK))
    with progress.stage("Drawing", sum(sound.size for sound in sounds)):
        load_kernels(audios)
        forking = jobs > 1 and len(tasks) > 1 and can_fork()
        with closing(run_tasks(_draw, tasks, jobs, processes=forking)) as work:
            drawn = dict(work)
    return [outline for number in range(len(tasks)) for outline in drawn[number] or ()]


def _draw(audios: list[Audio]) -> Iterator[list[str]]:
    try:
        yield [_outline(audio) for audio in audios]
    finally:
        close_files()


def _outline(audio: Audio) -> str:
    starts = np.arange(BARS) * ((audio.frames or 0) * audio.encoding.channels) // BARS
    peaks = np.zeros(BARS, np.uint16)
    done = 0
    with suppress(CarverError):  # what decodes is drawn; extracting reports the fault
        for piece in Decoding(audio):
            sizes = np.abs(piece.reshape(-1)).view(np.uint16)
            first = max(int(starts.searchsorted(done, "right")) - 1, 0) if done else 0
            bars = slice(first, int(starts.searchsorted(done + len(sizes))))
            found = np.maximum.reduceat(sizes, np.maximum(starts[bars] - done, 0))
            peaks[bars] = np.maximum(peaks[bars], found)
            done += len(sizes)
    progress.advance(audio.stream.size)
    # The root keeps quiet sounds visible.
    levels = np.rint(np.sqrt(peaks / 32768) * _LEVELS) + _LOWEST
    return str(levels.astype(np.uint8).tobytes().decode()) if done else ""
