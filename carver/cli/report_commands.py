"""The commands that show a whole install: browse and report."""

from typing import Annotated

import typer

import carver
from carver.api import inventories
from carver.api.options import ScanOptions
from carver.cli import closing, overview, terminal
from carver.cli.options import with_selection
from carver.cli.parameters import NoWaveforms, Paths
from carver.cli.results import finish, showing_progress


@with_selection
def browse(
    paths: Paths,
    options: ScanOptions,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="A free one if not given.")
    ] = 0,
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print the address.")] = False,
) -> None:
    """Hear the sounds in a browser, straight from the install."""
    from carver.api.browsing import browse

    def scanned(result: closing.Result) -> None:
        closing.tell(result)
        terminal.message("Serving until Ctrl-C.")

    browse(
        paths,
        options,
        port,
        not no_open,
        lambda at: terminal.write_lines([at]),
        scanned,
        terminal.message,
    )


@with_selection
def report(
    context: typer.Context,
    paths: Paths,
    options: ScanOptions,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="An .html, .md, .json or .csv file."),
    ] = None,
    no_waveforms: NoWaveforms = False,
) -> None:
    """Take an inventory of an install."""
    from carver.api.single_file import write_report

    if output is None and context.obj and context.obj["is_bare"]:
        with showing_progress(options):
            found = inventories.overview(paths, options)
        overview.show(found, paths)
        raise typer.Exit(0 if found.ok else 1)
    with showing_progress(options):
        if output is None:
            found = carver.inventory(paths, **options)
        else:
            found = write_report(paths, output, not no_waveforms, options)
    if output is None:
        terminal.write_lines(overview.all_figures(found))
    finish(found, f"Wrote {output}." if output else "")
