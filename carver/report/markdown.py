"""The summary as Markdown."""

import re
from collections.abc import Iterable, Iterator

from carver.model import Sound, folder_of, stem_of
from carver.report import summary
from carver.report.inventory import Inventory, setting_of
from carver.text import clock, printable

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
    yield from _spoken_lines(found.sounds)


def _spoken_lines(sounds: Iterable[Sound]) -> Iterator[str]:
    by_folder: dict[str, list[Sound]] = {}
    for sound in sounds:
        if "transcript" in sound.tags:
            by_folder.setdefault(folder_of(sound), []).append(sound)
    if by_folder:
        yield "\n## Lines\n\nA model wrote these transcripts, so each is a guess.\n"
    for folder, lines in by_folder.items():
        columns = {"transcript": "Transcript (a guess)", "spoken_language": "Language"}
        if any("subtitle" in sound.tags for sound in lines):
            columns["subtitle"] = "The game's subtitle"
        yield f"\n### {_text(folder)}\n\n"
        yield _row(("Sound", "Length", *columns.values()))
        yield _row(("---", "---:", *["---"] * len(columns)))
        for sound in lines:
            length = clock(sound.duration) if sound.duration else "?"
            yield _row((stem_of(sound), length, *(str(sound.tags.get(tag, "")) for tag in columns)))


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_text, cells))} |\n"


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES)
