"""Turns what parsers return into rows."""

from __future__ import annotations

import marshal
from collections.abc import Hashable
from typing import Any, NamedTuple

from carver.decode.backends import missing_package
from carver.formats import extensions
from carver.helpers import VGMSTREAM
from carver.model import Problem, problem_of
from carver.parsing.audio import LOOP_TIME, Audio, loop_tags, undecodable
from carver.parsing.context import Options
from carver.parsing.results import Indexed, LabelMap
from carver.problems import Code, Remark
from carver.scanner import kinds
from carver.scanner.coverage import Unexplained
from carver.scanner.labels import LabelFile, label_file
from carver.scanner.rows import Batch, Packer, ResourceRow, SoundRow
from carver.signatures.registry import Signature
from carver.sources import solid
from carver.sources.source import Source
from carver.sources.view import View

Order = tuple[int, int]  # the number of a file, and of a section of it
Keys = dict[int, tuple[Hashable, ...]]  # under which labels may be found, by the sound's number


class Found(NamedTuple):
    """Findings that are finished, in the form in which a worker sends them."""

    order: Order
    batch: Batch
    keys: Keys
    problems: list[Problem]
    labels: list[LabelFile]
    containers: set[str]
    unknowns: list[Unexplained]


class Marks(NamedTuple):
    """How long each list of findings was at some moment."""

    sounds: int
    problems: int
    unknowns: int
    resources: int


class Findings:
    """All that is found in one stretch of the scan, in order."""

    def __init__(self, order: Order, options: Options) -> None:
        self.order = order
        self.sounds: list[SoundRow] = []
        self.problems: list[Problem] = []
        self.containers: set[str] = set()  # the ids of the archives and indexes met
        self._options = options
        self._packer = Packer()
        self._keys: Keys = {}
        self._numbers: dict[int | None, int | None] = {}  # equal ones become one object
        self._labels: list[LabelFile] = []
        self._resources: list[ResourceRow] = []
        self.unknowns: list[Unexplained] = []

    @property
    def marks(self) -> Marks:
        return Marks(len(self.sounds), len(self.problems), len(self.unknowns), len(self._resources))

    def unread(self, source: Source, start: Marks) -> None:
        """carver has no reader for this source. Any findings in it follow `start`."""
        is_silent = (start.sounds, start.problems) == (len(self.sounds), len(self.problems))
        if is_silent and source.extension in extensions.FOR_VGMSTREAM:
            self.problem(source, None, Code.NEEDS_VGMSTREAM("1 file", VGMSTREAM.advice))

    def _undecoded(self, source: Source, audio: Audio, start: Marks) -> None:
        """carver has no decoder for the last sound. Its notice follows `start`."""

    def finished(self) -> Found:
        lists = marshal.dumps(self.sounds), marshal.dumps(self._resources)
        batch = Batch(self._packer.book.recipes, *lists)
        return Found(
            self.order,
            batch,
            self._keys,
            self.problems,
            self._labels,
            self.containers,
            self.unknowns,
        )

    def problem(self, source: Source, offset: int | None, remark: Remark) -> None:
        place = source.data.part(offset or 0).file_offset if offset or source.member else offset
        self.problems.append(problem_of(remark, source.file, place, source.member))

    def labels(self, source: Source, signature: Signature, labels: LabelMap) -> None:
        if labels:
            self._labels.append(label_file(source, signature.side_folder, labels))

    def whole_sound(self, source: Source, signature: Signature, audio: Audio) -> None:
        """The sound that a file or member is."""
        name = source.stem or audio.name
        if source.checksum is not None and is_all_of(source.data, audio.stream):
            audio = audio._replace(checksum=source.checksum)
        stem = name or f"0x{source.data.start:08x}"
        self._add(source, source.within, signature, audio, name, source.place, stem, source.keys)

    def inner_sound(self, source: Source, signature: Signature, audio: Audio, offset: int) -> None:
        """A sound that the search found inside a file or member."""
        folder, stem = (*source.place, source.name), audio.name or f"0x{offset:08x}"
        self._add(source, source.within, signature, audio, audio.name, folder, stem, ())

    def indexed_sound(self, index: Source, signature: Signature, item: Indexed) -> None:
        audio, holder = item.audio, item.holder
        stem = audio.name or f"0x{(item.claim or audio.stream).start - holder.data.start:08x}"
        folder = (*index.place, *item.folder)
        self._add(holder, index.within, signature, audio, audio.name, folder, stem, ())

    def resource(self, source: Source, kind: str, type: str | None) -> None:
        """A file or member."""
        if source.depth and source.stored is None:
            return  # the content of a shell, which is listed itself
        data = source.data
        content = self._content(data, source.checksum) if source.member else None
        place = (
            source.file,
            source.member,
            data.file_offset,
            data.size,
            (source.stored or data).size,
        )
        self._resources.append(
            (*place, kind, type, content, source.place, source.name, source.within, False)
        )

    def carved_resource(self, source: Source, signature: Signature, start: int, end: int) -> None:
        data = source.data.part(start, end - start)
        if not data.size or signature.kind == "labels":
            return
        kind, type = kinds.by_signature(signature, data.head(16))
        place = (source.file, source.member, data.file_offset, data.size, data.size)
        name = f"0x{start:08x}{next(iter(signature.extensions), '.bin')}"
        folder = (*source.place, source.name)
        self._resources.append(
            (*place, kind, type, self._content(data, None), folder, name, source.within, True)
        )

    def _content(self, data: View, checksum: int | None) -> tuple[Any, ...]:
        if self._options.reads_again and not self._options.sounds:
            solid.keep_for_later(data)
        return self._packer.pack_range(data, checksum)

    def _add(
        self,
        source: Source,
        within: tuple[str, ...],
        signature: Signature,
        audio: Audio,
        name: str | None,
        folder: tuple[str, ...],
        stem: str,
        keys: tuple[Hashable, ...],
    ) -> None:
        encoding, stream, tags = audio.encoding, audio.stream, source.tags
        if tags and LOOP_TIME in tags:
            start = round(int(tags[LOOP_TIME]) * encoding.sample_rate / 1e6)
            tags = {key: value for key, value in tags.items() if key != LOOP_TIME}
            audio = audio._replace(tags={**audio.tags, **loop_tags(start, audio.frames or 0, None)})
        if audio.payload and (package := missing_package(encoding.codec)):
            why = f"decoding {encoding.codec} needs the package {package}"
            audio = undecodable(audio, f"{why} (try installing carver with Python 3.13)")
        offset = stream.store.file_offset(stream.start)
        if offset is None and self._options.reads_again:
            solid.keep_for_later(stream)
        start_of_remark = None
        if audio.extent == "truncated" or audio.remark:
            title = source.member or name or f"the {signature.id} sound {stem}"
            if audio.extent == "truncated":
                self.problems.append(problem_of(Code.SOUND_CUT(title), source.file, offset))
            if audio.remark:
                start_of_remark = self.marks
                self.problems.append(problem_of(audio.remark, source.file, offset, title))
        if keys or audio.keys:
            self._keys[len(self.sounds)] = (*audio.keys, *keys)
        self.sounds.append(
            (
                source.file,
                source.member,
                name,
                signature.id,
                encoding.codec or None,
                offset,
                self._numbers.setdefault(stream.size, stream.size),
                encoding.channels or None,
                encoding.sample_rate or None,
                self._numbers.setdefault(audio.frames, audio.frames),
                audio.extent,
                {**tags, **audio.tags} if audio.tags else tags,
                source.warnings + audio.warnings,
                self._packer.pack(audio, offset),
                folder,
                stem,
                within,
            )
        )
        if start_of_remark and audio.remark and audio.remark.code is Code.NOT_DECODED:
            self._undecoded(source, audio, start_of_remark)


def is_all_of(data: View, part: View) -> bool:
    return part is data or part.key == data.key
