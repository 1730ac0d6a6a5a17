"""Which hits in a range count, and where each one ends."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, NamedTuple

from carver import progress
from carver.parsing.audio import Audio
from carver.parsing.checks import MOST_ENTRIES
from carver.parsing.context import Options
from carver.problems import Code, Remark, remark_of
from carver.scanner.matcher import Matcher
from carver.scanner.probing import Hit, probe
from carver.scanner.search import Search
from carver.signatures.registry import HEAD, RARE_PLACES, Registry, Signature
from carver.sources.source import Source
from carver.text import counted

if TYPE_CHECKING:
    from carver.discovery.marks import Marks

_MOST_PROBLEMS = 100  # from the search of one range
_SMALLEST_SOUND = 20
_OVERSTATED = "The header's size runs into the next sound, so this one is ended where that begins."


class Fault(NamedTuple):
    offset: int | None
    remark: Remark


class BlobSearch:
    def __init__(self, registry: Registry, options: Options, matcher: Matcher) -> None:
        self._registry = registry
        self._options = options
        self._matcher = matcher
        self.threads = 1

    def hits(
        self,
        source: Source,
        start: int,
        end: int,
        pending: Hit | None,
        shut: Collection[str],
        marks: Marks | None = None,
    ) -> Iterator[Hit | Fault]:
        """`pending` is a hit at `start`. The next one may still cut it short."""
        share = source.disk_size / max(source.data.size, 1)
        floor = self._floor_after(source, pending, end, shut) if pending else start
        if floor > start:
            progress.advance((min(floor, end) - start) * share)
        search = Search(self._matcher, source.data, floor, end, end, marks)
        accepted = problems = pictures_end = 0
        for offset, signature in search.matches(self.threads, share):
            if signature.kind == "resource" and offset < pictures_end:
                continue
            outcome = self._probe(source, signature, offset, end, shut)
            if isinstance(outcome, Remark) and (problems := problems + 1) <= _MOST_PROBLEMS:
                yield Fault(offset, outcome)
            if not isinstance(outcome, Hit):
                continue
            if signature.kind == "resource":  # these never change which sounds are found
                pictures_end = outcome.end
                yield outcome
            else:
                if pending:
                    yield from self._ended(source, pending._replace(is_followed=True), offset)
                pending, search.floor = outcome, self._floor_after(source, outcome, end, shut)
            if (accepted := accepted + 1) == MOST_ENTRIES:
                yield Fault(offset, Code.TOO_MANY_SOUNDS(MOST_ENTRIES))
                break
        if problems > _MOST_PROBLEMS:
            more = counted(problems - _MOST_PROBLEMS, "more problem")
            yield Fault(None, Code.TOO_MANY_PROBLEMS(more))
        if search.failure:
            yield Fault(search.failure[0], remark_of(search.failure[1]))
        if pending:
            yield from self._ended(source, pending, end)

    def _probe(
        self, source: Source, signature: Signature, offset: int, end: int, shut: Collection[str]
    ) -> Hit | Remark | None:
        # The patterns have been tried at the first byte already, when the source was identified.
        if signature.id in shut or not (offset or signature.sweep):
            return None
        return probe(signature, source, self._options, offset, end)

    def _floor_after(self, source: Source, hit: Hit, end: int, shut: Collection[str]) -> int:
        """Where the search goes on after a hit."""
        floor = max(hit.sure_end, hit.offset + 1)
        if isinstance(hit.result, Audio) and hit.result.size_may_lie and floor + 1 < end:
            return self._swallowed(source, hit.offset, floor, end, shut) or floor
        return floor

    def _swallowed(
        self, source: Source, start: int, stop: int, end: int, shut: Collection[str]
    ) -> int | None:
        """The first sound inside a hit, if some sound there runs on past the hit's end."""
        if stop - start < _SMALLEST_SOUND:
            return None
        # A magic right at the end bears the size out, unless it is too weak to be searched for.
        for following in self._registry.fitting(source.data.read(stop, HEAD)):
            if any(pattern.where != "start" for pattern in following.patterns):
                return None
        search, first = Search(self._matcher, source.data, start + 1, stop, end), None
        for offset, signature in search.matches(1, 0):
            if signature.kind != "sound" or signature.demuxer:
                continue
            if all(p.where in RARE_PLACES for p in signature.patterns):
                continue
            inner = self._probe(source, signature, offset, end, shut)
            if not isinstance(inner, Hit) or not isinstance(inner.result, Audio):
                continue
            if inner.result.extent != "estimated":
                first = first or offset
                if inner.end > stop:
                    return first
                search.floor = max(inner.sure_end, offset + 1)
        return None

    def _ended(self, source: Source, hit: Hit, limit: int) -> Iterator[Hit | Fault]:
        """A hit, now that the next one is known to start at `limit`."""
        if hit.end <= limit:
            yield hit
            return
        shorter = probe(hit.signature, source, self._options, hit.offset, limit)
        if isinstance(shorter, Remark):
            yield Fault(hit.offset, shorter)
        elif shorter:
            audio = shorter.result
            if isinstance(audio, Audio) and audio.size_may_lie and audio.extent == "truncated":
                audio = audio._replace(extent="estimated", warnings=(*audio.warnings, _OVERSTATED))
            yield hit._replace(result=audio)
