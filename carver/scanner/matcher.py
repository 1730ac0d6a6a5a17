"""All patterns in one pass over a window."""

from __future__ import annotations

import heapq
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from carver.signatures import patterns
from carver.signatures.pattern_table import GUARD_REACH, Pattern, expression, guarded
from carver.signatures.patterns import Database, Ends, Window
from carver.signatures.registry import RARE_PLACES, Registry, Signature
from carver.workers.guard import entering_native_code
from carver.workers.process import may_die

if TYPE_CHECKING:
    from carver.discovery.marks import Mark, Marks

_SWEEP_MARGIN = 1 << 13
_DENSE = 2048  # bytes for each match, below which calling Python for each is the greater cost
_DENSE_MARKS = 128  # the same for marks, which need less work
_LARGE = 1 << 21  # for a smaller window, compiling any guard costs more than it saves
_KEY = 4  # bytes of a magic that are enough to make a false start rare
_WORTH_A_WORKER = 1 << 18  # until this much is searched, Python's own search is done sooner

Match = tuple[int, Signature]
Ranked = tuple[int, Pattern]  # with its signature's place in the registry
Form = Callable[[Pattern], bytes]  # what hyperscan is given for a pattern
Found = set[tuple[int, int]]  # each header's offset and rank


class _Finder:
    """Searches for some patterns with their guards, and for the others by their magic alone."""

    def __init__(self, ranked: Sequence[Ranked], form: Form, marks: Sequence[Mark]) -> None:
        users: dict[bytes, list[tuple[int, Pattern, bool]]] = {}
        for rank, each in ranked:
            users.setdefault(form(each), []).append((rank, each, form(each) != each.magic))
        self._users = list(users.values())
        self._marks = len(marks)
        self._database = Database([*(each.expression for each in marks), *users])

    def find(
        self, window: Window, most: int, note: Callable[[Ends], None] | None = None
    ) -> Found | None:
        """None if there are more than `most` matches to look at. `note` is given the marks."""
        allowed = most + len(window) // _DENSE_MARKS if note else most
        if (ends := self._database.ends(window, allowed)) is None:
            return None
        if note:
            first = self._marks
            note([each for each in ends if each[0] < first])
            ends = [(number - first, end) for number, end in ends if number >= first]
            if len(ends) > most:
                return None
        found: Found = set()
        if not ends:
            return found
        searched = [0] * len(self._users)
        for number, end in ends:
            done = searched[number]
            for rank, pattern, is_guarded in self._users[number]:
                if is_guarded:  # such a match gives no start, so look for it just before the end
                    starts = expression(b"(?=" + guarded(pattern) + b")")
                    first = max(end - pattern.size - GUARD_REACH, done)
                    for match in starts.finditer(window, first, end):
                        found.add((match.start() - pattern.offset, rank))
                        searched[number] = match.start() + 1
                elif expression(pattern.guard).match(window, end, end + GUARD_REACH):
                    found.add((end - pattern.size - pattern.offset, rank))
        return found


def _one_by_one(ranked: Sequence[Ranked], window: Window) -> Found:
    """The same results without hyperscan, in a pass for each pattern."""
    found, raw = set(), bytes(window)
    for rank, pattern in ranked:
        at = raw.find(pattern.plain_start)
        while at >= 0 and (at := _next_magic(pattern, raw, at)) >= 0:
            found.add((at - pattern.offset, rank))
            at += 1
    return found


def _next_magic(pattern: Pattern, raw: Window, at: int) -> int:
    """The first place from `at` on where the magic and its guard fit, or -1."""
    search, reach = expression(guarded(pattern)).search, pattern.size + GUARD_REACH
    while match := search(raw, at):
        at, end = match.span()
        if end <= at + reach or match.re.match(raw, at, at + reach):
            return at
        at += 1
    return -1


def _bare(pattern: Pattern) -> bytes:
    return pattern.magic


def _for_text(pattern: Pattern) -> bytes:
    """hyperscan keys on a magic's last bytes, so a word there is replaced by the guard."""
    plain = pattern.plain_start
    if not (pattern.guard and len(plain) == pattern.size and re.search(rb"[a-z]{3} \Z", plain)):
        return pattern.magic
    start = b"".join(b"\\x%02x" % byte for byte in plain[:_KEY])
    return guarded(pattern._replace(magic=start + b"." * len(plain[_KEY:])))


class Matcher:
    """Plain magics search fastest, so the guards join them only where false magics are dense."""

    def __init__(self, registry: Registry, places: tuple[str, ...], is_fast: bool = True) -> None:
        """Without `is_fast`, neither hyperscan nor mapped files are used, which can crash."""
        self.is_fast = is_fast
        deep = "deep" in places
        self._signatures = registry.signatures
        self._patterns = [
            (rank, pattern)
            for rank, signature in enumerate(self._signatures)
            for pattern in signature.patterns
            if pattern.where in places
        ]
        self._sweeps = [rank for rank, each in enumerate(self._signatures) if deep and each.sweep]
        self.before = _SWEEP_MARGIN if self._sweeps else 0
        self.after = max([self.before, *(pattern.reach for _, pattern in self._patterns)])
        self._deep = deep
        # Every frame of a bare stream matches, and nearly all of them lie inside some hit.
        self.goes_stepwise = places == ("sampled",)
        self._searched = 0
        self._lock = threading.Lock()
        self._finders: dict[tuple[Form, tuple[Mark, ...]], _Finder] = {}

    def matches(
        self, window: Window, origin: int, start: int, end: int, marks: Marks | None = None
    ) -> list[Match]:
        """The headers that begin from `start` to `end`, in a window that begins at `origin`.

        `marks` is told of the marks there, if the same pass can find them.
        """
        if marks and not self._deep:
            found = self._find(window, marks.kinds, partial(marks.note, window, origin, start, end))
        else:
            found = self._find(window, (), None)
        for rank in self._sweeps:
            if sweep := self._signatures[rank].reader.sweep:
                found = found | {(at, rank) for at in sweep.starts(window)}
        if not found:
            return []
        return [
            (origin + at, self._signatures[rank])
            for at, rank in sorted(found)
            if start <= origin + at < end and at >= 0
        ]

    def stepwise(
        self, window: Window, origin: int, start: int, end: int, floor: Callable[[], int]
    ) -> Iterator[Match]:
        """As `matches`, but each is looked for when it is wanted, and from `floor()` on."""

        def headers(rank: int, pattern: Pattern) -> Iterator[tuple[int, int]]:
            shift, header = pattern.offset - origin, start - 1
            while (at := _next_magic(pattern, window, max(header + 1, floor()) + shift)) >= 0:
                if (header := at - shift) >= end:
                    return
                yield header, rank

        merged = heapq.merge(*(headers(*each) for each in self._patterns))
        return ((header, self._signatures[rank]) for header, rank in merged)

    def _find(
        self, window: Window, kinds: tuple[Mark, ...], note: Callable[[Ends], None] | None
    ) -> Found:
        self._searched += len(window) + 4096
        is_little = self._searched < _WORTH_A_WORKER and not may_die()
        if is_little or not (self._patterns and self.is_fast):
            return _one_by_one(self._patterns, window)
        entering_native_code()
        if not patterns.hyperscan():
            return _one_by_one(self._patterns, window)
        form = _for_text if len(window) > _LARGE else _bare
        # The magics of a deep search are too short to go without guards.
        finder = self._finder(_for_deep if self._deep else form, kinds)
        most = 1 << 62 if self._deep else 256 + len(window) // _DENSE
        if (found := finder.find(window, most, note)) is not None:
            return found
        return self._finder(guarded, ()).find(window, 1 << 62) or set()

    def _finder(self, form: Form, kinds: tuple[Mark, ...]) -> _Finder:
        if (finder := self._finders.get((form, kinds))) is None:
            with self._lock:
                if (form, kinds) not in self._finders:
                    self._finders[form, kinds] = _Finder(self._patterns, form, kinds)
            finder = self._finders[form, kinds]
        return finder


def _for_deep(pattern: Pattern) -> bytes:
    return guarded(pattern) if pattern.where in RARE_PLACES else pattern.magic


def places_for(deep: bool) -> tuple[str, ...]:
    """Pictures are always searched for, since they explain bytes."""
    return ("anywhere", "resources", *RARE_PLACES) if deep else ("anywhere", "resources")


@lru_cache(maxsize=4)
def matcher_for(registry: Registry, places: tuple[str, ...]) -> Matcher:
    """Compiling the patterns takes longer than scanning a small file."""
    return Matcher(registry, places)
