"""Searching for patterns: with hyperscan, or more slowly where that cannot be installed."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from carver import cache
from carver.errors import DecodeError
from carver.signatures.pattern_table import Pattern, expression, guarded
from carver.workers.isolation import isolated

Window = bytes | memoryview
Ends = list[tuple[int, int]]  # each match's expression, by its number, and its end


@functools.cache
def hyperscan() -> Any:
    """None where it has no wheel, as on Windows for ARM."""
    try:
        import hyperscan as library
    except ImportError:
        return None
    return library


def _compiled(expressions: Sequence[bytes]) -> Any:
    database = hyperscan().Database()
    database.compile(
        expressions=list(expressions),
        ids=list(range(len(expressions))),
        flags=[hyperscan().HS_FLAG_DOTALL] * len(expressions),
    )
    return database


def _kept_or_compiled(expressions: Sequence[bytes]) -> Any:
    """Compiling takes longer than searching a small game, so the result is cached."""
    library = hyperscan()
    name = "patterns-" + hashlib.sha256(repr(list(expressions)).encode()).hexdigest()[:32]
    if kept := cache.fetch("signatures", name):
        # hyperscan refuses what another version, or another kind of processor, has compiled.
        with contextlib.suppress(library.HyperscanError):
            database = library.loadb(kept, library.HS_MODE_BLOCK)
            library.Scratch(database)
            return database
    database = _compiled(expressions)
    cache.keep("signatures", name, library.dumpb(database))
    return database


class Database:
    """Many expressions in one pass of hyperscan."""

    def __init__(self, expressions: Sequence[bytes]) -> None:
        self._database = _kept_or_compiled(expressions)
        self._local = threading.local()

    def ends(self, window: Window, most: int) -> Ends | None:
        """None if there are more than `most` matches."""
        found: Ends = []

        def matched(number: int, start: int, end: int, flags: int, context: Any) -> bool:
            found.append((number, end))
            return len(found) > most

        if not hasattr(self._local, "scratch"):
            self._local.scratch = hyperscan().Scratch(self._database)
        with contextlib.suppress(hyperscan().ScanTerminated):
            self._database.scan(window, matched, scratch=self._local.scratch)
        return found if len(found) <= most else None


def objection(patterns: Sequence[Pattern]) -> str | None:
    """Why a user's patterns cannot be used."""
    try:
        for pattern in patterns:
            with warnings.catch_warnings(action="error"):
                expression(pattern.guard)
                expression(guarded(pattern))
    except (re.error, ValueError, OverflowError, Warning) as error:
        return str(error)
    except RecursionError:
        return "it is nested too deeply"
    # A pattern for the start of a file never goes to hyperscan.
    at_start = ("start", "named")
    searched = [guarded(each) for each in patterns if each.where not in at_start and each.guard]
    if searched:
        # Where hyperscan cannot even run, the scan does without it too.
        with contextlib.suppress(DecodeError):
            return next(iter(list(isolated(_refusal, searched))))
    return None


def _refusal(expressions: list[bytes]) -> Iterator[str | None]:
    try:
        for each in expressions:
            if hyperscan():
                _compiled([each])
    except hyperscan().HyperscanError as error:
        yield str(error)
    else:
        yield None
