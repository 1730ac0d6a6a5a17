"""Gives the hits in unknown data their names, from a table or from the bytes before each."""

from __future__ import annotations

from bisect import bisect_right
from typing import TYPE_CHECKING, NamedTuple

from carver.discovery.anchors import Anchor, are_enough
from carver.discovery.compressed_streams import StreamSearch
from carver.parsing.audio import Audio
from carver.parsing.results import Entry, Index, Members, assembled
from carver.scanner.hits import gaps_between
from carver.scanner.members import INFERRED
from carver.scanner.probing import Hit
from carver.signatures.registry import HEAD, Registry, unlisted
from carver.sources.source import Source
from carver.sources.view import uncovered
from carver.text import split_extension

if TYPE_CHECKING:
    from carver.discovery.tables import Region, Table

NAME_INFERRED = "name_inferred"  # the tag
STREAM = unlisted("stream")

_LARGEST_INDEX = 8 << 20
_FEW_FILES = 12


class Named(NamedTuple):
    """A source's hits, after their names have been looked for."""

    hits: list[Hit]
    table: Hit | None  # an archive of the hits that are not in `hits`, and of their like


class Naming:
    """For one source. The methods that it uses load numpy, so they are imported late."""

    def __init__(self, source: Source, registry: Registry, streams: StreamSearch) -> None:
        self._source = source
        self._registry = registry
        self._streams = streams

    def named(self, hits: list[Hit]) -> Named:
        clips = [clip for hit in hits for clip in clips_of(self._source, hit)]
        if not self._are_enough(clips):
            return Named(hits, None)
        return self.by_table(clips) or self._by_headers(clips) or Named(hits, None)

    def by_table(self, hits: list[Hit]) -> Named | None:
        from carver.discovery import tables

        data = self._source.data
        gaps = gaps_between(hits, [(0, data.size)], data.size)
        regions = tables.regions_in(data, gaps, len(hits))
        for is_own in (True, False):
            candidates = regions if is_own else _neighbours(self._source)
            for group in _groups(hits):
                anchors = [self._anchor(hit) for hit in group]
                if table := tables.find_table(data, anchors, candidates, self._registry):
                    return self._archive_of(table, hits)
        return None

    def _by_headers(self, hits: list[Hit]) -> Named | None:
        from carver.discovery import headers

        for group in _groups(hits)[:3]:
            anchors = [self._anchor(hit) for hit in group]
            if names := headers.find_names(self._source.data, anchors, self._registry):
                pairs = zip(group, names, strict=True)
                renamed = {hit.offset: _renamed(hit, name) for hit, name in pairs}
                return Named([renamed.get(hit.offset, hit) for hit in hits], None)
        return None

    def _are_enough(self, hits: list[Hit]) -> bool:
        return any(map(_may_be_sound, hits)) and are_enough([self._anchor(hit) for hit in hits])

    def _anchor(self, hit: Hit) -> Anchor:
        extensions = hit.signature.extensions
        if isinstance(hit.result, Members) and _is_one_stream(hit):
            packing = hit.result.entries[0].packing
            head = packing.expand(hit.result.space).head(HEAD) if packing else b""
            extensions += tuple(e for each in self._registry.fitting(head) for e in each.extensions)
        elif isinstance(hit.result, Audio):  # a WAV can hold what the parser of .wem takes
            extensions += (hit.result.extension,)
        return Anchor(hit.offset, hit.end - hit.offset, extensions)

    def _archive_of(self, table: Table, hits: list[Hit]) -> Named:
        by_start = {hit.offset: hit for hit in hits}
        starts = sorted(by_start)
        source, search = self._source, self._streams
        has_streams = any(hit.signature is STREAM for hit in hits)
        entries = []
        for name, start, size in table.members:
            # A member ends no sooner than the last hit that begins in it, if that end is sure.
            last = by_start[starts[max(bisect_right(starts, start + size - 1) - 1, 0)]]
            is_guessed = isinstance(last.result, Audio) and last.result.extent != "exact"
            if start <= last.offset < start + size and not is_guessed:
                size = max(size, last.end - start)
            entry = Entry(
                name or f"0x{start:08x}", start, size, tags={NAME_INFERRED: "table"} if name else {}
            )
            hit = by_start.get(start)
            if hit and hit.signature is STREAM and isinstance(hit.result, Members):
                entry = entry._replace(packing=hit.result.entries[0].packing)
            elif has_streams and not hit and (stream := search.at(start, source.data.size)):
                entry = entry._replace(size=stream.end - start, packing=assembled(stream.content))
            entries.append(entry)
        entries.sort(key=lambda entry: entry.offset)
        owned = [(each.offset, each.offset + each.size) for each in entries]
        free = list(uncovered(owned, 0, source.data.size))
        edges = [edge for gap in free for edge in gap]
        others = [hit for hit in hits if bisect_right(edges, hit.offset) % 2]
        members = Members(entries, source.data, source.data.size, search_gaps=False)
        explained = [*owned, *([table.span] if table.span else [])]
        return Named(others, Hit(INFERRED, 0, members._replace(unsearched=explained)))


def clips_of(source: Source, hit: Hit) -> list[Hit]:
    """Bare frames that run on from one sound into the next come as one hit."""
    if hit.signature.kind != "sound" or not isinstance(hit.result, Index):
        return [hit]
    audios = (each.audio for each in hit.result.sounds)
    return [
        Hit(hit.signature, each.stream.start - source.data.start, each, is_followed=True)
        for each in audios
    ]


def _is_one_stream(hit: Hit) -> bool:
    return (
        isinstance(hit.result, Members)
        and len(hit.result.entries) == 1
        and (hit.signature is STREAM or hit.signature.solid)
    )


def _may_be_sound(hit: Hit) -> bool:
    return isinstance(hit.result, Audio | Index) or (
        isinstance(hit.result, Members) and hit.signature.kind != "resource"
    )


def _groups(hits: list[Hit]) -> list[list[Hit]]:
    """Sounds that lie inside other members are in no table, so each format is also tried alone."""
    sounds = [hit for hit in hits if _may_be_sound(hit)]
    by_format: dict[str, list[Hit]] = {}
    for hit in sounds:
        by_format.setdefault(hit.signature.id, []).append(hit)
    largest = sorted(by_format.values(), key=len, reverse=True)[:2]
    groups: list[list[Hit]] = []
    for group in (sounds, *largest, hits):  # pictures help where the sounds are few
        if all(len(group) != len(each) or group[0] is not each[0] for each in groups):
            groups.append(group)
    return groups


def _neighbours(source: Source) -> list[Region]:
    from carver.discovery.tables import Region

    folder = source.folder
    others = folder.with_stem(source.stem)
    if len(others) < 2 and len(folder.names_ending(("",))) <= _FEW_FILES:
        others = folder.with_extension("")
    usable = (
        each for each in others if each.name != source.name and each.data.size <= _LARGEST_INDEX
    )
    return [Region(each.data, None) for each in usable][:_FEW_FILES]


def _renamed(hit: Hit, name: str | None) -> Hit:
    result = hit.result
    if not name:
        return hit
    tags = {NAME_INFERRED: "header"}
    if isinstance(result, Audio):
        stem, extension = split_extension(name.replace("\\", "/").rpartition("/")[2])
        name = stem if extension and stem else name  # without an extension, it may be a title
        return hit._replace(result=result._replace(name=name, tags={**result.tags, **tags}))
    if isinstance(result, Members) and _is_one_stream(hit):
        entry = result.entries[0]._replace(path=name, tags=tags)
        return hit._replace(result=result._replace(entries=[entry]))
    return hit
