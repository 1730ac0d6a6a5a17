"""Sounds that are the same."""

from collections.abc import Hashable, Sequence
from functools import partial

from carver.model import Sound
from carver.parsing.audio import Audio
from carver.results.annotations import Annotator, annotate
from carver.results.hashes import digest_of
from carver.results.records import audio_of
from carver.sources.view import View


def duplicate_groups(
    sounds: Sequence[Sound], jobs: int, *, stored: bool = False
) -> list[list[int]]:
    """The numbers of sounds with the same coded audio; with `stored`, with the same header too."""
    alike: dict[Hashable, list[int]] = {}
    for number, sound in enumerate(sounds):
        audio = audio_of(sound)
        loop = (audio.tags.get("loop_start"), audio.tags.get("loop_end"))
        # Sounds of a bank may differ only in what a header of their own would say.
        form: object = (audio.extension, audio.header) if stored else audio.rewrap
        size = _compared(audio, stored).size
        key = (size, audio.encoding, audio.frames, audio.playable, loop, form, audio.looping)
        alike.setdefault(key, []).append(number)
    candidates = [numbers for numbers in alike.values() if len(numbers) > 1]
    # Many entries of an archive may point at one range, which is read only once.
    places = {n: _compared(audio_of(sounds[n]), stored).key for each in candidates for n in each}
    readers = {place: sounds[number] for number, place in sorted(places.items())}
    annotator = Annotator("Comparing", partial(_digest, stored))
    digests = dict(zip(readers, annotate(list(readers.values()), annotator, jobs), strict=True))
    groups: list[list[int]] = []
    for numbers in candidates:
        equal: dict[str, list[int]] = {}
        for number in numbers:
            if digest := digests[places[number]]:
                equal.setdefault(digest, []).append(number)
        groups += [group for group in equal.values() if len(group) > 1]
    return sorted(groups)


def _compared(audio: Audio, stored: bool) -> View:
    # A file that is copied keeps its own metadata, so all of it must be equal.
    return audio.stream if stored or audio.playable or audio.payload is None else audio.payload


def _digest(stored: bool, audio: Audio) -> str:
    return digest_of(_compared(audio, stored).pieces())
