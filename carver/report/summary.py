"""The inventory in words and tables, which the terminal, Markdown and the page all show."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from carver.model import Sound, path_of, place_of_problem
from carver.report.inventory import Inventory, Row, setting_of
from carver.text import byte_size, clock, counted, total_length


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    alignment: str  # < or > for each column, or / for a path, whose end says the most
    rows: list[tuple[str, ...]]


_GROUPS = {
    "by_format": "Format",
    "by_codec": "Codec",
    "by_sample_rate": "Sample rate",
    "by_folder": "Folder",
    "by_archive": "Archive",
}


def headline(found: Inventory) -> str:
    totals = found.figures["totals"]
    files = f"{byte_size(totals['file_bytes'])} in {counted(totals['files'], 'file')}"
    if not totals["count"]:
        return f"No sounds were found in the {files}."
    length = total_length(totals["duration"], totals["count"], totals["unknown_lengths"])
    take = "takes" if totals["count"] == 1 else "take"
    sounds, size = counted(totals["count"], "sound"), byte_size(totals["stored_bytes"])
    return f"{sounds}, {length}, {take} {size} of the {files}."


def length_of(row: Row) -> str:
    return clock(row["duration"]) if row["duration"] or not row["count"] else "?"


def overview(found: Inventory) -> list[str]:
    figures, totals = found.figures, found.figures["totals"]
    lines = [headline(found)]
    if totals["unexplained_bytes"]:
        lines.append(f"Nothing explains {byte_size(totals['unexplained_bytes'])}.")
    if figures["engines"]:
        lines.append(f"Engines and middleware: {', '.join(figures['engines'])}.")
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
    figures, sounds, relative = found.figures, found.sounds, setting_of(found).relative
    rows: list[tuple[str, ...]]
    header: tuple[str, ...]
    rows = [(r["name"], f"{r['count']:,}", byte_size(r["bytes"])) for r in figures["by_kind"]]
    yield "by_kind", Table("By kind", ("Kind", "Resources", "Size"), "<>>", rows)
    if len(figures["by_top_folder"]) > 1:
        rows = [_top_folder(row) for row in figures["by_top_folder"]]
        header = ("Folder", "Sounds", "Length", "Files", "Unexplained")
        yield "by_top_folder", Table("By top folder", header, "/>>>>", rows)
    for key, noun in _GROUPS.items():
        rows = [_total(row, relative if key == "by_archive" else str) for row in figures[key]]
        sides = "/>>>" if key in ("by_folder", "by_archive") else "<>>>"
        yield key, Table(f"By {noun.lower()}", (noun, "Sounds", "Length", "Size"), sides, rows)
    rows = [_coverage(row, relative) for row in figures["files"]]
    yield "files", Table("Large files", ("File", "Size", "Audio", "Unexplained"), "/>>>", rows)
    # What is unlikely to hold sound is in the JSON, but is no place to dig.
    promising = (row for row in figures["unexplained"] if row["likelihood"] in ("high", "medium"))
    rows = [_unexplained(row, relative) for row in promising]
    header = ("File", "Unexplained", "Chance", "Looks like")
    yield "unexplained", Table("Where to dig next", header, "/><<", rows)
    rows = [(relative(r["source"]), f"{r['count']:,}", r["reason"]) for r in figures["not_opened"]]
    yield "not_opened", Table("Not opened", ("First file", "Count", "Why"), "/><", rows)
    rows = [_duplicate(group, sounds) for group in figures["duplicates"]]
    yield "duplicates", Table("Duplicates", ("First sound", "Copies", "Wasted"), "/>>", rows)
    rows = [
        (path_of(sounds[n]), clock(sounds[n].duration or 0) if sounds[n].duration else "?")
        for n in figures["truncated"]
    ]
    yield "truncated", Table("Truncated sounds", ("Sound", "What is left"), "/>", rows)
    rows = [(path_of(sounds[n]), " ".join(sounds[n].warnings)) for n in figures["guessed"]]
    yield "guessed", Table("Guesses and repairs", ("Sound", "Warning"), "/<", rows)
    rows = [
        (p.severity, place_of_problem(p, relative(p.source)), p.message) for p in found.problems
    ]
    yield "problems", Table("Problems", ("Severity", "File", "Message"), "<<<", rows)


def _total(row: Row, shown: Callable[[str], str]) -> tuple[str, ...]:
    name = f"{row['name']:,} Hz" if isinstance(row["name"], int) else row["name"] or "unknown"
    return shown(name), f"{row['count']:,}", length_of(row), byte_size(row["bytes"])


def _top_folder(row: Row) -> tuple[str, ...]:
    sizes = byte_size(row["file_bytes"]), byte_size(row["unexplained_bytes"])
    return row["name"], f"{row['count']:,}", length_of(row), *sizes


def _coverage(row: Row, relative: Callable[[str], str]) -> tuple[str, ...]:
    share = f"{row['audio_bytes'] / max(row['size'], 1):.0%}"
    size, unexplained = byte_size(row["size"]), byte_size(row["unexplained_bytes"])
    return relative(row["source"]), size, share, unexplained


def _unexplained(row: Row, relative: Callable[[str], str]) -> tuple[str, ...]:
    path = "/".join(filter(None, (relative(row["source"]), row["member"])))
    return path, byte_size(row["bytes"]), row["likelihood"], row["advice"]


def _duplicate(group: Row, sounds: Sequence[Sound]) -> tuple[str, ...]:
    first, *copies = group["sounds"]
    return path_of(sounds[first]), f"{len(copies):,}", byte_size(group["wasted_bytes"])
