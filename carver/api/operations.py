"""The public functions. What only some of them need is imported late, to keep `scan` quick."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack, cast

from carver.api.chosen import request_for
from carver.api.options import Path, Paths, ScanOptions, Target, as_list, check_choice, seconds_of
from carver.api.request import Request
from carver.errors import UsageError
from carver.model import Resource, Sound, content_of
from carver.problems import Code, code_of
from carver.results.returned import ExtractResult, Format, ResourceList, ScanResult, UnpackResult
from carver.signatures.loading import load_registry
from carver.sources.disk import is_same

if TYPE_CHECKING:
    from carver.export.job import Done, Settings

Kinds = str | Iterable[str] | None


def scan(paths: Paths, **options: Unpack[ScanOptions]) -> ScanResult:
    """List the sounds in files and folders. Nothing is decoded or written."""
    with Request(paths, options) as request:
        return request.sounds_of(request.survey(reads_again=False))


def extract(
    paths: Paths | Iterable[Sound],
    directory: Path,
    *,
    to: Target = "auto",
    name: str | None = None,
    dedupe: bool = False,
    overwrite: bool = False,
    report: bool = False,
    waveforms: bool = True,
    loops: int | None = None,
    fade: float | str | None = None,
    playlist: bool = False,
    **options: Unpack[ScanOptions],
) -> ExtractResult:
    """Decode the sounds into `directory`, and list them in its manifest.json.

    In place of paths it takes sounds that an earlier scan has found.
    """
    from carver.export.job import Settings
    from carver.export.loops import checked_loops

    check_choice("to", to, Target)
    request = request_for(paths, options, resources=report)
    settings = Settings(to, overwrite, request.jobs, dedupe=dedupe, playlist=playlist)
    settings = settings._replace(loops=checked_loops(loops, seconds_of(fade)))
    return _export(request, directory, settings, name, waveforms if report else None)


def carve(
    paths: Paths | Iterable[Sound],
    directory: Path,
    *,
    bare: bool = False,
    name: str | None = None,
    dedupe: bool = False,
    overwrite: bool = False,
    **options: Unpack[ScanOptions],
) -> ExtractResult:
    """Write the sounds' stored bytes into `directory`, and list them in its manifest.json."""
    from carver.export.job import Settings

    request = request_for(paths, options)
    settings = Settings("bare" if bare else "carve", overwrite, request.jobs, dedupe=dedupe)
    return _export(request, directory, settings, name, None)


def list_resources(
    paths: Paths, *, kind: Kinds = None, **options: Unpack[ScanOptions]
) -> ResourceList:
    """List every file, every member of an archive, and what can be carved from blobs."""
    with Request(paths, options, resources=True, sounds=False, kinds=as_list(kind)) as request:
        survey = request.survey(reads_again=False)
        chosen = tuple(filter(request.selected, survey.resources))
        extras = request.extras(survey, survey.resources, len(chosen))
        return ResourceList(chosen, tuple(survey.problems), **extras)


def unpack(
    paths: Paths,
    directory: Path,
    *,
    kind: Kinds = None,
    overwrite: bool = False,
    **options: Unpack[ScanOptions],
) -> UnpackResult:
    """Write the resources that lie inside other files into `directory`, as they were packed."""
    from carver.export.job import Settings, export

    with Request(paths, options, resources=True, sounds=False, kinds=as_list(kind)) as request:
        shown = _checked_folder(directory, request)
        survey = request.survey({os.path.realpath(shown)})
        done = export(survey, request.selected, shown, Settings("unpack", overwrite, request.jobs))
        inside = [each for each in survey.resources if content_of(each)]
        return UnpackResult(
            cast(tuple[Resource, ...], done.subjects),
            done.problems,
            shown,
            done.outputs,
            done.written,
            done.skipped,
            **request.extras(survey, inside, len(done.subjects)),
        )


def list_formats(*, signatures: Paths | None = None) -> tuple[Format, ...]:
    """What is recognised, with the entries of any signature files first."""
    return tuple(
        Format(each.id, each.kind, each.description, each.games, each.extensions)
        for each in load_registry(as_list(signatures)).signatures
    )


def _checked_folder(directory: Path, request: Request) -> str:
    shown = os.fsdecode(directory)
    real = os.path.realpath(shown)
    if not shown or (os.path.exists(real) and not os.path.isdir(real)):
        raise UsageError(f"{shown!r} is not a folder, so the files cannot go there")
    if any(is_same(os.path.realpath(path), real) for path in request.paths):
        raise UsageError(f"{shown}: this is the input; name another folder, which may be inside it")
    return shown


def _export(
    request: Request,
    directory: Path,
    settings: Settings,
    name: str | None,
    waveforms: bool | None,  # None for no page at all
) -> ExtractResult:
    from carver.export.job import export
    from carver.export.template import Template

    template = None if name is None else Template(name)
    shown = _checked_folder(directory, request)

    def result(done: Done) -> ExtractResult:
        return ExtractResult(
            cast(tuple[Sound, ...], done.subjects),
            done.problems,
            shown,
            done.outputs,
            done.written,
            done.skipped,
            **request.extras(survey, survey.sounds, len(done.subjects)),
        )

    def page(done: Done) -> Iterable[str]:
        from carver.report.html import page_of
        from carver.report.inventory import take_inventory

        found = take_inventory(result(done), survey, request.paths, request.jobs)
        return page_of(found, bool(waveforms), done.outputs)

    maker = None if waveforms is None else page
    with request:
        settings = settings._replace(template=template, page=maker, deep=request.parsing.deep)
        survey = request.survey({os.path.realpath(shown)}, writer_checks=True)
        done = export(survey, request.selected, shown, settings)
        if any(code_of(each.message) is Code.BROKEN_MEMBER for each in done.problems):
            # Only a scan that expands a broken member finds how much of it can be saved.
            survey = request.survey({os.path.realpath(shown)})
            again = export(survey, request.selected, shown, settings)
            skipped = min(done.skipped, again.skipped)
            done = again._replace(written=again.written + again.skipped - skipped, skipped=skipped)
        return result(done)
