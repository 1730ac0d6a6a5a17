"""The options that the commands which read an install share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, cast

import typer

from carver.api.options import OniPlatform, ScanOptions, WssSteps
from carver.cli.arguments import paths as expanded


def _option(text: str, metavar: str | None = None, panel: str = "Selection") -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


Signatures = Annotated[
    list[str] | None, _option("Add the formats of a signature file.", "FILE", "Reading")
]
CodePage = Annotated[
    str, _option("Code page of names that are not UTF-8; cp1252 if not given.", "NAME", "Reading")
]
Keys = Annotated[
    list[str] | None, _option("A key or a password for encrypted files.", "KEY", "Reading")
]
Steps = Annotated[
    WssSteps,
    _option("Step table of byte-coded WSS: auto, engine, upward or published.", "TABLE", "Reading"),
]


def _declaration(
    *,
    only: Annotated[
        list[str] | None, _option("Keep only these formats, archives or families.", "FORMAT")
    ] = None,
    match: Annotated[
        list[str] | None, _option("Keep those whose whole name, path or subtitle matches.", "GLOB")
    ] = None,
    search: Annotated[
        list[str] | None, _option("Keep those that have all these words anywhere.", "WORDS")
    ] = None,
    min_duration: Annotated[float | None, _option("Drop shorter sounds.", "SECONDS")] = None,
    max_duration: Annotated[float | None, _option("Drop longer sounds.", "SECONDS")] = None,
    signatures: Signatures = None,
    key: Keys = None,
    deep: Annotated[
        bool,
        typer.Option(
            "--deep", help="Also look for audio with no header.", rich_help_panel="Reading"
        ),
    ] = False,
    raw_rate: Annotated[
        int | None,
        _option("Rate of the PCM that --deep finds; 22050 if not given.", "HZ", "Reading"),
    ] = None,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="Exit 1 also for a notice, or for 1 MiB unexplained.",
            rich_help_panel="Reading",
        ),
    ] = False,
    encoding: CodePage = "cp1252",
    wss_steps: Steps = "auto",
    oni_platform: Annotated[
        OniPlatform, _option("Oni's edition: auto, pc, mac, demo or ps2.", "NAME", "Reading")
    ] = "auto",
    jobs: Annotated[int | None, _option("Cores to use; all if not given.", "N", "Reading")] = None,
    no_index: Annotated[
        bool,
        typer.Option(
            "--no-index",
            help="Neither use nor keep the results of earlier scans.",
            rich_help_panel="Reading",
        ),
    ] = False,
) -> None:
    """Only its parameters are used."""


def with_selection(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the shared options, which it receives as one `options` argument."""
    shared = dict(inspect.signature(_declaration).parameters)
    if "kind" in inspect.signature(command).parameters:  # a resource has no duration
        del shared["min_duration"], shared["max_duration"]
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in shared}
        given["index"] = not given.pop("no_index")
        given["keys"] = given.pop("key")
        options = cast(ScanOptions, given)
        arguments["paths"] = expanded(arguments["paths"])
        command(options=options, **arguments)

    parameters = [*own, *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
