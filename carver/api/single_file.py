"""The commands that take or make one file: inspect, raw and report."""

import os

from carver import progress
from carver.api import inspection
from carver.api.inventories import inventory
from carver.api.options import ScanOptions
from carver.api.request import Request
from carver.codecs import catalog
from carver.errors import CarverError, ReadError, UsageError, cause
from carver.export import single
from carver.export.forms import Action
from carver.export.rendering import render
from carver.model import Encoding, content_of, stem_of
from carver.parsing.audio import headerless
from carver.parsing.checks import Rejected, require_decodable
from carver.report.inventory import Inventory
from carver.report.renderings import is_own_report, renderer_for
from carver.results.inner_paths import InnerPaths
from carver.results.records import stream_of
from carver.sources.disk import is_within
from carver.sources.files import close_files
from carver.sources.source import Source
from carver.sources.walking import check_paths, source_at
from carver.text import counted, printable


def inspect(file: str, offset: int, options: ScanOptions) -> list[inspection.Inspection]:
    request = Request(file, options)
    try:
        return inspection.inspect(_source(file, request), offset, request.registry, request.parsing)
    except ReadError as error:
        raise ReadError(f"{file}: {error}") from error
    finally:
        close_files()


def _source(path: str, request: Request) -> Source:
    """A file, or the one member that a path into an archive names."""
    outer = source_at(request.paths[0])
    if not request.inner:
        return outer
    found = [each for each in request.survey().resources if request.inner.names(each)]
    if not found or not content_of(found[0]):
        raise UsageError(f"{path}: this is not one member; carver list shows what there is")
    data = stream_of(found[0])
    return outer._replace(data=data, member=found[0].member, name=stem_of(found[0]), depth=1)


def decode_raw(
    file: str, output: str, encoding: Encoding, offset: int, size: int | None
) -> tuple[int, list[str]]:
    """Decode a byte range into a WAV or FLAC. Gives the frames written, and what was wrong."""
    if encoding.codec not in catalog.RAW_CODECS:
        raise UsageError(
            f"{encoding.codec!r} is no codec; use one of {', '.join(catalog.RAW_CODECS)}"
        )
    try:
        require_decodable(encoding)
    except Rejected as reason:
        raise UsageError(str(reason)) from reason
    request = Request(file, {})
    whole = _source(file, request).data
    single.check_target(output, request.paths)
    audio = headerless(whole.part(offset, size), encoding)
    if not audio.frames:
        where = f"at offset {offset:,} of its {counted(whole.size, 'byte')}"
        raise UsageError(f"{file}: there is no whole frame of {encoding.codec} {where}")
    faults = []
    if size is not None and audio.stream.size < size:
        faults.append(f"it ends {counted(size - audio.stream.size, 'byte')} before the range does")
    action: Action = "flac" if output.lower().endswith(".flac") else "wav"

    tags = {"title": printable(os.path.basename(file))} if action == "flac" else {}

    def write(path: str) -> None:
        if damage := render(audio, action, path, tags)[1]:
            faults.append(f"the range {damage}; are the codec and block size right?")

    try:
        with progress.stage("Writing", audio.frames * encoding.channels * 2):
            single.write_whole(output, write)
    except ReadError as error:
        raise ReadError(f"{file}: {error}") from error
    except (OSError, CarverError) as error:
        raise CarverError(f"{output}: not written: {cause(error)}") from error
    finally:
        close_files()
    return audio.frames, faults


def write_report(paths: list[str], output: str, waveforms: bool, options: ScanOptions) -> Inventory:
    renderer = renderer_for(output)
    on_disk = InnerPaths(paths).on_disk
    check_paths(on_disk)
    _check_report_target(output, on_disk)
    found = inventory(paths, **options)
    single.check_target(output, {sound.source for sound in found.sounds})
    try:
        with progress.listening(options.get("progress")):
            single.write_text(output, renderer(found, waveforms))
    except OSError as error:
        raise CarverError(f"{output}: not written: {cause(error)}") from error
    return found


def _check_report_target(output: str, paths: list[str]) -> None:
    """A file below a PATH is an input too, unless it is an earlier report."""
    single.check_target(output, paths)
    if not os.path.isfile(output) or is_own_report(output):
        return
    folder = os.path.realpath(os.path.dirname(output) or ".")
    for path in map(os.path.realpath, paths):
        if is_within(folder, path) or is_within(os.path.realpath(output), path):
            raise UsageError(f"{output}: this is an input, which carver never changes")
