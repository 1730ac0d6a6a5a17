"""The options that the commands which read an install share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, cast

import typer

from carver.api.options import OniPlatform, ScanOptions, WssSteps
from carver.cli.arguments import one_path
from carver.cli.arguments import paths as expanded


def _option(text: str, metavar: str | None = None, panel: str = "Selection") -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def _flag(name: str, text: str, panel: str) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel)


_INSIDE = "Looking inside the sounds"
_FOR_READING = (
    "signatures",
    "key",
    "deep",
    "raw_rate",
    "strict",
    "encoding",
    "wss_steps",
    "oni_platform",
    "jobs",
    "no_index",
)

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
    exclude: Annotated[
        list[str] | None, _option("Drop those that --match would keep.", "GLOB")
    ] = None,
    search: Annotated[
        list[str] | None, _option("Keep those that have all these words anywhere.", "WORDS")
    ] = None,
    min_duration: Annotated[
        str | None, _option("Drop shorter sounds: 90, or 1:30.", "TIME")
    ] = None,
    max_duration: Annotated[str | None, _option("Drop longer sounds.", "TIME")] = None,
    since: Annotated[
        str | None, _option("Keep the sounds that this install or saved scan lacks.", "OLD")
    ] = None,
    content: Annotated[
        list[str] | None, _option("Keep speech, music or effect, by a guess.", "KIND", _INSIDE)
    ] = None,
    transcribe: Annotated[
        bool, _flag("--transcribe", "Have a model write down what is said.", _INSIDE)
    ] = False,
    model: Annotated[
        str | None, _option("A Whisper model's name or folder, for --transcribe.", "NAME", _INSIDE)
    ] = None,
    language: Annotated[
        str | None,
        _option("The spoken language, such as en; otherwise it is detected.", "CODE", _INSIDE),
    ] = None,
    hash: Annotated[
        bool, _flag("--hash", "Give each sound the SHA-256 of its audio.", _INSIDE)
    ] = False,
    signatures: Signatures = None,
    key: Keys = None,
    deep: Annotated[
        bool, _flag("--deep", "Also look for audio with no header.", "Reading")
    ] = False,
    raw_rate: Annotated[
        int | None,
        _option("Rate of the PCM that --deep finds; 22050 if not given.", "HZ", "Reading"),
    ] = None,
    strict: Annotated[
        bool, _flag("--strict", "Exit 1 also for a notice, or for 1 MiB unexplained.", "Reading")
    ] = False,
    encoding: CodePage = "cp1252",
    wss_steps: Steps = "auto",
    oni_platform: Annotated[
        OniPlatform, _option("Oni's edition: auto, pc, mac, demo or ps2.", "NAME", "Reading")
    ] = "auto",
    jobs: Annotated[int | None, _option("Cores to use; all if not given.", "N", "Reading")] = None,
    no_index: Annotated[
        bool, _flag("--no-index", "Neither use nor keep the results of earlier scans.", "Reading")
    ] = False,
) -> None:
    """Only its parameters are used."""


def with_selection(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the shared options, which it receives as one `options` argument."""
    shared = dict(inspect.signature(_declaration).parameters)
    if "kind" in inspect.signature(command).parameters:  # a resource has no duration
        del shared["min_duration"], shared["max_duration"]
    if "paths" not in inspect.signature(command).parameters:  # diff compares all sounds
        shared = {name: shared[name] for name in _FOR_READING}
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in shared}
        given["index"] = not given.pop("no_index")
        given["keys"] = given.pop("key")
        options = cast(ScanOptions, given)
        if "paths" in arguments:
            arguments["paths"] = expanded(arguments["paths"])
        for name in ("since", "model"):
            if given.get(name):
                given[name] = one_path(given[name])
        command(options=options, **arguments)

    parameters = [*own, *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
