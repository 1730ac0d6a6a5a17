"""The rules for one source: what it is, what is opened, and what is searched."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from carver import progress
from carver.parsing import expansion
from carver.parsing.archive import Archive
from carver.parsing.audio import Audio
from carver.parsing.context import Options
from carver.parsing.results import Index, Members, Opaque
from carver.problems import Code, Remark, code_of, remark_of
from carver.scanner import kinds
from carver.scanner.blobs import BlobSearch, Fault
from carver.scanner.checksums import unverified, verified
from carver.scanner.coverage import Known, known_part
from carver.scanner.findings import Findings
from carver.scanner.hits import (
    Found,
    explained_by,
    is_broken,
    is_closed_container,
    is_one_whole_sound,
    is_only_padding,
    is_unread,
)
from carver.scanner.leftovers import Leftovers, Ranges
from carver.scanner.matcher import Matcher
from carver.scanner.members import OpenArchive
from carver.scanner.neighbours import Claim, Neighbours
from carver.scanner.probing import Hit, Refusals, identify, is_whole_resource
from carver.signatures.registry import HEAD, Registry, Signature
from carver.sources.source import Source
from carver.sources.view import uncovered
from carver.text import counted, split_extension

if TYPE_CHECKING:
    from carver.discovery.marks import Marks


class Scanner:
    def __init__(
        self, registry: Registry, options: Options, matcher: Matcher, neighbours: Neighbours
    ) -> None:
        self.registry = registry
        self.options = options
        self.findings = Findings((0, 0), options)
        self.blobs = BlobSearch(registry, options, matcher)
        self._neighbours = neighbours
        self._leftovers = Leftovers(registry, options, self.blobs, matcher.is_fast)

    def scan(self, source: Source) -> None:
        """Find all that is in a source."""
        if archive := self.begin(source):
            self.finish(archive, archive.sections)

    def begin(self, source: Source) -> OpenArchive | None:
        """Scan a source, except that an archive is only opened, and handed back."""
        try:
            return self._begin(source)
        except Exception as error:
            self.findings.problem(source, None, remark_of(error))
            return None

    def finish(self, archive: OpenArchive, sections: Iterable[int]) -> None:
        problems = self.findings.problems
        first = len(problems)
        for section in sections:
            try:
                archive.scan_section(self, section)
            except Exception as error:
                self.findings.problem(archive.archive.source, None, remark_of(error))
        if archive.is_inferred:  # a member's bounds may be wrong, so a bad header is no damage
            problems[first:] = [
                each for each in problems[first:] if code_of(each.message) is not Code.DAMAGED
            ]

    def first_hit(self, source: Source) -> Hit | None:
        named = self.registry.named(source.name, source.extension)
        return identify(source, source.data.head(HEAD), named, self.registry, self.options)[0]

    def search_gaps(self, source: Source, ranges: Iterable[tuple[int, int]], format: str) -> None:
        """Search between the members of an archive, whose own format is not opened again."""
        shut = {format}
        self.record_all(source, self.search(source, ranges, None, shut), shut)

    def search_rest(self, source: Source, start: int, claimed: Ranges) -> None:
        """Search what follows an archive in its file."""
        if not (rest := list(uncovered(claimed, start, source.data.size))):
            return
        table = self._leftovers.scan(self, source, rest, None, set(), Known(0, may_hide_sound=True))
        if table and (opened := self._open_inferred(source, table)):
            self.finish(opened, opened.sections)

    def _begin(self, source: Source) -> OpenArchive | None:
        registry, options, size = self.registry, self.options, source.data.size
        head, is_packed = source.data.head(HEAD), source.data.store.is_packed
        if is_packed and self._is_told_by(head, source):
            progress.advance(source.disk_size)
            self._list(unverified(source), head, next(iter(registry.fitting(head)), None))
            return None
        extension = split_extension(source.name)[1]
        if not is_packed and self._is_only_picture(source, head, extension):
            return None
        named = registry.named(source.name, extension)
        claims = self._neighbours.claims_on(source, extension, self.findings)
        claimed = [each for claim in claims for each in claim.ranges] if claims else []
        first = self._neighbours.parsed_earlier(source)
        refusals: Refusals = {}
        if is_packed:
            if options.writer_checks and not (claims or first or source.cut_short):
                first = identify(source, head, named, registry, options)[0]
            if first and is_one_whole_sound(source, first):
                source = unverified(source)
            else:
                source = verified(source, self.findings)
                if source.data.size < size:
                    first = None
        if not first and not (claimed and min(claimed)[0] == 0):
            first, refusals = identify(source, head, named, registry, options)
        if claims:
            self._list_orphans(claims)
        elif (
            first
            and isinstance(first.result, Audio)
            and first.is_own_file
            and first.sure_end >= size
        ):
            progress.advance(source.disk_size)  # most files are one sound, and end here
            self.findings.whole_sound(source, first.signature, first.result)
            self._list(source, head, first.signature)
            return None
        if first and first.signature.companions:
            self._neighbours.learn(source, first)
        if first and isinstance(first.result, Members):
            opened = self._open(source, first, (source, first.end, claimed))
            if isinstance(opened, OpenArchive):
                self._list_archive(source, head, first, opened.archive)
                return opened
            refusals = {first.signature.id: opened}
            first = None
        return self._scan_plain(source, head, named, first, refusals, claims, claimed)

    def _is_only_picture(self, source: Source, head: bytes, extension: str) -> bool:
        """Most files of a game are pictures with nothing after them, so they end here."""
        sole = self.registry.sole_resource(extension)
        if not sole or self.options.deep or not sole[1].match(head):
            return False
        if not is_whole_resource(sole[0], source, self.options):
            return False
        progress.advance(source.disk_size)
        self.findings.containers.add(sole[0].id)
        self._list(source, head, sole[0])
        return True

    def _is_told_by(self, head: bytes, source: Source) -> bool:
        """Whether the first bytes of a compressed source say all that is wanted of it."""
        if self.options.deep:
            return False
        first = next(iter(self.registry.fitting(head)), None)
        if first and first.kind == "resource":
            stated_size = first.reader.stated_size and first.reader.stated_size(head)
            return stated_size is None or stated_size >= source.data.size
        if self.options.sounds:
            return False
        if first:
            return first.kind == "sound" and first in self.registry.named("", source.extension)
        return kinds.by_content(head)[0] in ("text", "image", "video", "font", "audio")

    def _open(
        self, source: Source, hit: Hit, after: tuple[Source, int, Ranges] | None
    ) -> OpenArchive | Remark:
        assert isinstance(hit.result, Members)
        share = hit.result.span / max(source.data.size, 1)
        own = source._replace(disk_size=source.disk_size * share)
        archive = Archive(own, hit.result, hit.signature.id)
        if refusal := expansion.admit(archive):
            return Code.NOT_OPENED(refusal)
        self._record_table(source, hit)
        if cut := archive.cut_paths:
            remark = Code.MEMBERS_CUT(counted(len(cut), "member"), cut[0] or source.name)
            self.findings.problem(source, None, remark)
        return OpenArchive(archive, self.options.deep, after)

    def _scan_plain(
        self,
        source: Source,
        head: bytes,
        named: Sequence[Signature],
        first: Hit | None,
        refusals: Refusals,
        claims: list[Claim],
        claimed: Ranges,
    ) -> OpenArchive | None:
        """One sound, an index, a picture or a blob. A blob may turn out to be an archive."""
        size, signature = source.data.size, first.signature if first else None
        if first and isinstance(first.result, Opaque) and self.options.resources:
            signature = kinds.without_sound(first.signature, head, bool(first.result.reason))
        if first and self.options.deep and first.signature.kind == "resource":
            first = None
        marks = self.findings.marks
        if first and not claimed and first.sure_end >= size:
            progress.advance(source.disk_size)
            self._record(source, first)
        else:
            for remark in refusals.values():
                self.findings.problem(source, 0, remark)
            before, known = len(self.findings.sounds), self.registry.by_id
            shut = {name for name in refusals if known[name].kind == "archive"}
            if self.options.deep:
                shut |= kinds.pointless_sweeps(head, signature, self.registry)
            ranges = list(uncovered(claimed, 0, size))
            # An unknown archive may well begin with its first member.
            is_only_start = bool(
                first and not first.is_own_file and first.end and not is_closed_container(first)
            )
            if (is_only_start or not signature) and not (refusals or claimed):
                part = Known(0, may_hide_sound=True) if first else known_part(source, head)
                if table := self._leftovers.scan(self, source, ranges, first, shut, part):
                    return self._open_inferred(source, table)
            else:
                self.record_all(source, self.search(source, ranges, first, shut), shut)
            is_unknown = not (signature or refusals or claimed)
            if named and is_unknown and len(self.findings.sounds) == before:
                self._note_misnamed(source, named)
        # The numbered parts of a split archive are listed by its members.
        if not any(self.registry.by_id[each.format].kind == "archive" for each in claims):
            self._list(source, head, signature, is_claimed=bool(claimed))
        if size and not claimed and is_unread(first, refusals, head):
            self.findings.unread(source, marks)
        return None

    def _open_inferred(self, source: Source, table: Hit) -> OpenArchive | None:
        opened = self._open(source, table, None)
        if isinstance(opened, Remark):
            self.findings.problem(source, 0, opened)
            return None
        return opened

    def _list(
        self,
        source: Source,
        head: bytes,
        signature: Signature | None,
        is_claimed: bool = False,
    ) -> None:
        if self.options.resources:
            kind, type = kinds.tell(head, source, signature, is_claimed)
            self.findings.resource(source, kind, type)

    def _list_archive(self, source: Source, head: bytes, hit: Hit, archive: Archive) -> None:
        """An archive is listed by its members, and a shell as what it holds. A bank is listed."""
        if hit.signature.kind != "archive" or not len(archive):
            self._list(source, head, hit.signature)

    def _list_orphans(self, claims: list[Claim]) -> None:
        """List what an index places in a source, if the index itself is not scanned."""
        for claim in claims:
            if claim.orphan:
                self.findings.containers.add(claim.format)
                for item in claim.sounds:
                    self.findings.indexed_sound(
                        claim.orphan, self.registry.by_id[claim.format], item
                    )
            if claim.archive:
                for number in claim.members:
                    self.scan(claim.archive.member(number))

    def _note_misnamed(self, source: Source, named: Sequence[Signature]) -> None:
        for signature in named:
            if signature.kind == "sound" and not signature.reader.shares_extension:
                content = "holds no sound that carver knows" if source.data.size else "is empty"
                self.findings.problem(source, None, Code.MISNAMED(signature.id, content))
                return

    def search(
        self,
        source: Source,
        ranges: Iterable[tuple[int, int]],
        first: Hit | None,
        shut: set[str],
        marks: Marks | None = None,
    ) -> Iterator[Found]:
        """The formats in `shut` are not opened here."""
        # A container that carver cannot open cuts its sounds apart, and that is no damage.
        is_closed = bool(first and is_closed_container(first))
        for start, end in ranges:
            for found in self.blobs.hits(source, start, end, None if start else first, shut, marks):
                if not (is_closed and is_broken(found)):
                    yield found

    def record_all(self, source: Source, all_found: Iterable[Found], shut: set[str]) -> Ranges:
        """Gives the ranges that the hits explain."""
        explained = []
        for found in all_found:
            if isinstance(found, Fault):
                self.findings.problem(source, found.offset, found.remark)
            elif found.signature.id not in shut or found.is_own_file:
                if not self._record(source, found) or found.signature.kind == "notice":
                    shut.add(found.signature.id)
                explained += explained_by(found, source)
        return explained

    def _record(self, source: Source, hit: Hit) -> bool:
        """False for an archive that is refused."""
        signature, offset, result = hit.signature, hit.offset, hit.result
        is_whole = not offset and (hit.is_own_file or is_only_padding(source, hit))
        if isinstance(result, Audio) and is_whole:
            self.findings.whole_sound(source, signature, result)
        elif isinstance(result, Audio):
            self.findings.inner_sound(source, signature, result, offset)
        elif isinstance(result, Members):
            opened = self._open(source, hit, None)
            if isinstance(opened, Remark):
                self.findings.problem(source, offset, opened)
                return False
            self.finish(opened, opened.sections)
            return True
        else:
            self._record_table(source, hit)
        if self.options.resources and not is_whole:
            self.findings.carved_resource(source, signature, offset, hit.end)
        return True

    def _record_table(self, source: Source, hit: Hit) -> None:
        """What a table says besides its members."""
        signature, result, findings = hit.signature, hit.result, self.findings
        assert not isinstance(result, Audio)
        if signature.kind != "labels":
            findings.containers.add(signature.id)
        if isinstance(result, Opaque):
            if result.reason:
                findings.problem(source, hit.offset or None, result.reason)
            return
        if result.labels:
            findings.containers.add(signature.id)
            findings.labels(source, signature, result.labels)
        for remark in result.remarks:
            findings.problem(source, hit.offset or None, remark)
        if isinstance(result, Index | Members):
            for item in result.sounds:
                if item.format:
                    inside = source._replace(within=(*source.within, signature.id))
                    findings.indexed_sound(inside, self.registry.by_id[item.format], item)
                else:
                    findings.indexed_sound(source, signature, item)
            for other in result.follow:
                if not other.is_scanned and other.extension != source.extension:
                    self.scan(other)
