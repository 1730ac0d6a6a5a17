"""The records of what a scan finds: sounds, resources and problems."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import repeat
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, TypeAlias

from carver.problems import Message, Remark, cause_of
from carver.text import valid_unicode

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

SCHEMA = 1

Samples: TypeAlias = "NDArray[np.int16]"
Extent: TypeAlias = Literal["exact", "estimated", "truncated"]
Tags: TypeAlias = Mapping[str, str | int]

# The tags that formats set. docs/json.md explains them, and --name can use them.
TEXT_TAGS = (
    "label",
    "subtitle",
    "location",
    "dialog",
    "platform",
    "prefix",
    "language",
    "title",
    "artist",
    "album",
    "date",
    "genre",
    "id",
    "name_inferred",
    "content",
    "transcript",
    "spoken_language",
)
NUMBER_TAGS = ("level", "instance", "index", "ticks", "track", "loop_start", "loop_end")
CONTENTS = ("speech", "music", "effect")


class Encoding(NamedTuple):
    """All that a decoder needs to know about a stream."""

    codec: str
    channels: int
    sample_rate: int
    block_size: int = 0
    start: tuple[int, ...] = ()  # each channel's first predictor
    coefficients: tuple[int, ...] = ()  # MS ADPCM's pairs, flattened; empty for the usual seven
    steps: str = "auto"  # the step table of byte-coded WSS
    bits: int = 0  # of a lossless codec's samples, where its name does not say
    track: int = 0  # among a movie's soundtracks
    irregular: bool = False  # PyAV reads the file, even if the codec has another decoder
    container: str = ""  # FFmpeg's name for the file, if that is not the codec's usual one
    is_uncounted: bool = False  # the length is a header's estimate, so decoding is not cut to it
    skip: int = 0  # frames at the start that are only the encoder's delay
    key: Any = None  # the user's, if the decoder needs it; it shows only as a digest


class Decodable(Protocol):
    """What decoding needs besides a sound's own fields. Many sounds may share one."""

    def whole(self, sound: Sound) -> Any: ...

    def chunks(self, sound: Sound, frames: int | None) -> Iterator[Samples]: ...

    def alone(self, sound: Sound) -> Decodable:
        """One that is small to pickle, because it serves only this sound."""


class Saving(Protocol):
    """Makes the file of one record. That takes the layers above, so the API puts it in place."""

    def read(self, subject: Sound | Resource) -> bytes: ...

    def save(self, sound: Sound, path: str | os.PathLike[str]) -> str: ...


_saving: Saving


def use_for_saving(saving: Saving) -> None:
    global _saving
    _saving = saving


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
    _within: tuple[str, ...] = field(default=(), repr=False, compare=False)
    hash: str | None = field(default=None, repr=False, compare=False)

    def __reduce__(self) -> tuple[type[Sound], tuple[Any, ...]]:
        return Sound, (*_public_fields(self), self._audio.alone(self), *_later_fields(self))

    @property
    def duration(self) -> float | None:
        """The length in seconds, where it is known."""
        if self.frames is None or not self.sample_rate:
            return None
        return self.frames / self.sample_rate

    def chunks(self, frames: int | None = None) -> Iterator[Samples]:
        """Decode piece by piece, into int16 arrays of shape (at most `frames`, channels)."""
        return self._audio.chunks(self, frames)

    def decode(self) -> Samples:
        """Decode the whole sound into an int16 array of shape (frames, channels)."""
        import numpy as np

        return np.concatenate([np.empty((0, self.channels or 1), np.int16), *self.chunks()])

    def read(self) -> bytes:
        """The bytes of the file that `extract` would write."""
        return _saving.read(self)

    def save(self, path: str | os.PathLike[str]) -> str:
        """Write one file, and give its path.

        The extension chooses the form: .wav, .flac, .mp3, .opus, or the one that `extract` would
        use. That one is added to a path that has none.
        """
        return _saving.save(self, path)

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            "source": valid_unicode(self.source),
            "member": self.member and valid_unicode(self.member),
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
            "tags": {key: _valid(value) for key, value in self.tags.items()},
            "warnings": list(self.warnings),
        }
        if self.hash:
            values["hash"] = self.hash
        return values


def sounds_from_columns(columns: Sequence[Sequence[Any]]) -> list[Sound]:
    """A column for each field but the hash. It is three times as fast as a call for each row."""
    sounds = list(map(object.__new__, repeat(Sound, len(columns[0]))))
    for each, column in zip(fields(Sound), (*columns, repeat(None)), strict=True):
        deque(map(getattr(Sound, each.name).__set__, sounds, column), 0)
    return sounds


def _valid(value: str | int) -> str | int:
    return valid_unicode(value) if isinstance(value, str) else value


_public_fields = attrgetter(*(each.name for each in fields(Sound) if each.compare))
_later_fields = attrgetter("_folder", "_stem", "_within", "hash")


@dataclass(frozen=True, slots=True)
class Resource:
    """A loose file, a member, or something carved from a blob. docs/json.md explains each field."""

    source: str
    member: str | None
    offset: int | None
    size: int
    stored_size: int
    kind: str
    type: str | None
    _content: Any = field(repr=False, compare=False)  # None for a loose file
    _folder: tuple[str, ...] = field(repr=False, compare=False)
    _stem: str = field(repr=False, compare=False)  # here with its extension
    _within: tuple[str, ...] = field(repr=False, compare=False)
    _is_carved: bool = field(default=False, repr=False, compare=False)

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return Resource, _resource_fields(self)

    def read(self) -> bytes:
        """Its bytes, expanded if they are compressed."""
        return _saving.read(self)

    def to_json(self) -> dict[str, Any]:
        return {
            "source": valid_unicode(self.source),
            "member": self.member and valid_unicode(self.member),
            "offset": self.offset,
            "size": self.size,
            "stored_size": self.stored_size,
            "kind": self.kind,
            "type": self.type,
        }


_resource_fields = attrgetter(*(each.name for each in fields(Resource)))
KINDS = ("audio", "video", "image", "text", "font", "program", "archive", "other")


# The rest of carver reaches the private fields through these.
def decodable_of(sound: Sound) -> Decodable:
    return sound._audio


def content_of(resource: Resource) -> Any:
    return resource._content


def is_carved(resource: Resource) -> bool:
    return resource._is_carved


def place_of(found: Sound | Resource) -> tuple[str, ...]:
    """Its folders in a mirror of the install, where an archive is a folder too."""
    return found._folder


def folder_of(sound: Sound) -> str:
    """Its folder in a mirror of the install, where an archive is a folder too."""
    return valid_unicode("/".join(place_of(sound))) or "."


def stem_of(found: Sound | Resource) -> str:
    return found._stem


def containers_of(found: Sound | Resource) -> tuple[str, ...]:
    """The formats of the archives around it."""
    return found._within


def path_of(found: Sound | Resource) -> str:
    return valid_unicode("/".join((*found._folder, found._stem)))


def title_of(found: Sound | Resource) -> str:
    """How a message refers to it, after naming its source."""
    if isinstance(found, Resource):
        return found.member or found._stem
    return found.member or found.name or f"the {found.format} sound {found._stem}"


def tagged(sound: Sound, tags: Tags) -> Sound:
    return revised(sound, tags={**sound.tags, **tags})


def described_anew(sound: Sound, description: Decodable) -> Sound:
    """As `revised`, in a third of the time, which counts where it is done to every sound."""
    return Sound(*_public_fields(sound), description, *_later_fields(sound))  # type: ignore[call-arg]


def revised(sound: Sound, **changes: Any) -> Sound:
    return replace(sound, **changes)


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


def problem_of(
    remark: Remark, source: str, offset: int | None = None, member: str | None = None
) -> Problem:
    return Problem(source, offset, remark.severity, Message.of(remark, member))


def place_of_problem(problem: Problem, source: str = "") -> str:
    source = source or problem.source
    return f"{source} at {problem.offset:#x}" if problem.offset else source


def like_problems(problems: Iterable[Problem]) -> list[list[Problem]]:
    """Those with one cause together, in the order of their first."""
    groups: dict[str, list[Problem]] = {}
    for problem in problems:
        groups.setdefault(cause_of(problem.message), []).append(problem)
    return list(groups.values())
