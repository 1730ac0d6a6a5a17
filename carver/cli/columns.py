"""Lays out a table to fit the terminal. rich's own tables take seconds for thousands of rows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from carver.cli import terminal

_GAP = "  "
_NARROWEST = 12


class Columns:
    """Left-aligned columns give way, the widest first, and wrap. Paths (/) lose their start."""

    def __init__(self, alignment: str, rows: Iterable[Sequence[str]]) -> None:
        self._alignment = alignment
        self._widths = widths = [0] * len(alignment)
        for row in rows:
            widths[:] = map(max, widths, map(len if _is_plain(row) else _cells, row))
        room = terminal.width() - len(_GAP) * (len(widths) - 1)
        widths[:] = (min(each, room) for each in widths)
        flexible = [number for number, side in enumerate(alignment) if side != ">"]
        while sum(widths) > room:
            widest = max(flexible, key=widths.__getitem__)
            if widths[widest] <= _NARROWEST:
                break
            widths[widest] -= 1
        self.first_width = widths[0]
        self._plain = _GAP.join(map("{{:{}{}}}".format, alignment.replace("/", "<"), widths))
        self._width = len(self._plain.format(*[""] * len(widths)))

    def lines(self, row: Sequence[str]) -> Iterator[str]:
        if _is_plain(row) and len(line := self._plain.format(*row)) == self._width:
            yield line.rstrip()
            return
        first, *rest = map(_fitted, map(terminal.displayable, row), self._widths, self._alignment)
        if terminal.cells(first) > self._widths[0]:  # a long name reads better in one piece
            yield from terminal.paragraph(first)
            first = ""
        texts = map(terminal.wrapped, (first, *rest), self._widths)
        for parts in zip_longest(*texts, fillvalue=""):
            yield _GAP.join(map(_pad, parts, self._widths, self._alignment)).rstrip()

    def after_first(self, cells: Sequence[str]) -> str | None:
        """The rest of a line, for many rows that differ only in their first cell.

        None if it does not fit in one line.
        """
        lines = list(self.lines(("", *cells)))
        return lines[0][self.first_width :] if len(lines) == 1 else None

    def heading(self, header: Sequence[str]) -> list[str]:
        return [*self.lines(header), _GAP.join("-" * each for each in self._widths)]


def _fitted(text: str, room: int, side: str) -> str:
    if side != "/" or terminal.cells(text) <= room:
        return text
    text = text[-room:]
    while terminal.cells(text) > room - 3:
        text = text[1:]
    return "..." + text


def _is_plain(row: Sequence[str]) -> bool:
    text = "".join(row)
    return text.isascii() and text.isprintable()


def _cells(text: str) -> int:
    return terminal.cells(terminal.displayable(text))


def _pad(text: str, room: int, side: str) -> str:
    padding = " " * (room - terminal.cells(text))
    return text + padding if side != ">" else padding + text


def table(header: Sequence[str], alignment: str, rows: Sequence[Sequence[str]]) -> Iterator[str]:
    columns = Columns(alignment, [header, *rows])
    yield from columns.heading(header)
    for row in rows:
        yield from columns.lines(row)
