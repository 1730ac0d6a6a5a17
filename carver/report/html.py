"""The report as one page: offline, or live under `carver browse`."""

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from carver.decode.samples import why_undecodable
from carver.model import stem_of
from carver.report import summary
from carver.report.inventory import Inventory, Spans, folder_of, setting_of
from carver.results.records import audio_of
from carver.sources.view import uncovered
from carver.text import byte_size, clock, printable, valid_unicode

_SCRIPTS = ("format", "waveform", "table", "tree", "player", "address", "live", "main")
_MAP_WIDTH = 1000
_MOST_ROWS = 500


def page_of(
    found: Inventory, waveforms: bool, outputs: Sequence[str | None] | None = None
) -> Iterator[str]:
    """With `outputs`, the page plays those files, which must lie beside it."""
    outlines = None
    if waveforms:
        from carver.report import waveforms as drawing

        outlines = drawing.outlines(
            found.sounds, setting_of(found).jobs, setting_of(found).uses_cache
        )
    return _filled(
        found, outlines, outputs, live=False, waveforms=waveforms, playable=outputs is not None
    )


def live_page(found: Inventory) -> Iterator[str]:
    return _filled(found, None, None, live=True, waveforms=True, playable=True)


def waiting_page(title: str) -> Iterator[str]:
    return _template().generate(title=title, waiting=True, **_assets(), policy=policy(True))


def policy(is_live: bool) -> str:
    script, style = map(_digest, _assets().values())
    sources = "media-src 'self'; connect-src 'self'" if is_live else "media-src 'self' file:"
    return (
        f"default-src 'none'; script-src {script}; style-src {style}; img-src data:; {sources};"
        " base-uri 'none'; form-action 'none'"
    )


def _filled(
    found: Inventory,
    outlines: list[str] | None,
    outputs: Sequence[str | None] | None,
    **state: bool,
) -> Iterator[str]:
    setting, shown = setting_of(found), found.figures["files"][:_MOST_ROWS]
    return _template().generate(
        title=setting.title,
        waiting=False,
        figures=found.figures,
        problems=found.problems,
        tables=summary.tables(found),
        maps=(_map(setting.spans[row["source"]], row["size"]) for row in shown),
        most_rows=_MOST_ROWS,
        map_width=_MAP_WIDTH,
        sounds=map(_embedded, _records(found, outlines, outputs)),
        policy=policy(state["live"]),
        **_assets(),
        **state,
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(byte_size=byte_size, clock=clock, length_of=summary.length_of)
    return environment.from_string(_asset("page.html"))


@cache
def _assets() -> dict[str, str]:
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    return {"script": script, "style": _asset("style.css")}


def _asset(name: str) -> str:
    return (files("carver.report") / "page" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def _embedded(record: list[Any]) -> str:
    """JSON that cannot end the script element around it."""
    return _encode(record).replace("<", "\\u003c")


def _records(
    found: Inventory, outlines: list[str] | None, outputs: Sequence[str | None] | None
) -> Iterator[list[Any]]:
    """In the order that format.js unpacks them."""
    groups, relative = found.figures["duplicates"], cache(setting_of(found).relative)
    group_of = {n: number + 1 for number, group in enumerate(groups) for n in group["sounds"]}
    for number, sound in enumerate(found.sounds):
        audio = audio_of(sound)
        yield [
            printable(stem_of(sound)),
            printable(relative(valid_unicode(sound.source))),
            *(sound.member, sound.offset, sound.format, sound.codec, sound.channels),
            *(sound.sample_rate, sound.duration and round(sound.duration, 3), sound.size),
            *(sound.extent, dict(sound.tags), sound.warnings, printable(folder_of(sound))),
            group_of.get(number, 0),
            outputs[number] if outputs else None,
            outlines[number] if outlines else None,
            None if audio.payload else why_undecodable(audio),
        ]


def _map(spans: Spans, size: int) -> str:
    """An SVG path of the parts of a file that are audio. The smallest sound still shows."""
    scale = max(size, 1)
    columns = [(a * _MAP_WIDTH // scale, -(-b * _MAP_WIDTH // scale)) for a, b in spans]
    # A gap after each wide sound tells it from its neighbour.
    columns = [(a, b - 2 if b - a > 12 and b < _MAP_WIDTH else b) for a, b in columns]
    merged = uncovered(uncovered(columns, 0, _MAP_WIDTH), 0, _MAP_WIDTH)
    return "".join(f"M{start} 0H{end}V1H{start}Z" for start, end in merged)
