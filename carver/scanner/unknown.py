"""Applies the methods of `carver.discovery` to a source that no parser explains."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property, partial

from carver import progress
from carver.discovery.compressed_streams import STREAM_MARKS, Stream, StreamSearch
from carver.discovery.marks import Marks
from carver.discovery.sampling import Range, size_of
from carver.errors import ReadError
from carver.parsing.context import Options, context_at
from carver.parsing.results import Entry, Members, assembled
from carver.problems import Code
from carver.scanner import kinds
from carver.scanner.bare_frames import SURE_SIZE, BareFrames
from carver.scanner.blobs import BlobSearch, Fault
from carver.scanner.hits import Found, gaps_between
from carver.scanner.matcher import Matcher
from carver.scanner.naming import STREAM, Named, Naming, clips_of
from carver.scanner.probing import Hit
from carver.signatures.registry import HEAD, Registry
from carver.sources.source import Source
from carver.sources.view import uncovered

_SMALLEST_GAPS = 64
_TRIAL = 2 << 20  # of many bare clips, those in so many bytes are tried first for a table
_FEWEST_IN_TRIAL = 64


class UnknownData:
    def __init__(
        self, registry: Registry, options: Options, blobs: BlobSearch, is_fast: bool
    ) -> None:
        self._registry = registry
        self._options = options
        self._blobs = blobs
        self._is_fast = is_fast
        self._frames = BareFrames(registry, options)
        self._kinds = (*STREAM_MARKS, *self._frames.kinds)

    @cached_property
    def _bare(self) -> BlobSearch:
        matcher = Matcher(self._registry, ("sampled",), is_fast=False)
        return BlobSearch(self._registry, self._options, matcher)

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
        if not found and self._frames.kinds and marks.are_none:
            return found, None
        size = source.data.size
        try:
            gaps = gaps_between(found, ranges, size)
            if size_of(gaps) >= _SMALLEST_GAPS:
                found = self._with_streams(source, ranges, gaps, found, shut, marks)
                gaps = gaps_between(found, ranges, size)
            start = self._some_bare_start(source, gaps, marks)
            if start is not None:
                if named := self._by_trial(source, gaps, start, found, shut):
                    return list(named.hits), named.table
                found = [*found, *_search(self._bare, source, gaps, shut)]
            if not found:
                return found, None
            found = sorted(found, key=lambda each: size if each.offset is None else each.offset)
            hits, table = self._naming(source).named(_hits_among(found))
        except ReadError:  # the search has reported it, and its hits must not be lost
            return found, None
        if table:
            return list(hits), table
        return [*hits, *(each for each in found if isinstance(each, Fault))], None

    def _some_bare_start(self, source: Source, gaps: list[Range], marks: Marks) -> int | None:
        if self._options.deep or size_of(gaps) < SURE_SIZE:  # a deep search has found them all
            return None
        return self._frames.some_start(source, gaps, marks)

    def _by_trial(
        self, source: Source, gaps: list[Range], start: int, found: list[Found], shut: set[str]
    ) -> Named | None:
        """The table that a few bare clips lead to, if it lists nearly all of the gaps.

        Its members are parsed anyway, so this spares finding each of them first.
        """
        if size_of(gaps) < 4 * _TRIAL:
            return None
        end = min(start + _TRIAL, next(last for _, last in gaps if last > start))
        some = self._bare_clips(source, [(start, end)], shut)[1:-1]  # those two may be cut
        if len(some) < _FEWEST_IN_TRIAL:
            return None
        known = [clip for hit in _hits_among(found) for clip in clips_of(source, hit)]
        named = self._naming(source).by_table(sorted(known + some, key=lambda hit: hit.offset))
        if not (named and named.table and isinstance(named.table.result, Members)):
            return None
        size = source.data.size
        unlisted = uncovered([*named.table.result.unsearched, *uncovered(gaps, 0, size)], 0, size)
        left = gaps_between(named.hits, list(unlisted), size)
        if size_of(left) > size_of(gaps) / 10:
            return None
        hits = named.hits + self._bare_clips(source, left, shut)
        return Named(sorted(hits, key=lambda hit: hit.offset), named.table)

    def _bare_clips(self, source: Source, ranges: list[Range], shut: set[str]) -> list[Hit]:
        hits = _hits_among(_search(self._bare, source, ranges, shut))
        return [clip for hit in hits for clip in clips_of(source, hit)]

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
        is_worthwhile = search.is_worthwhile(gaps, partial(_is_program, source))
        streams = list(search.with_sound(gaps)) if is_worthwhile else []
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

    def _naming(self, source: Source) -> Naming:
        return Naming(source, self._registry, self._stream_search(source, self.marks_in(source)))


def _is_program(source: Source) -> bool:
    return kinds.by_content(source.data.read(0, HEAD))[0] == "program"


def _hits_among(found: list[Found]) -> list[Hit]:
    return [each for each in found if isinstance(each, Hit)]


def _search(blobs: BlobSearch, source: Source, ranges: list[Range], shut: set[str]) -> list[Found]:
    with progress.muted():  # these bytes have been counted
        return [
            each for start, end in ranges for each in blobs.hits(source, start, end, None, shut)
        ]


def _stream_hit(stream: Stream, source: Source) -> Hit:
    size = stream.end - stream.start
    space = source.data.part(stream.start, size)
    entry = Entry(f"0x{stream.start:08x}", 0, size, assembled(stream.content))
    return Hit(STREAM, stream.start, Members([entry], space, size, game=False, search_gaps=False))
