"""The report as one page that needs no other file."""

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

import jinja2

from carver.model import stem_of
from carver.report import summary
from carver.report.inventory import Inventory, Spans, folder_of, setting_of
from carver.sources.view import uncovered
from carver.text import byte_size, clock, printable

_SCRIPTS = ("format.js", "waveform.js", "table.js", "player.js", "main.js")
_MAP_WIDTH = 1000
_MOST_ROWS = 500


def page_of(
    found: Inventory, waveforms: bool, outputs: Sequence[str | None] | None = None
) -> Iterator[str]:
    """With `outputs`, the page plays those files, which must lie beside it."""
    outlines = [""] * len(found.sounds)
    if waveforms:
        from carver.report import waveforms as drawing

        outlines = drawing.outlines(found.sounds, setting_of(found).jobs)
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    style = _asset("style.css")
    environment = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(byte_size=byte_size, clock=clock)
    return environment.from_string(_asset("page.html")).generate(
        title=setting_of(found).title,
        figures=found.figures,
        problems=found.problems,
        tables=summary.tables(found),
        maps=(
            _map(setting_of(found).spans[row["source"]], row["size"])
            for row in found.figures["files"]
        ),
        most_rows=_MOST_ROWS,
        map_width=_MAP_WIDTH,
        playable=outputs is not None,
        waveforms=waveforms,
        sounds=map(_embedded, _records(found, outlines, outputs)),
        script=script,
        style=style,
        policy=(
            f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)};"
            " img-src data:; media-src 'self' file:; base-uri 'none'; form-action 'none'"
        ),
    )


def _asset(name: str) -> str:
    return (files("carver.report") / "page" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _embedded(record: list[Any]) -> str:
    """JSON that cannot end the script element around it."""
    return json.dumps(record, separators=(",", ":")).replace("<", "\\u003c")


def _records(
    found: Inventory, outlines: list[str], outputs: Sequence[str | None] | None
) -> Iterator[list[Any]]:
    """In the order that main.js unpacks them."""
    groups = found.figures["duplicates"]
    group_of = {n: number + 1 for number, group in enumerate(groups) for n in group["sounds"]}
    for number, sound in enumerate(found.sounds):
        values = sound.to_json()
        values["name"] = printable(stem_of(sound))
        values["duration"] = sound.duration and round(sound.duration, 3)
        yield [
            *(values[key] for key in ("name", "source", "member", "offset", "format", "codec")),
            *(values[key] for key in ("channels", "sample_rate", "duration", "size", "extent")),
            values["tags"],
            values["warnings"],
            printable(folder_of(sound)),
            group_of.get(number, 0),
            outputs[number] if outputs else None,
            outlines[number],
        ]


def _map(spans: Spans, size: int) -> str:
    """An SVG path of the parts of a file that are audio. The smallest sound still shows."""
    scale = max(size, 1)
    columns = [(a * _MAP_WIDTH // scale, -(-b * _MAP_WIDTH // scale)) for a, b in spans]
    # A gap after each wide sound tells it from its neighbour.
    columns = [(a, b - 2 if b - a > 12 and b < _MAP_WIDTH else b) for a, b in columns]
    merged = uncovered(uncovered(columns, 0, _MAP_WIDTH), 0, _MAP_WIDTH)
    return "".join(f"M{start} 0H{end}V1H{start}Z" for start, end in merged)
