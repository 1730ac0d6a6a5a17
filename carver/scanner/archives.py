"""Scans an archive: each member, then the bytes that no member owns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from carver.errors import ReadError
from carver.parsing.audio import Audio
from carver.parsing.results import Entry, Listing, Remark
from carver.scanner import expansion
from carver.scanner.attempts import Accepted
from carver.scanner.findings import Findings
from carver.scanner.members import Archive
from carver.sources.compressed import Compressed
from carver.sources.source import Source
from carver.text import counted

MEMBER_COST = 1 << 17  # searching this many bytes takes as long as opening one member
_SMALLEST_SOUND = 20


class Shard(NamedTuple):
    """One of `total` runs of an archive's members, for workers to share a large one."""

    number: int
    total: int

    @property
    def is_first(self) -> bool:
        return self.number == 0

    @property
    def is_last(self) -> bool:
        return self.number == self.total - 1


class Scanner(Protocol):
    findings: Findings

    def scan(self, source: Source) -> None: ...

    def identify(self, source: Source) -> tuple[Accepted | None, list[Remark]]: ...

    def search(self, source: Source, ranges: Iterable[tuple[int, int]]) -> None: ...


class ArchiveWalk:
    def __init__(self, scanner: Scanner, source: Source, listing: Listing) -> None:
        self._scanner = scanner
        self._source = source
        self._listing = listing
        self._archive = Archive(source, listing)
        self._repeated: dict[tuple[object, ...], Accepted | None] = {}

    def run(self, shard: Shard) -> None:
        entries, space = self._listing.entries, self._listing.space
        if shard.is_first:
            for remark in (*self._listing.remarks, *self._cut_short()):
                self._scanner.findings.problem(self._source, None, *remark)
        sizes = [expansion.expanded_size(entry, self._listing) for entry in entries]
        repeats = self._repeats_past_allowance(sizes)
        total, done = sum(sizes) + MEMBER_COST * len(sizes), 0
        for number, (entry, size) in enumerate(zip(entries, sizes, strict=True)):
            is_mine = done * shard.total // total == shard.number
            done += size + MEMBER_COST
            if is_mine and size:
                (self._repeat if number in repeats else self._member)(entry)
        if shard.is_last:
            rest = self._source._replace(data=space, disk_size=space.size * self._archive.share)
            gaps = (gap for gap in self._archive.gaps() if gap[1] - gap[0] >= _SMALLEST_SOUND)
            self._scanner.search(rest, gaps)

    def _cut_short(self) -> list[Remark]:
        size = self._listing.space.size
        cut = [e for e in self._listing.entries if e.size and e.offset + e.size > size]
        if not cut:
            return []
        message = f"{counted(len(cut), 'member')} cut short or missing, the first {cut[0].path}"
        return [Remark("error", f"the archive ends early: {message}. Get a fresh copy")]

    def _repeats_past_allowance(self, sizes: list[int]) -> set[int]:
        """Discs store equal files once, so repeats are scanned in full while that is cheap."""
        left = expansion.allowance(self._source)
        if sum(sizes) <= left:
            return set()
        seen, repeats = set(), set()
        for number, entry in enumerate(self._listing.entries):
            left -= sizes[number]
            if left < 0 and entry[1:4] in seen:
                repeats.add(number)
            seen.add(entry[1:4])
        return repeats

    def _member(self, entry: Entry) -> None:
        member = self._archive.member(entry)
        if entry.packing and isinstance(store := member.data.store, Compressed):
            try:
                size, intact = store.verify()
            except ReadError as error:
                self._scanner.findings.problem(member, None, "error", str(error))
                return
            is_short = size < store.size
            if not intact and not member.cut_short:
                fault = (
                    f"only {size:,} of its bytes expand" if is_short else "its checksum is wrong"
                )
                message = f"the compressed data is damaged ({fault}); get a fresh copy"
                self._scanner.findings.problem(member, None, "error", message)
            member = member._replace(data=member.data.part(0, size), cut_short=is_short)
        self._scanner.scan(member)

    def _repeat(self, entry: Entry) -> None:
        """List it again if it is a plain sound, which costs nothing more than its record."""
        member = self._archive.member(entry)
        if entry[1:4] not in self._repeated:
            try:
                self._repeated[entry[1:4]] = self._scanner.identify(member)[0]
            except ReadError:
                self._repeated[entry[1:4]] = None
        accepted = self._repeated[entry[1:4]]
        if accepted and isinstance(accepted.result, Audio):
            self._scanner.findings.found(member, accepted.signature, accepted.result, None)
        else:
            message = "left out: it repeats another member's bytes, past the limit on expansion"
            self._scanner.findings.problem(member, None, "error", message)
