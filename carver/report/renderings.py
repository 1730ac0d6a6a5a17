"""Chooses a report's rendering by its file's extension."""

import os
from collections.abc import Callable, Iterable
from itertools import chain

from carver.errors import UsageError
from carver.model import Sound
from carver.report import markdown, spreadsheet
from carver.report.inventory import Inventory
from carver.results.returned import document
from carver.text import json_lines

Renderer = Callable[[Inventory, bool], Iterable[str]]  # the flag asks for waveforms


def _html(found: Inventory, waveforms: bool) -> Iterable[str]:
    from carver.report.html import page_of

    return page_of(found, waveforms)


def _json(found: Inventory, waveforms: bool) -> Iterable[str]:
    return json_lines(
        document("sounds", map(Sound.to_json, found.sounds), found) | {**found.figures}
    )


_RENDERERS: dict[str, Renderer] = {
    ".html": _html,
    ".htm": _html,
    ".md": lambda found, _: markdown.document(found),
    ".json": _json,
    # Without the mark, Excel reads UTF-8 in the system's code page.
    ".csv": lambda found, _: chain("\ufeff", spreadsheet.lines(found.sounds)),
}


def renderer_for(path: str) -> Renderer:
    renderer = _RENDERERS.get(os.path.splitext(path)[1].lower())
    if renderer is None:
        raise UsageError(f"{path}: a report's name ends in .html, .md, .json or .csv")
    return renderer


def is_own_report(path: str) -> bool:
    """Whether a file begins as carver's reports of that kind do."""
    try:
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            start = file.read(1 << 12)
            if start.startswith('{\n  "schema": 1,\n  "sounds": ['):  # so does a manifest
                file.seek(0)
                return any(line.startswith('  "totals": ') for line in file)
    except OSError:
        return False
    is_page = start.lower().startswith("<!doctype html>") and "<title>Sounds in " in start
    is_table = start.startswith(",".join(spreadsheet.COLUMNS[:8]))
    return is_page or is_table or start.startswith("# Sounds in ")
