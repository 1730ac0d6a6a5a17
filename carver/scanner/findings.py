"""Turns what parsers return into the Sound and Problem records that callers see."""

from __future__ import annotations

import dataclasses
import pickle
from collections.abc import Hashable, Mapping
from typing import Any, Literal, NamedTuple

from carver.model import Problem, Sound
from carver.parsing.audio import Audio
from carver.parsing.results import Indexed, Lookup
from carver.scanner.signatures import Signature
from carver.sources.source import Source
from carver.workers.process import may_die

_PACK = 1000


class Incomplete(NamedTuple):
    """A sound of which another file may know more."""

    sound: Sound
    lookup: Lookup

    def completed(self, facts: Mapping[Hashable, Any]) -> Sound:
        key = next((key for key in self.lookup.keys if key in facts), None)
        if key is None:
            return self.sound
        audio = self.lookup.apply(audio_of(self.sound), facts[key])
        return dataclasses.replace(
            self.sound,
            name=audio.name,
            sample_rate=audio.encoding.sample_rate,
            tags={**self.sound.tags, **audio.tags},
            warnings=tuple(dict.fromkeys(self.sound.warnings + audio.warnings)),
            _audio=audio,
            _stem=audio.name or self.sound._stem,
        )


def audio_of(sound: Sound) -> Audio:
    assert isinstance(sound._audio, Audio)
    return sound._audio


def title(sound: Sound) -> str:
    """How a message refers to a sound, after naming its source."""
    return sound.member or sound.name or f"the {sound.format} sound {sound._stem}"


class Findings:
    """All that one task found, in order."""

    def __init__(self) -> None:
        self.sounds: list[Sound | Incomplete] = []
        self.problems: list[Problem] = []
        self.facts: dict[Hashable, Any] = {}
        self.containers: set[str] = set()  # the ids of the archives and indexes met
        self.count = 0
        self._packed: list[bytes] = []

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.sounds[:0] = [sound for packed in self._packed for sound in pickle.loads(packed)]
        self._packed = []

    def problem(
        self, source: Source, offset: int | None, severity: Literal["error", "notice"], text: str
    ) -> None:
        place = source.data.part(offset or 0).file_offset if offset or source.member else offset
        message = f"{source.member}: {text}" if source.member else text
        self.problems.append(Problem(source.file, place, severity, message))

    def found(self, source: Source, signature: Signature, audio: Audio, offset: int | None) -> None:
        """A sound at `offset` in a source; with None, the sound that the source is."""
        if offset is None:
            name = source.stem or audio.name
            folder, stem = source.place, name or f"0x{source.data.start:08x}"
        else:
            name = audio.name
            folder, stem = (*source.place, source.name), name or f"0x{offset:08x}"
        self._add(self._sound(source, signature, audio, name, folder, stem))

    def indexed(self, index: Source, signature: Signature, item: Indexed) -> None:
        name, folder = item.audio.name, (*index.place, *item.folder)
        sound = self._sound(item.holder, signature, item.audio, name, folder, name or index.stem)
        self._add(Incomplete(sound, item.lookup) if item.lookup else sound)

    def _add(self, sound: Sound | Incomplete) -> None:
        self.count += 1
        self.sounds.append(sound)
        if len(self.sounds) == _PACK and may_die():
            # A worker only sends them on, and pickled they take a quarter of the memory.
            self._packed.append(pickle.dumps(self.sounds, pickle.HIGHEST_PROTOCOL))
            self.sounds = []

    def _sound(
        self,
        source: Source,
        signature: Signature,
        audio: Audio,
        name: str | None,
        folder: tuple[str, ...],
        stem: str,
    ) -> Sound:
        encoding, stream = audio.encoding, audio.stream
        sound = Sound(
            source.file,
            source.member,
            name,
            signature.id,
            encoding.codec or None,
            stream.file_offset,
            stream.size,
            encoding.channels or None,
            encoding.sample_rate or None,
            audio.frames,
            audio.extent,
            {**source.tags, **audio.tags} if audio.tags else source.tags,
            source.warnings + audio.warnings,
            audio,
            folder,
            stem,
        )
        if audio.extent == "truncated":
            message = f"{title(sound)} is cut short; only its first part is here. Get a fresh copy"
            self.problems.append(Problem(source.file, sound.offset, "error", message))
        return sound
