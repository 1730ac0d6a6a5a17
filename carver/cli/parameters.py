"""The arguments and options that commands of several kinds take."""

from typing import Annotated

import typer

from carver.model import KINDS

Paths = Annotated[list[str], typer.Argument(metavar="PATH...", help="Files and folders to search.")]
Kind = Annotated[
    list[str] | None,
    typer.Option(
        "--kind", metavar="KIND", help=f"Keep only these: {', '.join(KINDS)}.", show_default=False
    ),
]
NoWaveforms = Annotated[
    bool, typer.Option("--no-waveforms", help="Make the page sooner, without waveforms.")
]
