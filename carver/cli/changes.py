"""What `carver diff` shows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from carver.cli.columns import table
from carver.results.changes import relative_source
from carver.results.differences import DiffResult, roots_of
from carver.text import clock, split_extension


def table_lines(result: DiffResult) -> Iterator[str]:
    old_paths, new_paths = roots_of(result)
    rows = []
    for change, old, new in result.changes:
        lengths = " -> ".join(dict.fromkeys(_length(each) for each in (old, new) if each))
        if old:
            rows.append((change, _place(old, old_paths), lengths))
        if new and change != "changed":
            rows.append(("  to" if old else change, _place(new, new_paths), "" if old else lengths))
    return table(("Change", "Sound", "Length"), "</>", rows) if rows else iter(())


def _place(sound: Mapping[str, Any], paths: Sequence[str]) -> str:
    parts = [relative_source(sound["source"], paths), sound.get("member")]
    name, last = sound.get("name"), "/".join(filter(None, parts)).rpartition("/")[2]
    if name and name != split_extension(last)[0]:
        parts.append(name)
    elif not name and isinstance(sound.get("offset"), int):
        parts.append(f"0x{sound['offset']:08x}")
    return "/".join(filter(None, parts))


def _length(sound: Mapping[str, Any]) -> str:
    return clock(sound["duration"]) if isinstance(sound.get("duration"), int | float) else "?"


def summary(result: DiffResult) -> str:
    counts = Counter(each.change for each in result.changes)
    parts = [
        f"{counts[kind]:,} {kind}"
        for kind in ("added", "removed", "changed", "moved")
        if counts[kind]
    ]
    return f"Sounds: {', '.join(parts)}." if parts else "The sounds are the same."
