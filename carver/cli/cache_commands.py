"""`carver cache info` and `carver cache clear`."""

from typing import Annotated

import typer

import carver
from carver.cli import terminal
from carver.cli.columns import table
from carver.text import byte_size

app = typer.Typer(help="Show or empty what carver keeps between runs.", no_args_is_help=True)

_PURPOSES = {
    "kernels": "compiled decoders",
    "signatures": "the parsed list of formats",
    "index": "results of earlier scans",
    "annotations": "waveforms, hashes, kinds of sound",
    "models": "the speech model that was used last",
    "transcripts": "never removed to make room",
}
_NO_FOLDER = "There is no cache folder that only you can write. Set CARVER_CACHE to one."


@app.command()
def info() -> None:
    """Say where the cache is and what it holds."""
    found = carver.cache_info()
    if found.directory is None:
        terminal.write_lines(terminal.paragraph(_NO_FOLDER))
        return
    rows = [(part, byte_size(size), _PURPOSES[part]) for part, size in found.sizes.items()]
    total = (
        f"It holds {byte_size(sum(found.sizes.values()))}; the limit is {byte_size(found.limit)}."
    )
    terminal.write_lines([terminal.displayable(f"The cache is in {found.directory}"), total, ""])
    terminal.write_lines(table(("Part", "Size", "What it is"), "<><", rows))


@app.command()
def clear(
    transcripts: Annotated[
        bool,
        typer.Option("--transcripts", help="Also remove transcripts, which take hours to make."),
    ] = False,
) -> None:
    """Empty the cache. That costs only time."""
    before, after = carver.cache_info(), carver.cache_clear(transcripts=transcripts)
    freed = sum(before.sizes.values()) - sum(after.sizes.values())
    terminal.message(f"Removed {byte_size(max(freed, 0))}." if after.directory else _NO_FOLDER)
    if after.sizes["transcripts"] and not transcripts:
        terminal.message("Transcripts are kept; --transcripts removes them too.")
