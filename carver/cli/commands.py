"""The table of commands. Each passes its arguments on, and shows what comes back."""

from importlib import import_module
from typing import Annotated

import typer

import carver
from carver.cli import terminal

# The module and the function of each, in the order of --help.
COMMANDS = {
    "scan": ("listing_commands", "scan"),
    "extract": ("writing_commands", "extract"),
    "carve": ("writing_commands", "carve"),
    "list": ("listing_commands", "list_resources"),
    "unpack": ("writing_commands", "unpack"),
    "browse": ("report_commands", "browse"),
    "report": ("report_commands", "report"),
    "diff": ("listing_commands", "diff"),
    "inspect": ("file_commands", "inspect"),
    "raw": ("file_commands", "raw"),
    "formats": ("listing_commands", "formats"),
}


def application(wanted: str = "") -> typer.Typer:
    """With only the `wanted` command if that is one, since loading them all slows every start."""
    app = typer.Typer(
        help="Finds the audio inside game archives, carves it out and decodes it.",
        epilog="carver PATH, with no command, sums up an install.",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        module, function = COMMANDS[name]
        app.command(name)(getattr(import_module(f"carver.cli.{module}"), function))
    if wanted not in COMMANDS:
        from carver.cli import cache_commands

        app.add_typer(cache_commands.app, name="cache")
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.write_lines([f"carver {carver.__version__}"])
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass
