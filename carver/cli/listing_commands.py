"""The commands that list: scan, list, diff and formats."""

import dataclasses
from typing import Annotated, Literal

import typer

import carver
from carver.api.options import ScanOptions
from carver.cli import arguments, closing, terminal, views
from carver.cli.options import Signatures, with_selection
from carver.cli.parameters import Kind, Paths
from carver.cli.results import finish, showing_progress, write_csv, write_json
from carver.model import SCHEMA, Resource, Sound
from carver.text import json_lines

Style = Annotated[
    Literal["table", "json", "jsonl", "csv"],
    typer.Option(metavar="STYLE", help="table, json, jsonl or csv."),
]


@with_selection
def scan(paths: Paths, options: ScanOptions, format: Style = "table") -> None:
    """List the sounds. Nothing is written."""
    with showing_progress(options):
        result = carver.scan(paths, **options)
    if format == "table":
        terminal.write_lines(views.sound_table(result.sounds))
    elif format == "csv":
        from carver.report import spreadsheet

        write_csv(spreadsheet.lines(result.sounds))
    else:
        write_json(format, "sounds", map(Sound.to_json, result.sounds), result)
    finish(result)


@with_selection
def list_resources(
    paths: Paths, options: ScanOptions, format: Style = "table", kind: Kind = None
) -> None:
    """List every resource, audio or not."""
    with showing_progress(options):
        result = carver.list_resources(paths, kind=kind, **options)
    if format == "table":
        terminal.write_lines(views.resource_table(result.resources))
    elif format == "csv":
        from carver.report import spreadsheet

        write_csv(spreadsheet.resource_lines(result.resources))
    else:
        write_json(format, "resources", map(Resource.to_json, result.resources), result)
    finish(result)


@with_selection
def diff(
    old: Annotated[
        str, typer.Argument(metavar="OLD", help="An install, or a scan saved with --hash.")
    ],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Likewise.")],
    options: ScanOptions,
    format: Annotated[
        Literal["table", "json", "csv"], typer.Option(metavar="STYLE", help="table, json or csv.")
    ] = "table",
) -> None:
    """Say which sounds a patch added, removed, changed or moved."""
    from carver.cli import changes

    with showing_progress(options):
        result = carver.diff(arguments.one_path(old), arguments.one_path(new), **options)
    if format == "table":
        terminal.write_lines(changes.table_lines(result))
    elif format == "csv":
        from carver.report import spreadsheet

        write_csv(spreadsheet.change_lines(result.changes))
    else:
        terminal.write(json_lines(result.to_json(), ascii_only=True))
    closing.tell_problems(result, closing.MOST_PROBLEMS)
    terminal.message(changes.summary(result))
    raise typer.Exit(0 if result.ok else 1)


def formats(
    format: Annotated[
        Literal["table", "json"], typer.Option(metavar="STYLE", help="table or json.")
    ] = "table",
    signatures: Signatures = None,
) -> None:
    """List what is recognised, and the helpers and extras that were found."""
    from carver.api.additions import additions

    known = carver.list_formats(signatures=signatures)
    if format == "table":
        terminal.write_lines([*views.format_table(known), *views.addition_lines(additions())])
    else:
        listed = {"schema": SCHEMA, "formats": map(dataclasses.asdict, known)}
        listed["additions"] = [each._asdict() for each in additions()]
        terminal.write(json_lines(listed, ascii_only=True))
