"""The records that carver hands to its callers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, TypeAlias

from carver.text import valid_unicode

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

SCHEMA = 1

Samples: TypeAlias = "NDArray[np.int16]"
Extent: TypeAlias = Literal["exact", "estimated", "truncated"]
Tags: TypeAlias = Mapping[str, str | int]


class Encoding(NamedTuple):
    """All that a decoder needs to know about a stream."""

    codec: str
    channels: int
    sample_rate: int
    block_size: int = 0
    start: tuple[int, ...] = ()  # each channel's first predictor
    coefficients: tuple[int, ...] = ()  # MS ADPCM's pairs, flattened; empty for the usual seven
    steps: str = "auto"  # the step table of byte-coded WSS


class Decodable(Protocol):
    def chunks(self, frames: int | None) -> Iterator[Samples]: ...


@dataclass(frozen=True, slots=True)
class Sound:
    """Where one sound's bytes are and how they are coded. docs/json.md explains each field."""

    source: str
    member: str | None
    name: str | None
    format: str
    codec: str | None
    offset: int | None
    size: int
    channels: int | None
    sample_rate: int | None
    frames: int | None
    extent: Extent
    tags: Tags = field(hash=False)
    warnings: tuple[str, ...]
    _audio: Decodable = field(repr=False, compare=False)
    # Where the sound belongs in a mirror of the install, before names are made safe.
    _folder: tuple[str, ...] = field(repr=False, compare=False)
    _stem: str = field(repr=False, compare=False)

    def __reduce__(self) -> tuple[type[Sound], tuple[Any, ...]]:
        return Sound, _sound_fields(self)  # several times faster than a dataclass's own

    @property
    def duration(self) -> float | None:
        """The length in seconds, where it is known."""
        if self.frames is None or not self.sample_rate:
            return None
        return self.frames / self.sample_rate

    def chunks(self, frames: int | None = None) -> Iterator[Samples]:
        """Decode piece by piece, into int16 arrays of shape (at most `frames`, channels)."""
        return self._audio.chunks(frames)

    def decode(self) -> Samples:
        """Decode the whole sound into an int16 array of shape (frames, channels)."""
        import numpy as np

        return np.concatenate([np.empty((0, self.channels or 1), np.int16), *self.chunks()])

    def to_json(self) -> dict[str, Any]:
        return {
            "source": valid_unicode(self.source),
            "member": self.member,
            "name": self.name and valid_unicode(self.name),
            "format": self.format,
            "codec": self.codec,
            "offset": self.offset,
            "size": self.size,
            "channels": self.channels,
            "sample_rate": self.sample_rate,
            "frames": self.frames,
            "duration": self.duration,
            "extent": self.extent,
            "tags": dict(self.tags),
            "warnings": list(self.warnings),
        }


_sound_fields = attrgetter(*(each.name for each in fields(Sound)))


class Problem(NamedTuple):
    """Something that went wrong (an error) or that carver left alone (a notice)."""

    source: str
    offset: int | None
    severity: Literal["error", "notice"]
    message: str

    def to_json(self) -> dict[str, Any]:
        return {
            "source": valid_unicode(self.source),
            "offset": self.offset,
            "severity": self.severity,
            "message": valid_unicode(self.message),
        }


@dataclass(frozen=True)
class Format:
    """One entry of the loaded signatures."""

    id: str
    kind: str  # sound, archive, index or notice
    description: str
    games: tuple[str, ...]
    extensions: tuple[str, ...]


@dataclass(frozen=True)
class ScanResult:
    """The sounds that were found and selected, and all that was wrong with the input."""

    sounds: tuple[Sound, ...]
    problems: tuple[Problem, ...]

    @property
    def ok(self) -> bool:
        """Whether there was no error. Notices and warnings do not count."""
        return all(problem.severity != "error" for problem in self.problems)

    @property
    def duration(self) -> float:
        """The seconds of all sounds whose length is known."""
        return sum(sound.duration or 0.0 for sound in self.sounds)

    def to_json(self) -> dict[str, Any]:
        return self._document([sound.to_json() for sound in self.sounds])

    def _document(self, sounds: Iterable[dict[str, Any]]) -> dict[str, Any]:
        """Given an iterator, the sounds need never be in memory all at once."""
        problems = [problem.to_json() for problem in self.problems]
        return {"schema": SCHEMA, "sounds": sounds, "problems": problems}


@dataclass(frozen=True)
class ExtractResult(ScanResult):
    """What `extract` or `carve` did with the selected sounds."""

    directory: str
    outputs: tuple[str | None, ...]  # for each sound, relative to `directory`; None if it failed
    written: int
    skipped: int  # files that an earlier run had finished

    def to_json(self) -> dict[str, Any]:
        document = super().to_json()
        for sound, output in zip(document["sounds"], self.outputs, strict=True):
            sound["output"] = output
        return document
