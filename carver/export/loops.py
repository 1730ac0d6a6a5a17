"""`--loops` and `--fade`."""

import math
from typing import NamedTuple

from carver.errors import UsageError
from carver.export.forms import Subject
from carver.model import Sound
from carver.parsing.audio import Looping
from carver.results.records import audio_of, with_audio

_USUAL_FADE = 10.0
_MOST_LOOPS, _LONGEST_FADE = 1000, 3600


class Loops(NamedTuple):
    times: int
    fade: float  # seconds

    def applied_to(self, sound: Sound) -> Sound:
        """The sound keeps its own length and tags. Only what is decoded from it changes."""
        if "loop_end" not in sound.tags:
            return sound
        audio, start, end = (
            audio_of(sound),
            int(sound.tags["loop_start"]),
            int(sound.tags["loop_end"]),
        )
        if not (audio.payload and audio.frames and start < (end := min(end, audio.frames))):
            return sound
        fade = round(self.fade * audio.encoding.sample_rate)
        frames = start + self.times * (end - start) + (fade or audio.frames - end)
        plan = Looping(start, end, self.times, fade, audio.frames)
        return with_audio(sound, audio._replace(looping=plan, frames=frames, playable=False))


def checked_loops(count: int | None, fade: float | None) -> Loops | None:
    if count is None:
        if fade is not None:
            raise UsageError("--fade goes with --loops, which says how often the loop is played")
        return None
    if not isinstance(count, int) or not 1 <= count <= _MOST_LOOPS:
        raise UsageError(f"loops is a whole number from 1 to {_MOST_LOOPS:,}, not {count}")
    if fade is not None and (math.isnan(fade) or not 0 <= fade <= _LONGEST_FADE):
        raise UsageError(f"the fade is from 0 to {_LONGEST_FADE:,} seconds, not {fade}")
    return Loops(count, _USUAL_FADE if fade is None else fade)


def played_once(subject: Subject) -> Subject:
    """The sound as it was found, for the caller to decode."""
    if isinstance(subject, Sound) and (plan := (audio := audio_of(subject)).looping):
        return with_audio(subject, audio._replace(looping=None, frames=plan.frames))
    return subject
