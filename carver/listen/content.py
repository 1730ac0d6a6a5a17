"""Speech, music or effect: a guess from a sound's measures, helped by its path and its loop.

`python -m benchmarks.listening content` shows how often each rule is right on real games.
"""

import math
import re
from typing import NamedTuple, Self

from carver.model import Sound, place_of, stem_of

_SHORT = 12  # seconds; a longer sound is measured in excerpts
_SPEECH_WORDS = frozenset(
    {"voice", "voices", "vo", "vox", "speech", "dialog", "dialogue", "dialogs"}
)
_MUSIC_WORDS = frozenset({"music", "musics", "bgm", "ost", "soundtrack", "song", "songs", "tunes"})
_AMBIENCE_WORDS = frozenset({"amb", "ambience", "ambiance", "ambient", "sfx"})


class Measures(NamedTuple):
    seconds: float
    voice: float  # the mean of the voice detector's values
    clearest_voice: float  # the highest of them
    held_notes: float  # how alike the spectrum's peaks are after a tenth of a second
    drone: float  # the same after one and a half, by when a tune has moved on
    movement: float  # of the spectrum's outline
    pulse: float  # how much the loudness rises and falls, as it does with syllables

    def as_text(self) -> str:
        return " ".join(f"{value:.3f}" for value in self)

    @classmethod
    def from_text(cls, text: str) -> Self:
        return cls(*map(float, text.split()))


def content_of_sound(sound: Sound, measured: str) -> str | None:
    """None for a sound that does not decode."""
    if sound.channels is None and sound.frames is None and not measured:
        return "music" if sound.codec and not sound.warnings else None  # MIDI or a module
    if not measured:
        return None
    path = " ".join((*place_of(sound)[-3:], stem_of(sound))).lower()
    words = set(re.findall("[a-z]+", path))
    return content_by(Measures.from_text(measured), words, "loop_end" in sound.tags)


def content_by(measures: Measures, words: set[str], loops: bool) -> str:
    is_called_music, is_called_speech = bool(words & _MUSIC_WORDS), bool(words & _SPEECH_WORDS)
    seconds = measures.seconds
    if seconds > _SHORT:
        is_speech = measures.voice >= (0.5 if is_called_music or loops else 0.2)
    elif is_called_speech:
        is_speech = measures.clearest_voice >= 0.3
    else:
        is_speech = _sounds_like_speech(measures)
    if is_speech:
        return "speech"
    if is_called_music and seconds >= 3 and measures.movement:
        return "music"
    if words & _AMBIENCE_WORDS and measures.held_notes < 0.3:
        return "effect"
    return "music" if _sounds_like_music(measures) else "effect"


def _sounds_like_speech(measures: Measures) -> bool:
    """The detector alone takes many a beep and a squeak for a voice."""
    if measures.clearest_voice > 0.95 and measures.voice > 0.35:
        return True
    # The weights come from a logistic regression on the benchmark's first set of games.
    evidence = 1.5 * math.log(measures.voice + 0.01) + 0.4 * measures.clearest_voice
    return evidence + 2.9 * measures.movement + 3 * measures.pulse > 2.4


def _sounds_like_music(measures: Measures) -> bool:
    """The shorter it is, the clearer its notes must be. Wind has none, and a hum never moves."""
    seconds, _, _, held_notes, drone, movement, _ = measures
    if seconds >= 60:
        return held_notes >= 0.05
    if seconds >= 15:
        return held_notes >= 0.08 and movement > 0.1
    return seconds >= 5 and held_notes >= 0.35 and held_notes - drone > 0.15 and movement > 0.13
