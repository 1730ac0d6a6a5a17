"""The scanner's rules: which hits count, where each sound ends, and what is searched."""

from __future__ import annotations

from collections.abc import Iterable

from carver import progress
from carver.errors import cause
from carver.parsing.audio import Audio
from carver.parsing.checks import MOST_ENTRIES
from carver.parsing.context import Options
from carver.parsing.results import Index, Listing, Remark, Skipped
from carver.scanner import expansion, neighbours
from carver.scanner.archives import ArchiveWalk, Shard
from carver.scanner.attempts import Accepted, attempt, attempt_start
from carver.scanner.findings import Findings
from carver.scanner.matcher import matcher_for
from carver.scanner.search import Search
from carver.scanner.signatures import Registry
from carver.sources.source import Source
from carver.sources.view import uncovered
from carver.text import counted

_MOST_PROBLEMS = 100  # from the search of one range
_WHOLE = Shard(0, 1)


class Locator:
    def __init__(self, registry: Registry, options: Options) -> None:
        self._registry = registry
        self._options = options
        self.findings = Findings()
        self.threads = 1

    def scan(self, source: Source, shard: Shard = _WHOLE) -> None:
        """Find all that is in a source, or one shard's part of it if it is an archive."""
        try:
            self._scan(source, shard)
        except Exception as error:
            if shard.is_first:
                self.findings.problem(source, None, "error", cause(error))

    def identify(self, source: Source) -> tuple[Accepted | None, list[Remark]]:
        """What the source begins with, and what is wrong with its beginning."""
        extension = source.extension
        named = self._registry.named(source.name, extension)
        remarks: list[Remark] = []
        for candidate in self._registry.candidates(source.data, source.name, extension):
            if remarks and not candidate.has_magic:
                break  # a damaged WAV called .zik is still no raw PCM
            outcome = attempt_start(candidate, source, self._options, candidate.signature in named)
            if isinstance(outcome, Accepted):
                if not isinstance(outcome.result, Listing):
                    return outcome, []
                if not (refusal := expansion.refusal(source, outcome.result)):
                    return outcome, []
                outcome = Remark("error", f"the archive is not opened: {refusal}")
            if outcome:
                remarks.append(outcome)
        return None, remarks

    def search(self, source: Source, ranges: Iterable[tuple[int, int]]) -> None:
        for start, end in ranges:
            self._search(source, start, end, None, identified=False)

    def _scan(self, source: Source, shard: Shard) -> None:
        if not shard.is_first and not self._may_be_archive(source):
            return
        if labels := neighbours.labels_for(source, self._registry, self._options):
            source = source._replace(tags={**source.tags, **labels})
        claimed = self._claimed(source, shard)
        size = source.data.size
        first, remarks = (None, []) if any(not a for a, _ in claimed) else self.identify(source)
        if first and isinstance(first.result, Listing):
            self.findings.containers.add(first.signature.id)
            ArchiveWalk(self, source, first.result).run(shard)
            if shard.is_last:
                self.search(source, uncovered(claimed, first.result.span or size, size))
        elif first and not claimed and _sure(first) >= size:  # most files are one sound
            if shard.is_first:
                progress.advance(source.disk_size)
                self._settle(source, first, size)
        elif shard.is_first:
            for remark in remarks:
                self.findings.problem(source, 0, *remark)
            before = self.findings.count
            for start, end in uncovered(claimed, 0, size):
                self._search(source, start, end, None if start else first, identified=True)
            if not (first or remarks or claimed) and self.findings.count == before:
                self._note_if_misnamed(source)

    def _may_be_archive(self, source: Source) -> bool:
        candidates = self._registry.candidates(source.data, source.name, source.extension)
        return any(candidate.signature.kind == "archive" for candidate in candidates)

    def _claimed(self, source: Source, shard: Shard) -> list[tuple[int, int]]:
        """The ranges that an index claims. Their sounds are listed here if it is not scanned."""
        if source.extension not in self._registry.by_companion:
            return []
        claimed = []
        for index, signature, item in neighbours.claims_on(source, self._registry, self._options):
            start = item.audio.stream.start - source.data.start
            claimed.append((start, start + item.audio.stream.size))
            if shard.is_first and not source.folder.is_scanned(index.name):
                self.findings.indexed(index, signature, item)
        return claimed

    def _note_if_misnamed(self, source: Source) -> None:
        for signature in self._registry.named(source.name, source.extension):
            if signature.kind == "sound":
                content = "holds no sound that carver knows" if source.data.size else "is empty"
                message = f"skipped: it is named like {signature.id} audio, but {content}"
                self.findings.problem(source, None, "notice", message)
                return

    def _search(
        self, source: Source, start: int, end: int, pending: Accepted | None, identified: bool
    ) -> None:
        """`pending` is the last accepted hit. The next one may still cut it short."""
        share = source.disk_size / source.data.size
        floor = max(start, _sure(pending), 1) if pending else start
        progress.advance((min(floor, end) - start) * share)
        if floor < end:
            search = Search(
                matcher_for(self._registry, self._options.deep), source.data, floor, end
            )
            accepted = problems = 0
            for offset, signature in search.hits(self.threads, share):
                if identified and not offset and not signature.sweep:
                    continue  # `identify` has tried the patterns here
                outcome = attempt(signature, source, self._options, offset, end)
                if isinstance(outcome, Accepted) and not isinstance(outcome.result, Listing):
                    if pending:
                        self._settle(source, pending, offset)
                    pending, search.floor = outcome, offset + max(_sure(outcome), 1)
                    if (accepted := accepted + 1) == MOST_ENTRIES:
                        message = f"the search stopped at the limit of {MOST_ENTRIES:,} sounds"
                        self.findings.problem(source, offset, "error", message)
                        break
                elif isinstance(outcome, Remark) and (problems := problems + 1) <= _MOST_PROBLEMS:
                    self.findings.problem(source, offset, *outcome)
            if problems > _MOST_PROBLEMS:
                message = f"{counted(problems - _MOST_PROBLEMS, 'more problem')} of this kind"
                self.findings.problem(source, None, "error", message)
            if search.failure:
                self.findings.problem(source, search.failure[0], "error", str(search.failure[1]))
        if pending:
            self._settle(source, pending, end)

    def _settle(self, source: Source, accepted: Accepted, limit: int) -> None:
        """Record a hit, now that the next one is known to start at `limit`."""
        signature, offset, result, bounded = accepted
        if isinstance(result, Audio) and offset + _span(result) > limit:
            shorter = attempt(signature, source, self._options, offset, limit)
            if isinstance(shorter, Remark):
                self.findings.problem(source, offset, *shorter)
            if not isinstance(shorter, Accepted):
                return
            result = shorter.result
        if isinstance(result, Audio):
            is_whole = not offset and (bounded or _span(result) >= source.data.size - 1)
            self.findings.found(source, signature, result, None if is_whole else offset)
        elif isinstance(result, Skipped) and result.notice:
            self.findings.problem(source, offset, "notice", result.notice)
        elif isinstance(result, Index):
            self._record_index(source, accepted, result)

    def _record_index(self, source: Source, accepted: Accepted, index: Index) -> None:
        self.findings.containers.add(accepted.signature.id)
        self.findings.facts.update(index.facts)
        for remark in index.remarks:
            self.findings.problem(source, accepted.offset or None, *remark)
        for item in index.sounds:
            self.findings.indexed(source, accepted.signature, item)
        for other in index.follow:
            if not source.folder.is_scanned(other.name) and other.extension != source.extension:
                self.scan(other)


def _span(result: Audio | Skipped | Index | Listing) -> int:
    if isinstance(result, Audio) and result.span is None:
        return result.stream.size
    return result.span or 0


def _sure(accepted: Accepted) -> int:
    """The bytes of a hit in which no other hit counts."""
    result = accepted.result
    if isinstance(result, Audio) and result.sure is not None:
        return result.sure
    return _span(result)
