"""What an install holds besides sound, and which of its bytes nothing explains."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from carver.model import KINDS, Problem, is_carved, like_problems
from carver.problems import cause_of
from carver.results.records import Survey
from carver.scanner.findings import Unexplained
from carver.text import valid_unicode

Row = dict[str, Any]

_MOST_UNEXPLAINED = 100
_SAMPLES, _SAMPLE = 16, 1 << 14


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


def unexplained(unknowns: Sequence[Unexplained]) -> list[Row]:
    """The largest, each with a hint at what it may be."""
    rows = []
    for each in sorted(unknowns, key=lambda each: -each.size)[:_MOST_UNEXPLAINED]:
        entropy = each.entropy
        hint = "padding" if entropy < 0.5 else "plain" if entropy < 7.8 else "compressed"
        place = {"source": valid_unicode(each.file), "member": each.member}
        rows.append({**place, "bytes": each.size, "entropy": round(entropy, 2), "hint": hint})
    return rows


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
