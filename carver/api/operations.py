"""The public functions. What only some of them need is imported late, to keep `scan` quick."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

from carver.api.options import Path, Paths, Request, ScanOptions, Target, as_list, check_choice
from carver.errors import UsageError
from carver.memory import rare_collections
from carver.model import ExtractResult, Format, ScanResult
from carver.progress import listening
from carver.report.inventory import Inventory, take_inventory
from carver.scanner.signature_file import load_registry

if TYPE_CHECKING:
    from carver.export.rendering import Mode


def scan(paths: Paths, **options: Unpack[ScanOptions]) -> ScanResult:
    """List the sounds in files and folders. Nothing is decoded or written."""
    request = Request(paths, options)
    with listening(options.get("progress")):
        survey = request.survey()
    return ScanResult(tuple(filter(request.selected, survey.sounds)), tuple(survey.problems))


def extract(
    paths: Paths,
    directory: Path,
    *,
    to: Target = "auto",
    name: str | None = None,
    dedupe: bool = False,
    overwrite: bool = False,
    report: bool = False,
    waveforms: bool = True,
    **options: Unpack[ScanOptions],
) -> ExtractResult:
    """Decode the sounds into `directory`, and list them in its manifest.json."""
    check_choice("to", to, Target)
    return _export(paths, directory, to, name, dedupe, overwrite, options, report, waveforms)


def carve(
    paths: Paths,
    directory: Path,
    *,
    bare: bool = False,
    name: str | None = None,
    dedupe: bool = False,
    overwrite: bool = False,
    **options: Unpack[ScanOptions],
) -> ExtractResult:
    """Write the sounds' stored bytes into `directory`, and list them in its manifest.json."""
    return _export(paths, directory, "bare" if bare else "carve", name, dedupe, overwrite, options)


def inventory(paths: Paths, **options: Unpack[ScanOptions]) -> Inventory:
    """Scan, and add up what was found."""
    request = Request(paths, options)
    with listening(options.get("progress")), rare_collections():
        survey = request.survey()
        found = ScanResult(tuple(filter(request.selected, survey.sounds)), tuple(survey.problems))
        return take_inventory(found, survey, request.paths, request.jobs)


def list_formats(*, signatures: Paths | None = None) -> tuple[Format, ...]:
    """What is recognised, with the entries of any signature files first."""
    return tuple(
        Format(each.id, each.kind, each.description, each.games, each.extensions)
        for each in load_registry(as_list(signatures)).signatures
    )


def _export(
    paths: Paths,
    directory: Path,
    mode: Mode,
    name: str | None,
    dedupe: bool,
    overwrite: bool,
    options: ScanOptions,
    report: bool = False,
    waveforms: bool = False,
) -> ExtractResult:
    from carver.export.job import Settings, export
    from carver.export.template import Template
    from carver.export.writing import prepare

    request = Request(paths, options)
    template = None if name is None else Template(name)
    shown = os.fsdecode(directory)
    real = os.path.realpath(shown)
    if not shown or (os.path.exists(real) and not os.path.isdir(real)):
        raise UsageError(f"{shown!r} is not a folder, so the sounds cannot go there")
    if any(os.path.realpath(path) == real for path in request.paths):
        raise UsageError(f"{shown}: this is the input; name another folder, which may be inside it")

    def page(result: ExtractResult) -> Iterable[str]:
        from carver.report.html import page_of

        found = take_inventory(result, survey, request.paths, request.jobs)
        return page_of(found, waveforms, result.outputs)

    settings = Settings(mode, template, dedupe, overwrite, request.jobs, page if report else None)
    with listening(options.get("progress")), rare_collections():
        survey = request.survey({real}, lambda some: prepare(filter(request.selected, some), mode))
        return export(survey, request.selected, shown, settings)
