"""Where the short marks of compressed streams and of bare frames lie in one source."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from carver.signatures import patterns
from carver.signatures.pattern_table import expression
from carver.signatures.patterns import Ends, Window
from carver.sources.view import View
from carver.workers.guard import entering_native_code
from carver.workers.process import may_die

LARGE = 16 << 20  # more than this is sampled before it is searched for marks
LONGEST_MARK = 32

_SMALLEST_RANGE = 32
_WINDOW = 1 << 18  # this much stays in the processor's cache
_SMALL = 1 << 16  # Python's own search is done with this sooner than a worker starts

Places = list[tuple[int, int]]  # each mark's offset in a window, and the number of its kind


class Mark(NamedTuple):
    expression: bytes
    size: int


class Piece(NamedTuple):
    window: Window
    origin: int  # of the window in the source
    places: Places


class _Noted(NamedTuple):
    start: int
    end: int
    piece: Piece


class Marks:
    """The search for magics notes the marks on its way, which spares a second pass.

    Whatever it has not noted is searched when it is asked for, with the same result.
    """

    def __init__(self, data: View, kinds: tuple[Mark, ...], is_fast: bool) -> None:
        self.kinds = kinds
        self.are_worth_noting = data.size <= LARGE
        self._data = data
        self._is_fast = is_fast
        self._noted: list[_Noted] = []

    def note(self, window: Window, origin: int, start: int, end: int, ends: Ends) -> None:
        """Keep all the marks from `start` to `end`, in a window that begins at `origin`."""
        self._noted.append(_Noted(start, end, Piece(window, origin, _places(self.kinds, ends))))

    @property
    def are_none(self) -> bool:
        """Whether it is known that the source has no mark at all, as most small ones have not."""
        covered = sum(each.end - each.start for each in self._noted if not each.piece.places)
        return covered == self._data.size

    def pieces(self, first: int, last: int, numbers: range) -> Iterator[Piece]:
        """The marks of the kinds with these numbers that lie from `first` to `last`, in order."""
        if last - first <= _SMALLEST_RANGE:
            return
        while first < last:
            noted = next((each for each in self._noted if each.start <= first < each.end), None)
            if noted is None:
                noted = self._search(first, min(first + _WINDOW, last), numbers)
            window, origin, places = noted.piece
            end = min(noted.end, last)
            low = bisect_left(places, (first - origin, 0))
            high = bisect_left(places, (end - origin, 0))
            wanted = [each for each in places[low:high] if each[1] in numbers]
            if wanted and origin + wanted[-1][0] + LONGEST_MARK > last:
                wanted = [(at, n) for at, n in wanted if origin + at + self.kinds[n].size <= last]
            if wanted:
                yield Piece(window, origin, wanted)
            first = end

    def _search(self, start: int, end: int, numbers: range) -> _Noted:
        window = self._data.read(start, end - start + LONGEST_MARK)
        kinds = self.kinds[numbers.start : numbers.stop]
        if self._may_use_hyperscan(end - start):
            places = _places(kinds, _database(kinds).ends(window, 1 << 62) or [])
        else:
            places = _by_python(kinds, window)
        places = [(at, numbers.start + number) for at, number in places]
        return _Noted(start, end, Piece(window, start, places))

    def _may_use_hyperscan(self, size: int) -> bool:
        if not self._is_fast or (size < _SMALL and not may_die()):
            return False
        entering_native_code()
        return patterns.hyperscan() is not None


@cache
def _database(kinds: tuple[Mark, ...]) -> patterns.Database:
    return patterns.Database([kind.expression for kind in kinds])


def _places(kinds: tuple[Mark, ...], ends: Ends) -> Places:
    return sorted([(end - kinds[number].size, number) for number, end in ends])


def _by_python(kinds: tuple[Mark, ...], window: bytes) -> Places:
    places = []
    for number, kind in enumerate(kinds):
        search, at = expression(kind.expression).search, 0
        while match := search(window, at):  # marks may overlap, which finditer would miss
            places.append((match.start(), number))
            at = match.start() + 1
    return sorted(places)
