"""The inventory in words and tables, which the terminal, Markdown and the page all show."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carver.model import Problem, Sound
from carver.report.inventory import Inventory, Row, folder_of
from carver.text import byte_size, clock, counted


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    alignment: str  # < or > for each column
    rows: list[tuple[str, ...]]


_GROUPS = {
    "by_format": "Format",
    "by_codec": "Codec",
    "by_sample_rate": "Sample rate",
    "by_folder": "Folder",
    "by_archive": "Archive",
}


def overview(found: Inventory) -> list[str]:
    figures, totals = found.figures, found.figures["totals"]
    lines = [
        f"{counted(totals['count'], 'sound')}, {clock(totals['duration'])} long, take"
        f" {byte_size(totals['bytes'])} of the {byte_size(totals['file_bytes'])}"
        f" in {counted(totals['files'], 'file')}."
    ]
    if figures["games"]:
        lines.append(f"Games, going by the formats: {'; '.join(figures['games'])}.")
    if groups := figures["duplicates"]:
        wasted = byte_size(sum(group["wasted_bytes"] for group in groups))
        lines.append(f"Duplicates: {counted(len(groups), 'group')}, wasting {wasted}.")
    return lines


def tables(found: Inventory) -> dict[str, Table]:
    """Those that have rows, by the key of their figures."""
    return {key: table for key, table in _tables(found) if table.rows}


def _tables(found: Inventory) -> Iterator[tuple[str, Table]]:
    figures, sounds = found.figures, found.sounds
    for key, noun in _GROUPS.items():
        header = (noun, "Sounds", "Length", "Size")
        yield key, Table(f"By {noun.lower()}", header, "<>>>", [*map(_total, figures[key])])
    header = ("File", "Size", "Audio", "Unidentified")
    yield "files", Table("Where to dig next", header, "<>>>", [*map(_coverage, figures["files"])])
    rows = [_duplicate(group, sounds) for group in figures["duplicates"]]
    yield "duplicates", Table("Duplicates", ("First sound", "Copies", "Wasted"), "<>>", rows)
    rows = [(path_of(sounds[n]), clock(sounds[n].duration or 0)) for n in figures["truncated"]]
    yield "truncated", Table("Truncated sounds", ("Sound", "What is left"), "<>", rows)
    rows = [(path_of(sounds[n]), " ".join(sounds[n].warnings)) for n in figures["guessed"]]
    yield "guessed", Table("Guesses and repairs", ("Sound", "Warning"), "<<", rows)
    rows = [(problem.severity, place_of(problem), problem.message) for problem in found.problems]
    yield "problems", Table("Problems", ("Severity", "File", "Message"), "<<<", rows)


def path_of(sound: Sound) -> str:
    return f"{folder_of(sound)}/{sound._stem}".removeprefix("./")


def place_of(problem: Problem) -> str:
    return f"{problem.source} at {problem.offset:#x}" if problem.offset else problem.source


def _total(row: Row) -> tuple[str, ...]:
    name = f"{row['name']:,} Hz" if isinstance(row["name"], int) else row["name"] or "unknown"
    return name, f"{row['count']:,}", clock(row["duration"]), byte_size(row["bytes"])


def _coverage(row: Row) -> tuple[str, ...]:
    share = f"{row['audio_bytes'] / max(row['size'], 1):.0%}"
    return row["source"], byte_size(row["size"]), share, byte_size(row["unidentified_bytes"])


def _duplicate(group: Row, sounds: Sequence[Sound]) -> tuple[str, ...]:
    first, *copies = group["sounds"]
    return path_of(sounds[first]), f"{len(copies):,}", byte_size(group["wasted_bytes"])
