"""Walks a range window by window, and yields its matches in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import starmap
from typing import TYPE_CHECKING

from carver import progress
from carver.errors import ReadError
from carver.scanner.matcher import Match, Matcher
from carver.signatures.patterns import Window
from carver.sources.compressed import Compressed
from carver.sources.files import DiskFile
from carver.sources.view import View
from carver.workers.process import may_die

if TYPE_CHECKING:
    from concurrent.futures import Future

    from carver.discovery.marks import Marks

WINDOW = 1 << 22
_SMALLEST_MAPPED = 1 << 18
_MOST_THREADS = 8  # more would hold more windows than they are worth
_MOST_BAD_WINDOWS = 16  # each can take a scratched disc many seconds

_Job = tuple[Window, int, int, int, "Marks | None"]


class Search:
    """The matches from `start` to `end`. Raise `floor` to skip what lies before it.

    A pattern may reach on up to `limit`.
    """

    def __init__(
        self,
        matcher: Matcher,
        data: View,
        start: int,
        end: int,
        limit: int,
        marks: Marks | None = None,
    ) -> None:
        self._marks = marks
        self._matcher = matcher
        self._data = data
        self._end = end
        self._limit = limit
        self.floor = start
        self.failure: tuple[int, ReadError] | None = None

    def matches(self, threads: int, share: float) -> Iterator[Match]:
        """`share` is what one byte counts for in the progress."""
        lists: Iterator[Iterable[Match]]
        if self._matcher.goes_stepwise:
            lists = (
                self._matcher.stepwise(window, origin, start, end, lambda: self.floor)
                for window, origin, start, end, _ in self._windows(share)
            )
        elif threads > 1 and self._end - self.floor > 2 * WINDOW:
            lists = _in_threads(self._matcher.matches, self._windows(share), threads)
        else:
            lists = starmap(self._matcher.matches, self._windows(share))
        for matches in lists:
            for match in matches:
                if match[0] >= self.floor:
                    yield match

    def _windows(self, share: float) -> Iterator[_Job]:
        position, bad = self.floor, 0
        while (start := max(position, self.floor)) < self._end and bad < _MOST_BAD_WINDOWS:
            # On a fixed grid, so that what is found never depends on the look-ahead.
            end = min(start - start % WINDOW + WINDOW, self._end)
            origin = max(start - self._matcher.before, 0)
            try:
                window = self._window(origin, min(end + self._matcher.after, self._limit) - origin)
            except ReadError as error:
                self.failure = self.failure or (start, error)
                bad += 1
            else:
                bad = 0
                yield window, origin, start, end, self._marks
            progress.advance((end - position) * share)
            position = end
        if position < self._end:
            progress.advance((self._end - position) * share)

    def _window(self, offset: int, size: int) -> Window:
        store = self._data.store
        if size < _SMALLEST_MAPPED:
            return self._data.read(offset, size)
        if isinstance(store, Compressed):
            return store.window(self._data.start + offset, size)
        if isinstance(store, DiskFile) and self._matcher.is_fast and may_die():
            mapped = store.map(self._data.start + offset, size)
            if mapped is not None:
                return mapped
        return self._data.read(offset, size)


def _in_threads(
    find: Callable[..., list[Match]], jobs: Iterator[_Job], threads: int
) -> Iterator[list[Match]]:
    from concurrent.futures import ThreadPoolExecutor

    threads = min(threads, _MOST_THREADS)
    running: deque[Future[list[Match]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for job in jobs:
            running.append(pool.submit(find, *job))
            if len(running) > threads + 2:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
