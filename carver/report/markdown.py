"""The summary as Markdown."""

import re
from collections.abc import Iterable, Iterator

from carver.report import summary
from carver.report.inventory import Inventory, setting_of
from carver.text import printable

_MOST_ROWS = 50
_MARKUP = re.compile(r"[\\`*\[\]|~$#@!{}]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def document(found: Inventory) -> Iterator[str]:
    yield f"# Sounds in {_text(setting_of(found).title)}\n"
    for line in summary.overview(found):
        yield f"\n{_text(line)}\n"
    for key, table in summary.tables(found).items():
        shown = table.rows if key in ("problems", "by_top_folder") else table.rows[:_MOST_ROWS]
        yield f"\n## {table.title}\n\n"
        yield _row(table.header)
        yield _row("---:" if side == ">" else "---" for side in table.alignment)
        yield from map(_row, shown)
        if more := len(table.rows) - len(shown):
            yield f"\nThe JSON report has {more:,} more.\n"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_text, cells))} |\n"


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES)
