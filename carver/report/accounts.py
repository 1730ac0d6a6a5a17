"""What an install holds besides sound, and which of its bytes nothing explains."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from carver.model import KINDS, Problem, Sound, is_carved, like_problems
from carver.problems import cause_of
from carver.results.records import Survey
from carver.text import valid_unicode

Row = dict[str, Any]


def by_kind(survey: Survey) -> list[Row]:
    """What is carved from a blob counts under its own kind, and not again under the blob's."""
    counts, sizes = Counter[str](), Counter[str]()
    carved = Counter[tuple[str, str | None]]()
    for each in survey.resources:  # the parts of a file come before the file
        counts[each.kind] += 1
        if is_carved(each):
            carved[each.source, each.member] += each.size
        parts = 0 if is_carved(each) else carved.pop((each.source, each.member), 0)
        sizes[each.kind] += max(each.size - parts, 0)
    rows = [{"name": k, "count": counts[k], "bytes": sizes[k]} for k in KINDS if counts[k]]
    return sorted(rows, key=lambda row: -sizes[str(row["name"])])


def unexplained_by_file(survey: Survey) -> Counter[str]:
    sizes = Counter[str]()
    for each in survey.unknowns:
        sizes[each.file] += each.disk_size
    return sizes


def by_top_folder(survey: Survey, sounds: Sequence[Sound]) -> list[Row]:
    """On a shelf of games, one row a game, also for those in which nothing was found."""
    rows: dict[str, Row] = {}
    by_file = {}
    for file in survey.files:
        name = valid_unicode(next(iter(file.directory.place), "."))
        if name not in rows:
            keys = ("count", "duration", "bytes", "files", "file_bytes", "unexplained_bytes")
            rows[name] = {"name": name, **dict.fromkeys(keys, 0)}
        row = by_file[file.shown] = rows[name]
        row["files"] += 1
        row["file_bytes"] += file.size
    for sound in sounds:
        if row := by_file.get(sound.source, {}):
            row["count"] += 1
            row["duration"] += sound.duration or 0.0
            row["bytes"] += sound.size
    for each in survey.unknowns:
        if row := by_file.get(each.file, {}):
            row["unexplained_bytes"] += each.disk_size
    return list(rows.values())


def not_opened(problems: Sequence[Problem]) -> list[Row]:
    groups = like_problems([problem for problem in problems if problem.severity == "notice"])
    return [
        {
            "reason": valid_unicode(cause_of(group[0].message)),
            "count": len(group),
            "source": valid_unicode(group[0].source),
        }
        for group in sorted(groups, key=lambda group: -len(group))
    ]
