"""All patterns in one hyperscan pass over a window."""

from __future__ import annotations

import contextlib
import re
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import hyperscan

from carver.scanner.signatures import GUARD_REACH, Pattern, Registry, Signature, expression

_SWEEP_MARGIN = 1 << 13
_DENSE = 2048  # bytes for each match, below which calling Python for each is the greater cost
_LARGE = 1 << 21  # for a smaller window, compiling any guard costs more than it saves
_KEY = 4  # bytes of a magic that are enough to make a false start rare

Hit = tuple[int, Signature]
Ranked = tuple[int, Pattern]  # with its signature's place in the registry
Window = bytes | memoryview
Form = Callable[[Pattern], bytes]  # what hyperscan is given for a pattern


class _Database:
    def __init__(self, expressions: Sequence[bytes]) -> None:
        self._database = hyperscan.Database()
        self._database.compile(
            expressions=list(expressions),
            ids=list(range(len(expressions))),
            flags=[hyperscan.HS_FLAG_DOTALL] * len(expressions),
        )
        self._local = threading.local()

    def ends(self, window: Window, most: int) -> list[tuple[int, int]] | None:
        """The number and the end of each match; None if there are more than `most`."""
        found: list[tuple[int, int]] = []

        def matched(number: int, start: int, end: int, flags: int, context: Any) -> bool:
            found.append((number, end))
            return len(found) > most

        if not hasattr(self._local, "scratch"):
            self._local.scratch = hyperscan.Scratch(self._database)
        with contextlib.suppress(hyperscan.ScanTerminated):
            self._database.scan(window, matched, scratch=self._local.scratch)  # type: ignore[type-var]
        return found if len(found) <= most else None


def _guarded(pattern: Pattern) -> bytes:
    return pattern.magic + b"(?:" + pattern.guard + b")"


def objection(patterns: Sequence[Pattern]) -> str | None:
    """Why a user's patterns cannot be used."""
    try:
        for pattern in patterns:
            with warnings.catch_warnings(action="error"):
                expression(pattern.guard)
                expression(_guarded(pattern))
            _Database([_guarded(pattern)])
    except (re.error, hyperscan.HyperscanError, ValueError, OverflowError, Warning) as error:
        return str(error)
    except RecursionError:
        return "it is nested too deeply"
    return None


class _Finder:
    """Searches for some patterns with their guards, and for the others by their magic alone."""

    def __init__(self, patterns: Sequence[Ranked], form: Form) -> None:
        self._patterns = [(rank, each, form(each) != each.magic) for rank, each in patterns]
        self._database = _Database([form(pattern) for _, pattern in patterns])

    def find(self, window: Window, most: int) -> set[tuple[int, int]] | None:
        """Each header's offset and rank; None if there are more than `most` to look at."""
        if (ends := self._database.ends(window, most)) is None:
            return None
        found = set()
        searched = [0] * len(self._patterns)
        for number, end in ends:
            rank, pattern, is_guarded = self._patterns[number]
            if is_guarded:  # such a match gives no start, so look for it just before the end
                starts = expression(b"(?=" + _guarded(pattern) + b")")
                first = max(end - pattern.size - GUARD_REACH, searched[number])
                for match in starts.finditer(window, first, end):
                    found.add((match.start() - pattern.offset, rank))
                    searched[number] = match.start() + 1
            elif expression(pattern.guard).match(window, end, end + GUARD_REACH):
                found.add((end - pattern.size - pattern.offset, rank))
        return found


def _bare(pattern: Pattern) -> bytes:
    return pattern.magic


def _for_text(pattern: Pattern) -> bytes:
    """hyperscan keys on a magic's last bytes, so a word there is replaced by the guard."""
    plain = pattern.plain_start
    if not (pattern.guard and len(plain) == pattern.size and re.search(rb"[a-z]{3} ?\Z", plain)):
        return pattern.magic
    start = b"".join(b"\\x%02x" % byte for byte in plain[:_KEY])
    return _guarded(pattern._replace(magic=start + b"." * len(plain[_KEY:])))


class Matcher:
    """Plain magics search fastest, so the guards join them only where false magics are dense."""

    def __init__(self, registry: Registry, deep: bool) -> None:
        places = ("anywhere", "deep") if deep else ("anywhere",)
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
        self._lock = threading.Lock()
        self._finders: dict[Form, _Finder] = {}

    def hits(self, window: Window, origin: int, start: int, end: int) -> list[Hit]:
        """The headers that begin from `start` to `end`, in a window that begins at `origin`."""
        found = self._find(window) if self._patterns else set()
        for rank in self._sweeps:
            found.update((at, rank) for at in self._signatures[rank].sweeper(window))
        return [
            (origin + at, self._signatures[rank])
            for at, rank in sorted(found)
            if start <= origin + at < end and at >= 0
        ]

    def _find(self, window: Window) -> set[tuple[int, int]]:
        if not self._deep:  # the magics of a deep search are too short to go without guards
            finder = self._finder(_for_text if len(window) > _LARGE else _bare)
            if (found := finder.find(window, 256 + len(window) // _DENSE)) is not None:
                return found
        return self._finder(_guarded).find(window, 1 << 62) or set()

    def _finder(self, form: Form) -> _Finder:
        with self._lock:
            if form not in self._finders:
                self._finders[form] = _Finder(self._patterns, form)
            return self._finders[form]


@lru_cache(maxsize=4)
def matcher_for(registry: Registry, deep: bool) -> Matcher:
    """Compiling the patterns takes longer than scanning a small file."""
    return Matcher(registry, deep)
