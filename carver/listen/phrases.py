"""Cuts speech at its pauses into pieces that fit Whisper's window, and leaves out all else."""

from collections.abc import Iterator

import numpy as np

from carver.listen.measures import VOICE_STEP, voice_in
from carver.listen.signal import RATE, Signal, levelled, pieces_of
from carver.parsing.audio import Audio

_STEPS_A_SECOND = RATE // VOICE_STEP
_SHORT_LINE = 9 * RATE
_LONGEST = 25 * _STEPS_A_SECOND
_LONG_PAUSE = 2 * _STEPS_A_SECOND
_MARGIN = _STEPS_A_SECOND // 2
_VOICED, _CLEARLY_VOICED = 0.3, 0.7
_HELD = 90 * RATE


def phrases_of(audio: Audio) -> Iterator[Signal]:
    """A short line is one phrase. A cutscene is never in memory as a whole."""
    held, is_first = np.empty(0, np.float32), True
    for piece in pieces_of(audio):
        held = np.concatenate((held, piece))
        while len(held) >= _HELD:
            found, used = _cut(held[:_HELD], is_last=False)
            held, is_first = held[used:], False
            yield from found
    if is_first and len(held) <= _SHORT_LINE:
        yield levelled(held)
    else:
        yield from _cut(held, is_last=True)[0]


def _cut(signal: Signal, is_last: bool) -> tuple[list[Signal], int]:
    """The phrases, and the samples that are done with. The last may go on in what follows."""
    voice = voice_in(levelled(signal))
    voiced, phrases, position = np.flatnonzero(voice >= _VOICED), [], 0
    safe_end = len(voice) if is_last else len(voice) - _LONGEST - _LONG_PAUSE
    while len(voiced := voiced[voiced >= position]) and voiced[0] < safe_end:
        start = max(int(voiced[0]) - _MARGIN, position)
        before_pauses = voiced[np.diff(voiced, append=1 << 30) > _LONG_PAUSE]
        position = int(before_pauses[0]) + _MARGIN
        if position - start > _LONGEST:  # end it at the quietest place in its second half
            half = start + _LONGEST // 2
            smooth = np.convolve(voice[half : start + _LONGEST], np.ones(5), "valid")
            position = half + 2 + int(smooth.argmin())
        if voice[start:position].max() >= _CLEARLY_VOICED:
            phrases.append(levelled(signal[start * VOICE_STEP : position * VOICE_STEP]))
    return phrases, max(position, safe_end - _MARGIN) * VOICE_STEP
