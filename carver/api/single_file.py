"""The commands that take or make one file: inspect, raw and report."""

import os

from carver import progress
from carver.api import inspection
from carver.api.operations import inventory
from carver.api.options import Request, ScanOptions
from carver.codecs import catalog
from carver.errors import CarverError, ReadError, UsageError, cause
from carver.export import single
from carver.export.forms import Action
from carver.export.rendering import render
from carver.model import Encoding
from carver.parsing.audio import headerless
from carver.parsing.checks import Rejected, require_decodable
from carver.report.inventory import Inventory
from carver.report.renderings import is_own_report, renderer_for
from carver.sources.disk import check_paths, is_within, source_at
from carver.sources.files import close_files
from carver.text import counted


def inspect(file: str, offset: int, options: ScanOptions) -> list[inspection.Inspection]:
    request = Request(file, options)
    try:
        return inspection.inspect(source_at(file), offset, request.registry, request.parsing)
    except ReadError as error:
        raise ReadError(f"{file}: {error}") from error
    finally:
        close_files()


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
    whole = source_at(file).data
    single.check_target(output, [file])
    audio = headerless(whole.part(offset, size), encoding)
    if not audio.frames:
        where = f"at offset {offset:,} of its {counted(whole.size, 'byte')}"
        raise UsageError(f"{file}: there is no whole frame of {encoding.codec} {where}")
    faults = []
    if size is not None and audio.stream.size < size:
        faults.append(f"it ends {counted(size - audio.stream.size, 'byte')} before the range does")
    action: Action = "flac" if output.lower().endswith(".flac") else "wav"

    def write(path: str) -> None:
        if damage := render(audio, action, path, (os.path.basename(file), file))[1]:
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
    check_paths(paths)
    _check_report_target(output, paths)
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
