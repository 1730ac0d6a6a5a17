"""The report as one page: offline, or live under `carver browse`."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from functools import cache

import jinja2

from carver.report import summary
from carver.report.inventory import Inventory, Spans, setting_of
from carver.report.rows import embedded, rows_of
from carver.report.scripts import asset, page_script
from carver.results.returned import circumstances_of
from carver.sources.view import uncovered
from carver.text import byte_size, clock, printable

_LIVE = ("live", "drawn", "playable")  # the classes of the page's body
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
    abilities = {"drawn": waveforms, "playable": outputs is not None}
    return _filled(found, outlines, outputs, [name for name, has in abilities.items() if has])


def live_page(found: Inventory, listens: bool) -> Iterator[str]:
    return _filled(found, None, None, [*_LIVE, "listens"] if listens else _LIVE)


def scanning_page(title: str) -> Iterator[str]:
    """The same page without sounds and figures. Its script fetches those as they come."""
    return _template().generate(
        title=title,
        abilities=[*_LIVE, "scanning"],
        data=embedded(()),
        policy=policy(True),
        **_assets(),
    )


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
    abilities: Sequence[str],
) -> Iterator[str]:
    setting, shown = setting_of(found), found.figures["files"][:_MOST_ROWS]
    return _template().generate(
        title=setting.title,
        abilities=abilities,
        headline=summary.headline(found),
        dropped=circumstances_of(found).dropped,
        figures=found.figures,
        problems=found.problems,
        tables=summary.tables(found),
        maps=(_map(setting.spans[row["source"]], row["size"]) for row in shown),
        most_rows=_MOST_ROWS,
        map_width=_MAP_WIDTH,
        data=embedded(rows_of(found, outlines, outputs)),
        policy=policy("live" in abilities),
        **_assets(),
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
    return environment.from_string(asset("page.html"))


@cache
def _assets() -> dict[str, str]:
    return {"script": page_script(), "style": asset("style.css")}


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _map(spans: Spans, size: int) -> str:
    """An SVG path of the parts of a file that are audio. The smallest sound still shows."""
    scale = max(size, 1)
    columns = [(a * _MAP_WIDTH // scale, -(-b * _MAP_WIDTH // scale)) for a, b in spans]
    # A gap after each wide sound tells it from its neighbour.
    columns = [(a, b - 2 if b - a > 12 and b < _MAP_WIDTH else b) for a, b in columns]
    merged = uncovered(uncovered(columns, 0, _MAP_WIDTH), 0, _MAP_WIDTH)
    return "".join(f"M{start} 0H{end}V1H{start}Z" for start, end in merged)
