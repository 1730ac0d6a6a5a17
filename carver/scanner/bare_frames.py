"""Formats whose magic is too short to search for everywhere, such as MP3 without a tag."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from carver.discovery.marks import LARGE, LONGEST_MARK, Mark, Marks
from carver.discovery.sampling import Range, size_of, spread
from carver.parsing.context import Options
from carver.scanner.probing import Hit, probe
from carver.signatures.pattern_table import expression, guarded
from carver.signatures.registry import Registry, Signature
from carver.sources.source import Source

SURE_SIZE = 1 << 11  # chance never makes so long a row of frames

_SAMPLE = 1 << 11  # more than the largest frame
_FEWEST_SAMPLES, _MOST_SAMPLES = 4, 32
_BYTES_A_SAMPLE = 1 << 12
_REACH = 1 << 15  # of the parser, from a place that is tried
_QUICK_REACH = 1 << 12  # of a reader's quick look
_MOST_PROBES = 200
_BYTES_A_MARK = 1 << 10  # where marks lie closer than this, not all of them are looked at

Place = tuple[int, Signature]


class BareFrames:
    """Tells whether some gaps hold such a format, and so are worth a search for it."""

    def __init__(self, registry: Registry, options: Options) -> None:
        self._options = options
        self._patterns = [
            (signature, pattern)
            for signature in registry.sampled
            for pattern in signature.patterns
            if pattern.where == "sampled"
        ]
        marks = [
            Mark(guarded(pattern), pattern.guarded_size)
            for _, pattern in self._patterns
            if not pattern.offset and 0 < pattern.guarded_size <= LONGEST_MARK
        ]
        # A user's pattern may be no plain mark, and then only samples are looked at.
        self.kinds = tuple(marks) if len(marks) == len(self._patterns) else ()

    def some_start(self, source: Source, gaps: Sequence[Range], marks: Marks) -> int | None:
        """A place from which real frames follow. `marks` has this object's kinds as its last."""
        if self.kinds and size_of(gaps) <= LARGE:
            places, is_all = self._marked(source, gaps, marks)
            start = self._first_real(source, places)
            if start is not None or is_all:
                return start
        return self._first_real(source, self._sampled(source, gaps))

    def _first_real(self, source: Source, places: Iterable[Place]) -> int | None:
        for offset, signature in islice(places, _MOST_PROBES):
            limit = min(offset + _REACH, source.data.size)
            hit = probe(signature, source, self._options, offset, limit)
            if isinstance(hit, Hit) and hit.end - hit.offset >= SURE_SIZE:
                return offset
        return None

    def _marked(
        self, source: Source, gaps: Sequence[Range], marks: Marks
    ) -> tuple[list[Place], bool]:
        """The places that pass their reader's quick look, and whether all have been looked at."""
        numbers = range(len(marks.kinds) - len(self.kinds), len(marks.kinds))
        signatures = {n: each for n, (each, _) in zip(numbers, self._patterns, strict=True)}
        quick_looks = {n: each.reader.goes_on for n, each in signatures.items()}
        budget, passed = 32 + size_of(gaps) // _BYTES_A_MARK, list[Place]()
        for first, last in gaps:
            for window, origin, places in marks.pieces(first, last, numbers):
                for at, number in places[:budget]:
                    look, offset = quick_looks[number], origin + at
                    # A window may end too soon to tell, and the result must not depend on that.
                    if look and not (
                        look(window, at) and look(source.data.read(offset, _QUICK_REACH), 0)
                    ):
                        continue
                    passed.append((offset, signatures[number]))
                    if len(passed) == _MOST_PROBES:
                        return passed, False
                budget -= len(places)
                if budget < 0:
                    return passed, False
        return passed, True

    def _sampled(self, source: Source, gaps: Sequence[Range]) -> Iterator[Place]:
        count = min(max(size_of(gaps) // _BYTES_A_SAMPLE, _FEWEST_SAMPLES), _MOST_SAMPLES)
        for start, end in spread(gaps, count, _SAMPLE):
            piece = source.data.read(start, end - start + _QUICK_REACH // 2)
            for signature, pattern in self._patterns:
                goes_on = signature.reader.goes_on
                matches = expression(guarded(pattern)).finditer(piece, pattern.offset, end - start)
                for match in matches:
                    at = match.start() - pattern.offset
                    if not goes_on or goes_on(piece, at):
                        yield start + at, signature
