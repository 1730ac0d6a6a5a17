"""Makes the records that callers see from the rows of a scan."""

from __future__ import annotations

import marshal
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carver.model import (
    Decodable,
    Problem,
    Resource,
    Samples,
    Sound,
    content_of,
    decodable_of,
    described_anew,
    revised,
    sounds_from_columns,
)
from carver.parsing.audio import Audio
from carver.scanner import rows
from carver.scanner.coverage import Unexplained
from carver.scanner.rounds import Scan
from carver.signatures.registry import Registry
from carver.sources.disk import InputFile
from carver.sources.recipes import Book
from carver.sources.view import View


class Survey(NamedTuple):
    """All that is in the input, before any selection."""

    sounds: list[Sound]
    problems: list[Problem]
    files: list[InputFile]
    containers: set[str]
    registry: Registry
    resources: list[Resource]
    unknowns: list[Unexplained]
    uses_cache: bool = False
    paths: Sequence[str] = ()  # that were scanned; none if the caller chose the sounds
    hashed_paths: tuple[str, ...] = ()  # as they are shown, if the sounds have hashes


class Content(NamedTuple):
    """The bytes of a resource that lies inside another file."""

    stream: View
    checksum: int | None


class _Description:
    """What a `Sound` is decoded from."""

    __slots__ = ()

    def whole(self, sound: Sound) -> Audio:
        raise NotImplementedError

    def chunks(self, sound: Sound, frames: int | None) -> Iterator[Samples]:
        from carver.decode.samples import chunks

        return chunks(self.whole(sound), frames)

    def alone(self, sound: Sound) -> Decodable:
        return _Unpacked(self.whole(sound))


class _Packed(_Description):
    __slots__ = ("_book", "_packed")

    def __init__(self, book: Book, packed: bytes) -> None:
        self._book = book
        self._packed = packed

    def whole(self, sound: Sound) -> Audio:
        return rows.unpack(self._book, self._packed, sound.offset, sound.size, sound.frames)


class _Unpacked(_Description):
    __slots__ = ("_audio",)

    def __init__(self, audio: Audio) -> None:
        self._audio = audio

    def whole(self, sound: Sound) -> Audio:
        return self._audio


_last: tuple[Sound, Audio] | None = None  # one sound is asked about several times in a row


def audio_of(sound: Sound) -> Audio:
    global _last
    last = _last
    if last is None or last[0] is not sound:
        last = _last = sound, decodable_of(sound).whole(sound)
    return last[1]


def with_audio(sound: Sound, audio: Audio) -> Sound:
    return described_anew(sound, _Unpacked(audio))


def with_warning(sound: Sound, warning: str) -> Sound:
    return revised(sound, warnings=(*sound.warnings, warning))


def stream_of(subject: Sound | Resource) -> View:
    held = content_of(subject) if isinstance(subject, Resource) else audio_of(subject)
    stream: View = held.stream
    return stream


def survey_of(
    scan: Scan, files: list[InputFile], problems: list[Problem], registry: Registry, resources: bool
) -> Survey:
    """This empties `scan`, so that its rows and the records are never all in memory at once."""
    found = Survey(
        [], problems + scan.problems, files, scan.containers, registry, [], scan.unknowns
    )
    scan.batches.reverse()
    while scan.batches:
        batch = scan.batches.pop()
        book = Book(batch.recipes)
        found.sounds.extend(sounds_in(batch, book))
        if resources:
            found.resources.extend(_resource(book, row) for row in marshal.loads(batch.resources))
    return found


def sounds_in(batch: rows.Batch, book: Book) -> list[Sound]:
    columns = list(zip(*marshal.loads(batch.sounds), strict=True))
    if not columns:
        return []
    shared = {packed: _Packed(book, packed) for packed in set(columns[rows.PACKED])}
    columns[rows.PACKED] = tuple(map(shared.__getitem__, columns[rows.PACKED]))
    return sounds_from_columns(columns)


def _resource(book: Book, row: rows.ResourceRow) -> Resource:
    values = list(row)
    if values[rows.CONTENT]:
        store, start, size, checksum = values[rows.CONTENT]
        values[rows.CONTENT] = Content(View(book.object_at(store), start, size), checksum)
    return Resource(*values)
