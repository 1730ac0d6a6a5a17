"""The scanner's rules for one source: what it is, what is opened, and what is searched."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import partial

from carver import progress
from carver.parsing import expansion
from carver.parsing.archive import Archive
from carver.parsing.audio import Audio
from carver.parsing.context import Options
from carver.parsing.results import Index, Indexed, Members, Opaque
from carver.problems import Code, Remark, remark_of
from carver.scanner import kinds
from carver.scanner.archives import ArchiveWalk, Step, unverified, verified
from carver.scanner.extents import Blob, Fault
from carver.scanner.findings import Findings
from carver.scanner.neighbours import Claim, Neighbours
from carver.scanner.probing import Hit, identify
from carver.scanner.sieve import Sieve
from carver.signatures.registry import HEAD, Registry, Signature
from carver.sources.source import Source
from carver.sources.view import uncovered

_Ranges = list[tuple[int, int]]
_Refusals = dict[str, Remark]  # by format


def _is_all_of(source: Source, hit: Hit) -> bool:
    audio = hit.result
    return (
        isinstance(audio, Audio)
        and (audio.stream.key, audio.extent) == (source.data.key, "exact")
        and hit.sure_end >= source.data.size
    )


class Locator:
    def __init__(self, registry: Registry, options: Options) -> None:
        self.registry = registry
        self.options = options
        self.findings = Findings()
        self.threads = 1
        self.sieve = Sieve(registry, options)
        self._neighbours = Neighbours(registry, options)

    def scan(self, source: Source) -> None:
        """Find all that is in a source."""
        for step in self.steps(source):
            self.take(source, step)

    def take(self, source: Source, step: Step) -> None:
        try:
            step.run()
        except Exception as error:
            self.findings.problem(source, None, remark_of(error))

    def steps(self, source: Source) -> list[Step]:
        """The work on a source. An archive's comes in many steps, which workers may share."""
        try:
            return self._steps(source)
        except Exception as error:
            return [Step(1, partial(self.findings.problem, source, None, remark_of(error)))]

    def identify(self, source: Source, head: bytes) -> tuple[Hit | None, _Refusals]:
        """What the source begins with, and what is wrong with its beginning."""
        named = self.registry.named(source.name, source.extension)
        return identify(source, head, named, self.registry, self.options)

    def search(self, source: Source, ranges: Iterable[tuple[int, int]], shut: str) -> None:
        """Search the gaps of an archive, whose own format is not opened there again."""
        self._search(source, ranges, None, {shut})

    def _steps(self, source: Source) -> list[Step]:
        head = source.data.head(HEAD)
        is_packed = source.data.store.is_packed
        if is_packed and self._is_told_by(head, source):
            return [Step(1, partial(self._unread, unverified(source), head))]
        claims = self._neighbours.claims_on(source, self.findings)
        if is_packed and self.options.writer_checks and not claims:
            first = self.identify(source, head)[0]
            if first and _is_all_of(source, first) and not source.cut_short:
                return [Step(1, partial(self._plain, unverified(source), head, first, {}, []))]
        source = verified(source, self.findings) if is_packed else source
        claimed = list({(claim.start, claim.end) for claim in claims})
        first, refusals = None, dict[str, Remark]()
        if all(start for start, _ in claimed):
            first, refusals = self.identify(source, head)
        if not (first and isinstance(first.result, Members)):
            return [Step(1, partial(self._plain, source, head, first, refusals, claims))]
        archive = self._archive(source, first, first.result)
        if isinstance(archive, Remark):
            refusals = {first.signature.id: archive}
            return [Step(1, partial(self._plain, source, head, None, refusals, claims))]
        return [
            Step(1, partial(self._opened, source, head, first, claims)),
            *ArchiveWalk(self, archive, first.signature.id).steps(),
            Step(1, partial(self._rest, source, first, claimed)),
        ]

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

    def _unread(self, source: Source, head: bytes) -> None:
        progress.advance(source.disk_size)
        self._account(source, head, next(iter(self.registry.fitting(head)), None), None)

    def _archive(self, source: Source, hit: Hit, members: Members) -> Archive | Remark:
        share = members.span / max(source.data.size, 1)
        own = source._replace(disk_size=source.disk_size * share)
        archive = Archive(own, members, hit.signature.id)
        if refusal := expansion.admit(archive):
            return Code.NOT_OPENED(refusal)
        return archive

    def _opened(self, source: Source, head: bytes, first: Hit, claims: list[Claim]) -> None:
        self._adopt(claims)
        self._note(source, first)
        assert isinstance(first.result, Members)
        # An archive is listed by its members. A shell around one is listed as what it holds.
        is_shell = any(not entry.path for entry in first.result.entries[:1])
        if (first.signature.kind != "archive" or not first.result.entries) and not (
            is_shell and first.signature.kind == "archive"
        ):
            self._account(source, head, first.signature, None)

    def _rest(self, source: Source, first: Hit, claimed: _Ranges) -> None:
        if rest := list(uncovered(claimed, first.end, source.data.size)):
            explained = self._search(source, rest, None, ())
            if self.options.resources:
                self.findings.unexplained(source, [(0, first.end), *claimed, *explained])

    def _plain(
        self,
        source: Source,
        head: bytes,
        first: Hit | None,
        refusals: _Refusals,
        claims: list[Claim],
    ) -> None:
        """A source that is no archive: one sound, an index, a picture or a blob."""
        size, signature = source.data.size, first.signature if first else None
        explained = claimed = list({(claim.start, claim.end) for claim in claims})
        self._adopt(claims)
        if first and isinstance(first.result, Opaque):
            signature = kinds.without_sound(first.signature, head, bool(first.result.reason))
        if first and self.options.deep and first.signature.kind == "resource":
            first = None
        if first and not claimed and first.sure_end >= size:  # most files are one sound
            progress.advance(source.disk_size)
            self._record(source, first)
            explained = [(0, size)]
        else:
            for remark in refusals.values():
                self.findings.problem(source, 0, remark)
            before, known = self.findings.count, self.registry.by_id
            shut = [name for name in refusals if known[name].kind == "archive"]
            sweep = not (self.options.deep and kinds.is_plainly_no_sound(head, signature))
            ranges = uncovered(claimed, 0, size)
            explained = claimed + self._search(source, ranges, first, shut, sweep)
            if not (signature or refusals or claimed) and self.findings.count == before:
                self._note_if_misnamed(source)
        # The numbered parts of a split archive are listed by its members too.
        if not any(claim.signature.kind == "archive" for claim in claims):
            self._account(source, head, signature, explained)

    def _account(
        self, source: Source, head: bytes, signature: Signature | None, explained: _Ranges | None
    ) -> None:
        if self.options.resources:
            self.findings.resource(source, *kinds.tell(head, source, signature), explained)

    def _adopt(self, claims: list[Claim]) -> None:
        """List what an index places in a source, if the index itself is not scanned."""
        for claim in claims:
            if not claim.is_orphan:
                continue
            self.findings.containers.add(claim.signature.id)
            if isinstance(claim.item, Indexed):
                self.findings.indexed(claim.claimant, claim.signature, claim.item)
            elif isinstance(claim.item, int) and claim.archive:
                self.scan(claim.archive.member(claim.item))

    def _note_if_misnamed(self, source: Source) -> None:
        for signature in self.registry.named(source.name, source.extension):
            # Models, game mods and many programs use .mod too.
            if signature.kind == "sound" and not signature.reader.shares_extension:
                content = "holds no sound that carver knows" if source.data.size else "is empty"
                self.findings.problem(source, None, Code.MISNAMED(signature.id, content))
                return

    def _search(
        self,
        source: Source,
        ranges: Iterable[tuple[int, int]],
        first: Hit | None,
        shut: Collection[str],
        sweep: bool = True,
    ) -> _Ranges:
        """Gives the ranges that hits explain."""
        shut, explained = set(shut), []
        blob = Blob(source, self.registry, self.options, self.threads, True, shut, sweep)
        for start, end in ranges:
            for found in blob.findings(start, end, None if start else first):
                if isinstance(found, Fault):
                    self.findings.problem(source, found.offset, found.remark)
                    continue
                if not self._record(source, found) or found.signature.kind == "notice":
                    shut.add(found.signature.id)
                if self.options.resources:
                    explained.append((found.offset, found.end))
        return explained

    def _record(self, source: Source, hit: Hit) -> bool:
        """False for an archive that is refused."""
        signature, offset, result = hit.signature, hit.offset, hit.result
        is_whole = not offset and (hit.is_own_file or hit.end >= source.data.size - 1)
        if isinstance(result, Audio):
            self.findings.found(source, signature, result, None if is_whole else offset)
        elif isinstance(result, Members):
            archive = self._archive(source, hit, result)
            if isinstance(archive, Remark):
                self.findings.problem(source, offset, archive)
                return False
            self._note(source, hit)
            for step in ArchiveWalk(self, archive, signature.id).steps():
                step.run()
        else:
            self._note(source, hit)
        if self.options.resources and not is_whole and not isinstance(result, Members):
            self.findings.carved(source, signature, offset, hit.end)
        return True

    def _note(self, source: Source, hit: Hit) -> None:
        """What a table says besides its members."""
        signature, result = hit.signature, hit.result
        assert not isinstance(result, Audio)
        if isinstance(result, Opaque):
            if signature.kind != "labels":
                self.findings.containers.add(signature.id)
            if result.reason:
                self.findings.problem(source, hit.offset or None, result.reason)
            return
        if signature.kind != "labels" or result.labels:
            self.findings.containers.add(signature.id)
        self.findings.labelled(source, signature, result.labels)
        for remark in result.remarks:
            self.findings.problem(source, hit.offset or None, remark)
        for item in result.sounds if isinstance(result, Index | Members) else ():
            self.findings.indexed(source, signature, item)
        for other in result.follow if isinstance(result, Index | Members) else ():
            if not other.is_scanned and other.extension != source.extension:
                self.scan(other)
