"""The one loop over an archive's members, and the sections into which a large one is cut."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable
from itertools import accumulate
from typing import Protocol

from carver import progress
from carver.errors import ReadError
from carver.formats import extensions
from carver.parsing import expansion
from carver.parsing.archive import Archive
from carver.parsing.audio import Audio
from carver.parsing.context import Options
from carver.problems import Code
from carver.scanner.findings import Findings
from carver.scanner.probing import Hit
from carver.signatures.registry import unlisted
from carver.sources.source import Budget, Source

MEMBER_COST = 1 << 17  # searching this many bytes takes as long as opening one member
_SECTION_COST = 8 << 20
_MOST_SECTIONS = 16
_SMALLEST_SOUND = 20
INFERRED = unlisted("inferred")  # an archive whose table carver has worked out by itself


class Scanning(Protocol):
    """What the loop needs of the scanner."""

    findings: Findings
    options: Options

    def scan(self, source: Source) -> None: ...

    def first_hit(self, source: Source) -> Hit | None: ...

    def search_gaps(
        self, source: Source, ranges: Iterable[tuple[int, int]], format: str
    ) -> None: ...

    def search_rest(self, source: Source, start: int, claimed: list[tuple[int, int]]) -> None: ...


class OpenArchive:
    """An archive whose table is parsed. Its sections can be scanned by different workers.

    The sections do not depend on the number of workers, so neither does the result.
    """

    def __init__(
        self, archive: Archive, deep: bool, after: tuple[Source, int, list[tuple[int, int]]] | None
    ) -> None:
        """`after` is the source, and where in it the archive ends, and what neighbours claim."""
        self.archive = archive
        self._after = after
        self._deep = deep
        self._repeats = self._repeats_past_allowance()
        self._repeated: dict[Hashable, Hit | None] = {}
        sizes, holds = archive.expanded_sizes, archive.table.holds
        costs = [
            0 if kind and not deep else MEMBER_COST + size
            for size, kind in zip(sizes, holds, strict=True)
        ]
        self.cost = sum(costs)
        self._starts = _section_starts(costs, self.cost)
        budget = archive.source.budget
        self._budget = budget.disk_size, budget.spent

    @property
    def is_inferred(self) -> bool:
        return self.archive.format == INFERRED.id

    @property
    def sections(self) -> range:
        """The last one is for the bytes that no member owns."""
        return range(len(self._starts))

    def scan_section(self, scanner: Scanning, section: int) -> None:
        archive, starts = self.archive, self._starts
        if len(starts) > 2 and not archive.source.depth:
            # Workers cannot share one budget, so each section gets its part of what is left.
            budget = Budget(self._budget[0] / len(starts))
            budget.spent = self._budget[1] // len(starts)
            archive.source = archive.source._replace(budget=budget)
        if section + 1 < len(starts):
            self._scan_members(scanner, range(starts[section], starts[section + 1]))
            return
        if archive.members.search_gaps:
            self._search_gaps(scanner)
        if self._after:
            scanner.search_rest(*self._after)

    def _scan_members(self, scanner: Scanning, numbers: range) -> None:
        archive, lists_resources = self.archive, scanner.options.resources
        table, sizes, deep = archive.table, archive.expanded_sizes, self._deep
        holds, are_stubs, repeats = table.holds, table.are_stubs, self._repeats
        skipped = 0
        for number in numbers:
            if (holds[number] and not deep) or not sizes[number] or are_stubs[number]:
                skipped += table.sizes[number]
                if lists_resources and (sizes[number] or not table.sizes[number]):
                    member = archive.member(number)
                    kind, type = extensions.kind_of(member.extension)
                    scanner.findings.resource(member, holds[number] or kind, type)
            elif number in repeats:
                self._list_repeat(scanner, number)
            else:
                scanner.scan(archive.member(number))
        progress.advance(skipped * archive.share)

    def _search_gaps(self, scanner: Scanning) -> None:
        archive = self.archive
        space, source = archive.members.space, archive.source
        gaps = [gap for gap in archive.gaps(self._deep) if gap[1] - gap[0] >= _SMALLEST_SOUND]
        disk_size = space.size * archive.share
        rest = source._replace(
            data=space, disk_size=disk_size, depth=source.depth + 1, checksum=None
        )
        scanner.search_gaps(rest, gaps, archive.format)

    def _repeats_past_allowance(self) -> set[int]:
        """Discs store equal files once, so repeats are scanned in full while that is cheap."""
        archive = self.archive
        left = expansion.allowance(archive.disk_size, archive.source.budget)
        if sum(archive.expanded_sizes) <= left:
            return set()
        seen, repeats = set(), set()
        for number, size in enumerate(archive.expanded_sizes):
            left -= size
            if left < 0 and archive.range_of(number) in seen:
                repeats.add(number)
            seen.add(archive.range_of(number))
        return repeats

    def _list_repeat(self, scanner: Scanning, number: int) -> None:
        """List it again if it is a plain sound, which costs nothing more than its row."""
        member, findings = self.archive.member(number), scanner.findings
        if (key := self.archive.range_of(number)) not in self._repeated:
            try:
                self._repeated[key] = scanner.first_hit(member)
            except ReadError:
                self._repeated[key] = None
        hit = self._repeated[key]
        if hit and isinstance(hit.result, Audio):
            findings.whole_sound(member, hit.signature, hit.result)
            if scanner.options.resources:
                findings.resource(member, "audio", hit.signature.id)
        else:
            findings.problem(member, None, Code.REPEATS())


def _section_starts(costs: list[int], total: int) -> list[int]:
    """The first member of each section, and then the number of members."""
    count = min(total // _SECTION_COST, _MOST_SECTIONS)
    if count < 2:
        return [0, len(costs)]
    sums = list(accumulate(costs))
    inner = (bisect_right(sums, total * number // count) for number in range(1, count))
    return sorted({0, *inner, len(costs)})
