"""Applies the methods of `carver.discovery` to a source that no parser explains."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from carver import progress
from carver.discovery.anchors import Anchor, are_enough
from carver.discovery.compressed_streams import STREAM_MARKS, Stream, StreamSearch
from carver.discovery.marks import Marks
from carver.discovery.sampling import Range, size_of
from carver.errors import ReadError
from carver.parsing.audio import Audio
from carver.parsing.context import Options, context_at
from carver.parsing.results import Entry, Index, Members, assembled
from carver.problems import Code
from carver.scanner import kinds
from carver.scanner.bare_frames import SURE_SIZE, BareFrames
from carver.scanner.blobs import BlobSearch, Fault
from carver.scanner.hits import Found, gaps_between
from carver.scanner.matcher import Matcher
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


class UnknownData:
    def __init__(
        self, registry: Registry, options: Options, blobs: BlobSearch, is_fast: bool
    ) -> None:
        self._registry = registry
        self._options = options
        self._blobs = blobs
        self._is_fast = is_fast
        self._bare: BlobSearch | None = None
        self._frames = BareFrames(registry, options)
        self._kinds = (*STREAM_MARKS, *self._frames.kinds)

    def marks_in(self, source: Source) -> Marks:
        return Marks(source.data, self._kinds, self._is_fast)

    def explore(
        self,
        source: Source,
        ranges: Sequence[Range],
        found: list[Found],
        shut: set[str],
        marks: Marks,
    ) -> tuple[list[Found], Hit | None]:
        """What the search has found, with more sounds and with names; and the table, if any."""
        try:
            found = self._with_hidden(source, ranges, found, shut, marks)
            hits, table = self._named(source, [each for each in found if isinstance(each, Hit)])
        except ReadError:  # the search has reported it, and its hits must not be lost
            return found, None
        if table:
            return list(hits), table
        return [*hits, *(each for each in found if isinstance(each, Fault))], None

    def _with_hidden(
        self,
        source: Source,
        ranges: Sequence[Range],
        found: list[Found],
        shut: set[str],
        marks: Marks,
    ) -> list[Found]:
        """Adds compressed streams and bare frames to what the search has found."""
        size = source.data.size
        gaps = gaps_between(found, ranges, size)
        if size_of(gaps) < 64:
            return found
        found = self._with_streams(source, ranges, gaps, found, shut, marks)
        gaps = gaps_between(found, ranges, size)
        if (
            size_of(gaps) >= SURE_SIZE
            and not self._options.deep
            and self._frames.are_in(source, gaps, marks)
        ):
            if not self._bare:
                # Every frame matches, and hyperscan would call back into Python for each.
                matcher = Matcher(self._registry, ("sampled",), is_fast=False)
                self._bare = BlobSearch(self._registry, self._options, matcher)
            found = [*found, *_search(self._bare, source, gaps, shut)]
        return sorted(found, key=lambda each: size if each.offset is None else each.offset)

    def _with_streams(
        self,
        source: Source,
        ranges: Sequence[Range],
        gaps: list[Range],
        found: list[Found],
        shut: set[str],
        marks: Marks,
    ) -> list[Found]:
        search = self._stream_search(source, marks)
        is_program = kinds.by_content(source.data.head(HEAD))[0] == "program"
        streams = list(search.with_sound(gaps)) if search.is_worthwhile(gaps, is_program) else []
        starts = [each.start for each in streams]

        def is_inside(each: Found) -> bool:
            number = bisect_right(starts, each.offset or 0) - 1
            return number >= 0 and (each.offset or 0) < streams[number].end

        if any(map(is_inside, found)):
            # Deflate stores what it cannot shrink, so a sound's header can show through. The
            # stream wins, and such a false hit may have hidden the streams after it.
            streams = list(search.with_sound(ranges))
            outside = gaps_between(
                [_stream_hit(each, source) for each in streams], ranges, source.data.size
            )
            found = [each for each in found if each.offset == 0 and not is_inside(each)]
            found += _search(
                self._blobs, source, gaps_between(found, outside, source.data.size), shut
            )
        if search.refusal:
            offset, error = search.refusal
            found = [*found, Fault(offset, Code.NOT_OPENED(str(error)))]
        return [*found, *(_stream_hit(each, source) for each in streams)]

    def _stream_search(self, source: Source, marks: Marks) -> StreamSearch:
        context = context_at(source, self._options, 0)
        return StreamSearch(source.data, context, self._registry, marks)

    def _named(self, source: Source, hits: list[Hit]) -> Named:
        """Looks for a table that lists the sounds, or else for a name before each."""
        unnamed = Named(hits, None)
        hits = [clip for hit in hits for clip in _clips(source, hit)]
        sounds = [hit for hit in hits if _may_be_sound(hit)]
        if not sounds or not are_enough([self._anchor(hit) for hit in hits]):
            return unnamed
        from carver.discovery import headers, tables  # these load numpy

        data = source.data
        regions = tables.regions_in(
            data, gaps_between(hits, [(0, data.size)], data.size), len(hits)
        )
        groups = _groups(sounds, hits)
        for is_own in (True, False):
            candidates = regions if is_own else _neighbours(source)
            for group in groups:
                anchors = [self._anchor(hit) for hit in group]
                if table := tables.find_table(data, anchors, candidates, self._registry):
                    return self._archive_of(source, table, hits)
        for group in groups[:3]:
            if names := headers.find_names(
                data, [self._anchor(hit) for hit in group], self._registry
            ):
                renamed = {
                    hit.offset: _renamed(hit, name) for hit, name in zip(group, names, strict=True)
                }
                return Named([renamed.get(hit.offset, hit) for hit in hits], None)
        return unnamed

    def _anchor(self, hit: Hit) -> Anchor:
        extensions = hit.signature.extensions
        if isinstance(hit.result, Members) and _is_one_stream(hit):
            packing = hit.result.entries[0].packing
            head = packing.expand(hit.result.space).head(HEAD) if packing else b""
            extensions += tuple(e for each in self._registry.fitting(head) for e in each.extensions)
        elif isinstance(hit.result, Audio):  # a WAV can hold what the parser of .wem takes
            extensions += (hit.result.extension,)
        return Anchor(hit.offset, hit.end - hit.offset, extensions)

    def _archive_of(self, source: Source, table: Table, hits: list[Hit]) -> Named:
        by_start = {hit.offset: hit for hit in hits}
        starts = sorted(by_start)
        search = self._stream_search(source, self.marks_in(source))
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


def _search(blobs: BlobSearch, source: Source, ranges: list[Range], shut: set[str]) -> list[Found]:
    with progress.muted():  # these bytes have been counted
        return [
            each for start, end in ranges for each in blobs.hits(source, start, end, None, shut)
        ]


def _clips(source: Source, hit: Hit) -> list[Hit]:
    """Bare frames that run on from one sound into the next come as one hit."""
    if hit.signature.kind != "sound" or not isinstance(hit.result, Index):
        return [hit]
    audios = (each.audio for each in hit.result.sounds)
    return [
        Hit(hit.signature, each.stream.start - source.data.start, each, is_followed=True)
        for each in audios
    ]


def _stream_hit(stream: Stream, source: Source) -> Hit:
    size = stream.end - stream.start
    space = source.data.part(stream.start, size)
    entry = Entry(f"0x{stream.start:08x}", 0, size, assembled(stream.content))
    return Hit(STREAM, stream.start, Members([entry], space, size, game=False, search_gaps=False))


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


def _groups(sounds: list[Hit], hits: list[Hit]) -> list[list[Hit]]:
    """Sounds that lie inside other members are in no table, so each format is also tried alone."""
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
