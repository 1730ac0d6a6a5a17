"""Which hits in a range count, and where each one ends."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from carver import progress
from carver.parsing.audio import Audio
from carver.parsing.checks import MOST_ENTRIES
from carver.parsing.context import Options
from carver.problems import Code, Remark, remark_of
from carver.scanner.matcher import matcher_for
from carver.scanner.probing import Hit, probe
from carver.scanner.search import Search
from carver.signatures.registry import HEAD, Registry, Signature
from carver.sources.source import Source
from carver.text import counted

_MOST_PROBLEMS = 100  # from the search of one range
_SMALLEST_SOUND = 20
_OVERSTATED = "The header's size runs into the next sound, so this one is ended where that begins."


class Fault(NamedTuple):
    offset: int | None
    remark: Remark


class Blob(NamedTuple):
    """A source that is searched, and how."""

    source: Source
    registry: Registry
    options: Options
    threads: int
    identified: bool  # the patterns have been tried at its first byte
    shut: Collection[str] = ()  # formats not to open here
    sweep: bool = True

    def findings(self, start: int, end: int, pending: Hit | None = None) -> Iterator[Hit | Fault]:
        """`pending` is a hit at `start`. The next one may still cut it short."""
        source = self.source
        share = source.disk_size / max(source.data.size, 1)
        floor = self._floor_after(pending, end) if pending else start
        progress.advance((min(floor, end) - start) * share)
        search = self._search(floor, end, end)
        accepted = problems = pictures_end = 0
        for offset, signature in search.hits(self.threads, share) if floor < end else ():
            if signature.kind == "resource" and offset < pictures_end:
                continue
            outcome = self._attempt(signature, offset, end)
            if isinstance(outcome, Remark) and (problems := problems + 1) <= _MOST_PROBLEMS:
                yield Fault(offset, outcome)
            if not isinstance(outcome, Hit):
                continue
            if signature.kind == "resource":  # these never change which sounds are found
                pictures_end = outcome.end
                yield outcome
            else:
                yield from self._ended(pending, offset) if pending else ()
                pending, search.floor = outcome, self._floor_after(outcome, end)
            if (accepted := accepted + 1) == MOST_ENTRIES:
                yield Fault(offset, Code.TOO_MANY_SOUNDS(MOST_ENTRIES))
                break
        if problems > _MOST_PROBLEMS:
            more = counted(problems - _MOST_PROBLEMS, "more problem")
            yield Fault(None, Code.TOO_MANY_PROBLEMS(more))
        if search.failure:
            yield Fault(search.failure[0], remark_of(search.failure[1]))
        yield from self._ended(pending, end) if pending else ()

    def _search(self, start: int, stop: int, end: int) -> Search:
        matcher = matcher_for(self.registry, self.options.deep, self.options.resources)
        return Search(matcher, self.source.data, start, stop, end)

    def _attempt(self, signature: Signature, offset: int, end: int) -> Hit | Remark | None:
        if signature.id in self.shut or (signature.sweep and not self.sweep):
            return None
        if self.identified and not offset and not signature.sweep:
            return None
        return probe(signature, self.source, self.options, offset, end)

    def _floor_after(self, hit: Hit, end: int) -> int:
        """Where the search goes on after a hit."""
        floor = max(hit.sure_end, hit.offset + 1)
        if isinstance(hit.result, Audio) and hit.result.size_may_lie and floor + 1 < end:
            return self._swallowed(hit, floor, end) or floor
        return floor

    def _swallowed(self, outer: Hit, stop: int, end: int) -> int | None:
        """The first sound inside a hit, if some sound there runs on past the hit's end."""
        if stop - outer.offset < _SMALLEST_SOUND or self.registry.fitting(
            self.source.data.read(stop, HEAD)
        ):
            return None
        search, first = self._search(outer.offset + 1, stop, end), None
        for offset, signature in search.hits(1, 0):
            if signature.kind != "sound" or all(p.where == "deep" for p in signature.patterns):
                continue
            inner = self._attempt(signature, offset, end)
            if not isinstance(inner, Hit) or not isinstance(inner.result, Audio):
                continue
            if inner.result.extent != "estimated":
                first = first or offset
                if inner.end > stop:
                    return first
                search.floor = max(inner.sure_end, offset + 1)
        return None

    def _ended(self, hit: Hit, limit: int) -> Iterator[Hit | Fault]:
        """A hit, now that the next one is known to start at `limit`."""
        if hit.end <= limit:
            yield hit
            return
        shorter = probe(hit.signature, self.source, self.options, hit.offset, limit)
        if isinstance(shorter, Remark):
            yield Fault(hit.offset, shorter)
        elif shorter:
            audio = shorter.result
            if isinstance(audio, Audio) and audio.size_may_lie and audio.extent == "truncated":
                audio = audio._replace(extent="estimated", warnings=(*audio.warnings, _OVERSTATED))
            yield hit._replace(result=audio)
