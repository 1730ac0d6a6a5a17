"""The order in which bytes that no parser explains are searched, explored and accounted for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, Protocol

from carver import progress
from carver.errors import ReadError
from carver.parsing.context import Options
from carver.parsing.results import Members
from carver.problems import Code
from carver.scanner.blobs import BlobSearch
from carver.scanner.coverage import Known, unexplained
from carver.scanner.findings import Findings
from carver.scanner.hits import Found, gaps_between
from carver.scanner.probing import Hit
from carver.signatures.registry import Registry
from carver.sources.source import Source
from carver.sources.view import uncovered

if TYPE_CHECKING:
    from carver.discovery.marks import Marks
    from carver.scanner.raw_sound import RawSound
    from carver.scanner.unknown import UnknownData

Ranges = list[tuple[int, int]]

_MOST_HELD = 100_000  # hits in one source; with more, no names are looked for


class Recording(Protocol):
    """What this needs of the scanner."""

    findings: Findings

    def search(
        self,
        source: Source,
        ranges: Iterable[tuple[int, int]],
        first: Hit | None,
        shut: set[str],
        marks: Marks | None = None,
    ) -> Iterator[Found]: ...

    def record_all(self, source: Source, all_found: Iterable[Found], shut: set[str]) -> Ranges: ...


class Leftovers:
    def __init__(
        self, registry: Registry, options: Options, blobs: BlobSearch, is_fast: bool
    ) -> None:
        self._registry = registry
        self._options = options
        self._blobs = blobs
        self._is_fast = is_fast

    @cached_property
    def _unknown(self) -> UnknownData:
        """The general methods load only when some bytes need them."""
        from carver.scanner.unknown import UnknownData

        return UnknownData(self._registry, self._options, self._blobs, self._is_fast)

    @cached_property
    def _raw(self) -> RawSound:
        from carver.scanner.raw_sound import RawSound

        return RawSound(self._registry, self._options)

    def scan(
        self,
        scanner: Recording,
        source: Source,
        ranges: Ranges,
        first: Hit | None,
        shut: set[str],
        known: Known,
    ) -> Hit | None:
        """Gives the table if the bytes turn out to be an archive. Its members are not scanned."""
        if known.is_only_text and not self._options.deep:
            progress.advance(source.disk_size)
            return None
        size, table = source.data.size, None
        found: Iterable[Found]
        if known.may_hide_sound:
            found, table = self._explored(scanner, source, ranges, first, shut)
        else:
            found = scanner.search(source, ranges, first, shut)
        explained = scanner.record_all(source, found, shut)
        if known.size >= size:
            return table
        if table and isinstance(table.result, Members):
            explained += table.result.unsearched
        taken = [(0, known.size), *explained, *uncovered(ranges, 0, size)]
        if gaps := list(uncovered(taken, 0, size)):
            with suppress(ReadError):  # the search has read these bytes, and reported the fault
                self._account_for(scanner, source, gaps, shut)
        return table

    def _explored(
        self, scanner: Recording, source: Source, ranges: Ranges, first: Hit | None, shut: set[str]
    ) -> tuple[Iterable[Found], Hit | None]:
        marks = self._unknown.marks_in(source)
        noted = marks if marks.are_worth_noting else None
        search = scanner.search(source, ranges, first, shut, noted)
        found = list(islice(search, _MOST_HELD))
        if len(found) == _MOST_HELD:
            return chain(found, search), None
        return self._unknown.explore(source, ranges, found, shut, marks)

    def _account_for(
        self, scanner: Recording, source: Source, gaps: Ranges, shut: set[str]
    ) -> None:
        """The last resort is sound without a header. What remains is unexplained."""
        seems_raw = False
        if self._options.deep:
            raw = self._raw.hits(source, gaps)
            scanner.record_all(source, raw, shut)
            gaps = gaps_between(raw, gaps, source.data.size)
        elif seems_raw := self._raw.is_likely(source, gaps):
            scanner.findings.problem(source, None, Code.RAW_SOUND())
        if gaps and (rest := unexplained(source, gaps, seems_raw)):
            scanner.findings.unknowns.append(rest)
