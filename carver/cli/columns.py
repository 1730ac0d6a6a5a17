"""Lays out a table to fit the terminal. rich's own tables take seconds for thousands of rows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from carver.cli import terminal

_GAP = "  "
_NARROWEST = 12


class Columns:
    """Left-aligned columns give way, the widest first, and wrap; nothing is cut off."""

    def __init__(self, alignment: str, rows: Iterable[Sequence[str]]) -> None:
        self._alignment = alignment
        self._widths = widths = [0] * len(alignment)
        for row in rows:
            widths[:] = map(max, widths, (terminal.cells(terminal.displayable(c)) for c in row))
        room = terminal.width() - len(_GAP) * (len(widths) - 1)
        widths[:] = (min(each, room) for each in widths)
        flexible = [number for number, side in enumerate(alignment) if side == "<"]
        while sum(widths) > room:
            widest = max(flexible, key=widths.__getitem__)
            if widths[widest] <= _NARROWEST:
                break
            widths[widest] -= 1

    def lines(self, row: Sequence[str]) -> Iterator[str]:
        first, *rest = map(terminal.displayable, row)
        if terminal.cells(first) > self._widths[0]:  # a long name reads better in one piece
            yield from terminal.paragraph(first)
            first = ""
        texts = map(terminal.wrapped, (first, *rest), self._widths)
        for parts in zip_longest(*texts, fillvalue=""):
            yield _GAP.join(map(_pad, parts, self._widths, self._alignment)).rstrip()

    def heading(self, header: Sequence[str]) -> list[str]:
        return [*self.lines(header), _GAP.join("-" * each for each in self._widths)]


def _pad(text: str, room: int, side: str) -> str:
    padding = " " * (room - terminal.cells(text))
    return text + padding if side == "<" else padding + text


def table(header: Sequence[str], alignment: str, rows: Sequence[Sequence[str]]) -> Iterator[str]:
    columns = Columns(alignment, [header, *rows])
    yield from columns.heading(header)
    for row in rows:
        yield from columns.lines(row)
