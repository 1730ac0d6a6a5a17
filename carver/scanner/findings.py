"""Turns what parsers return into the records that callers see."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from carver.codecs import catalog
from carver.model import Problem, Resource, Sound, problem_of, title_of
from carver.parsing.audio import LOOP_TIME, Audio, loop_tags, undecodable
from carver.parsing.results import INSIDE, Indexed, LabelMap
from carver.problems import Code, Remark
from carver.scanner import kinds
from carver.scanner.labels import Placed, address_of
from carver.signatures.registry import Signature
from carver.sources.source import Source
from carver.sources.view import View, uncovered
from carver.workers.process import may_die

_PACK = 1000
_LARGE_MEMBER = 1 << 20  # a smaller one is explained well enough by its name in a directory


class Content(NamedTuple):
    """The bytes of a resource that lies inside another file."""

    stream: View
    checksum: int | None


class Unexplained(NamedTuple):
    file: str
    member: str | None
    size: int
    disk_size: int
    largest_run: View


class Findings:
    """All that one task found, in order."""

    def __init__(self) -> None:
        self.sounds: list[Sound] = []
        self.problems: list[Problem] = []
        self.labels: list[Placed] = []
        self.resources: list[Resource] = []
        self.unknowns: list[Unexplained] = []
        self.containers: set[str] = set()  # the ids of the archives and indexes met
        self.count = 0
        self._packed: list[bytes] = []

    def drain_sounds(self) -> Iterator[Sound]:
        """In order. Those that a worker packed are unpacked only now, when it has gone."""
        while self._packed:
            yield from pickle.loads(self._packed.pop(0))
        yield from self.sounds

    def problem(self, source: Source, offset: int | None, remark: Remark) -> None:
        place = source.data.part(offset or 0).file_offset if offset or source.member else offset
        self.problems.append(problem_of(remark, source.file, place, source.member))

    def labelled(self, source: Source, signature: Signature, labels: LabelMap) -> None:
        own = address_of(source.file, source.member) if labels else ()
        inside = [own, (*own[:-1], signature.side_folder)] if signature.side_folder else [own]
        for key, label in labels.items():
            for origin in inside if label.reach == INSIDE else [own[:-1]]:
                self.labels.append(Placed(key, label, origin, source.file, source.place))

    def found(self, source: Source, signature: Signature, audio: Audio, offset: int | None) -> None:
        """A sound at `offset` in a source; with None, the sound that the source is."""
        if offset is None:
            name = source.stem or audio.name
            folder, stem = source.place, name or f"0x{source.data.start:08x}"
            if source.keys:
                audio = audio._replace(keys=(*audio.keys, *source.keys))
            if source.checksum is not None and audio.stream.key == source.data.key:
                audio = audio._replace(checksum=source.checksum)
        else:
            name = audio.name
            folder, stem = (*source.place, source.name), name or f"0x{offset:08x}"
        self._add(source, source.within, signature, audio, name, folder, stem)

    def indexed(self, index: Source, signature: Signature, item: Indexed) -> None:
        audio, holder = item.audio, item.holder
        stem = audio.name or f"0x{(item.claim or audio.stream).start - holder.data.start:08x}"
        folder = (*index.place, *item.folder)
        self._add(holder, index.within, signature, audio, audio.name, folder, stem)

    def resource(
        self, source: Source, kind: str, type: str | None, explained: list[tuple[int, int]] | None
    ) -> None:
        """A file or member. If its type is unknown, so is all but the `explained` ranges."""
        if source.depth and source.stored is None:
            return  # the content of a shell, which is listed itself
        data = source.data
        self.resources.append(
            Resource(
                source=source.file,
                member=source.member,
                offset=data.file_offset,
                size=data.size,
                stored_size=(source.stored or data).size,
                kind=kind,
                type=type,
                _content=Content(data, source.checksum) if source.member else None,
                _folder=source.place,
                _stem=source.name,
                _within=source.within,
            )
        )
        is_unknown = type is None and (not source.member or data.size >= _LARGE_MEMBER)
        if explained is not None and is_unknown:
            self.unexplained(source, explained)

    def carved(self, source: Source, signature: Signature, start: int, end: int) -> None:
        data = source.data.part(start, end - start)
        if not data.size or signature.kind == "labels":
            return
        kind, type = kinds.by_signature(signature, data.head(16))
        self.resources.append(
            Resource(
                source=source.file,
                member=source.member,
                offset=data.file_offset,
                size=data.size,
                stored_size=data.size,
                kind=kind,
                type=type,
                _content=Content(data, None),
                _folder=(*source.place, source.name),
                _stem=f"0x{start:08x}{next(iter(signature.extensions), '.bin')}",
                _within=source.within,
                _is_carved=True,
            )
        )

    def unexplained(self, source: Source, explained: Iterable[tuple[int, int]]) -> None:
        data = source.data
        if runs := list(uncovered(explained, 0, data.size)):
            size = sum(end - start for start, end in runs)
            start, end = max(runs, key=lambda run: run[1] - run[0])
            on_disk = round(size * source.disk_size / data.size)
            sample = data.part(start, end - start)
            self.unknowns.append(Unexplained(source.file, source.member, size, on_disk, sample))

    def _add(
        self,
        source: Source,
        within: tuple[str, ...],
        signature: Signature,
        audio: Audio,
        name: str | None,
        folder: tuple[str, ...],
        stem: str,
    ) -> None:
        encoding, stream, tags = audio.encoding, audio.stream, source.tags
        if LOOP_TIME in tags:
            start = round(int(tags[LOOP_TIME]) * encoding.sample_rate / 1e6)
            tags = {key: value for key, value in tags.items() if key != LOOP_TIME}
            audio = audio._replace(tags={**audio.tags, **loop_tags(start, audio.frames or 0, None)})
        if audio.payload and (package := catalog.missing_package(encoding.codec)):
            why = f"decoding {encoding.codec} needs the package {package}"
            audio = undecodable(audio, f"{why} (try installing carver with Python 3.13)")
        sound = Sound(
            source=source.file,
            member=source.member,
            name=name,
            format=signature.id,
            codec=encoding.codec or None,
            offset=stream.file_offset,
            size=stream.size,
            channels=encoding.channels or None,
            sample_rate=encoding.sample_rate or None,
            frames=audio.frames,
            extent=audio.extent,
            tags={**tags, **audio.tags} if audio.tags else tags,
            warnings=source.warnings + audio.warnings,
            _audio=audio,
            _folder=folder,
            _stem=stem,
            _within=within,
        )
        if audio.extent == "truncated":
            cut = Code.SOUND_CUT(title_of(sound))
            self.problems.append(problem_of(cut, source.file, sound.offset))
        if audio.remark:
            self.problems.append(
                problem_of(audio.remark, source.file, sound.offset, title_of(sound))
            )
        self.count += 1
        self.sounds.append(sound)
        if len(self.sounds) == _PACK and may_die():
            # A worker only sends them on, and pickled they take a quarter of the memory.
            self._packed.append(pickle.dumps(self.sounds, pickle.HIGHEST_PROTOCOL))
            self.sounds = []
