"""Scans an archive: each member, then the bytes that no member owns."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from typing import NamedTuple, Protocol

from carver import progress
from carver.errors import ReadError
from carver.parsing import expansion
from carver.parsing.archive import Archive
from carver.parsing.audio import Audio
from carver.parsing.context import Options
from carver.parsing.results import Entry
from carver.problems import Code, Remark
from carver.scanner import kinds
from carver.scanner.findings import Findings
from carver.scanner.probing import Hit
from carver.scanner.sieve import Sieve
from carver.signatures.registry import HEAD
from carver.sources.compressed import Compressed
from carver.sources.source import Source
from carver.text import counted

MEMBER_COST = 1 << 17  # searching this many bytes takes as long as opening one member
_STEP = 4 << 20
_SMALLEST_SOUND = 20


class Step(NamedTuple):
    cost: int
    run: Callable[[], None]


class Scanner(Protocol):
    findings: Findings
    options: Options
    sieve: Sieve

    def scan(self, source: Source) -> None: ...

    def identify(self, source: Source, head: bytes) -> tuple[Hit | None, dict[str, Remark]]: ...

    def search(self, source: Source, ranges: Iterable[tuple[int, int]], shut: str) -> None: ...


def _own_compression(source: Source) -> Compressed | None:
    store = source.data.store
    return store if isinstance(store, Compressed) and store.base is source.stored else None


def unverified(source: Source) -> Source:
    """A member that is not expanded now, so that whoever writes it has to check it."""
    store = _own_compression(source)
    return source._replace(checksum=store.checksum) if store else source


def verified(source: Source, findings: Findings) -> Source:
    """A compressed member, checked against its checksum and cut to the part that expands."""
    if not (store := _own_compression(source)):
        return source
    size, intact = store.verify()
    if intact:
        return source
    is_short = size < store.size
    if not source.cut_short:
        fault = f"only {size:,} of its bytes expand" if is_short else "its checksum is wrong"
        findings.problem(source, None, Code.DAMAGED_STREAM(fault))
    return source._replace(data=source.data.part(0, size), cut_short=is_short)


class ArchiveWalk:
    def __init__(self, scanner: Scanner, archive: Archive, format: str) -> None:
        self._scanner = scanner
        self._archive = archive
        self._format = format
        self._entries = [Entry(*row) for row in zip(*vars(archive.table).values(), strict=True)]
        self._repeats = self._repeats_past_allowance()
        self._repeated: dict[Hashable, Hit | None] = {}

    def steps(self) -> Iterator[Step]:
        yield Step(1, self._note_cut_members)
        first = cost = 0
        sizes = self._archive.expanded_sizes
        for number, entry in enumerate(self._entries, 1):
            cost += MEMBER_COST + (0 if entry.holds else sizes[number - 1])
            if cost >= _STEP or number == len(self._entries):
                yield Step(cost, partial(self._members, range(first, number)))
                first, cost = number, 0
        if self._archive.members.search_gaps:
            yield Step(1, self._gaps)

    def _note_cut_members(self) -> None:
        archive = self._archive
        if cut := archive.cut_paths:
            first = cut[0] or archive.source.name
            remark = Code.MEMBERS_CUT(counted(len(cut), "member"), first)
            self._scanner.findings.problem(archive.source, None, remark)

    def _gaps(self) -> None:
        archive = self._archive
        space, source = archive.members.space, archive.source
        rest = source._replace(
            data=space, disk_size=space.size * archive.share, depth=source.depth + 1, checksum=None
        )
        gaps = (
            gap
            for gap in archive.gaps(self._scanner.options.deep)
            if gap[1] - gap[0] >= _SMALLEST_SOUND
        )
        self._scanner.search(rest, gaps, self._format)

    def _repeats_past_allowance(self) -> set[int]:
        """Discs store equal files once, so repeats are scanned in full while that is cheap."""
        archive = self._archive
        left = expansion.allowance(archive.disk_size, archive.source.budget)
        if sum(archive.expanded_sizes) <= left:
            return set()
        seen, repeats = set(), set()
        for number in range(len(archive)):
            left -= archive.expanded_sizes[number]
            if left < 0 and archive.range_of(number) in seen:
                repeats.add(number)
            seen.add(archive.range_of(number))
        return repeats

    def _members(self, numbers: range) -> None:
        archive, options = self._archive, self._scanner.options
        for number in numbers:
            entry = self._entries[number]
            is_empty = not archive.expanded_sizes[number]
            if is_empty or entry.is_stub or (entry.holds and not options.deep):
                progress.advance(entry.size * archive.share)
                if options.resources and not (is_empty and entry.size):
                    member = archive.member(number)
                    kind, type = kinds.by_extension(member.extension)
                    self._scanner.findings.resource(member, entry.holds or kind, type, None)
            elif number in self._repeats:
                self._repeat(number)
            elif self._is_sifted_out(entry):
                progress.advance(entry.size * archive.share)
            else:
                self._scanner.scan(archive.member(number))

    def _is_sifted_out(self, entry: Entry) -> bool:
        if entry.packing or not entry.path:
            return False
        stored = (entry.holder.data if entry.holder else self._archive.members.space).part(
            entry.offset, entry.size
        )
        return self._scanner.sieve.drops(stored, entry.path.replace("\\", "/").rpartition("/")[2])

    def _repeat(self, number: int) -> None:
        """List it again if it is a plain sound, which costs nothing more than its record."""
        member, findings = self._archive.member(number), self._scanner.findings
        if (key := self._archive.range_of(number)) not in self._repeated:
            try:
                self._repeated[key] = self._scanner.identify(member, member.data.head(HEAD))[0]
            except ReadError:
                self._repeated[key] = None
        accepted = self._repeated[key]
        if accepted and isinstance(accepted.result, Audio):
            findings.found(member, accepted.signature, accepted.result, None)
            if self._scanner.options.resources:
                findings.resource(member, "audio", accepted.signature.id, None)
        else:
            findings.problem(member, None, Code.REPEATS())
