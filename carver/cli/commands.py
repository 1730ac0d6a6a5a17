"""The commands. Each passes its arguments on, and shows what comes back."""

import dataclasses
import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

import typer

import carver
from carver.api import operations
from carver.api.options import ScanOptions, Target
from carver.cli import arguments, cache_commands, closing, overview, terminal, views
from carver.cli.options import CodePage, Keys, Signatures, Steps, with_selection
from carver.cli.progress_bar import progress_bar
from carver.codecs.catalog import RAW_CODECS
from carver.model import KINDS, SCHEMA, Encoding, Resource, Sound, document
from carver.progress import listening
from carver.report import spreadsheet
from carver.text import clock, json_lines

app = typer.Typer(
    help="Finds the audio inside game archives, carves it out and decodes it.",
    epilog="carver PATH, with no command, sums up an install.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(cache_commands.app, name="cache")


def _byte_count(text: str | int) -> int:
    digits = str(text).lower()
    try:
        value = int(digits, 16 if digits.startswith("0x") else 10)
    except ValueError:
        value = -1
    if value < 0:
        raise typer.BadParameter(f"{text!r} is not a number of bytes, such as 4096 or 0x1000")
    return value


def _bytes_option(text: str) -> object:
    return typer.Option(help=text, parser=_byte_count, metavar="BYTES", show_default=False)


Paths = Annotated[list[str], typer.Argument(metavar="PATH...", help="Files and folders to search.")]
File = Annotated[str, typer.Argument(metavar="FILE", help="The file to read.")]
Directory = Annotated[
    str | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="Where to write; if not given, a new folder here."
    ),
]
Style = Annotated[
    Literal["table", "json", "jsonl", "csv"],
    typer.Option(metavar="STYLE", help="table, json, jsonl or csv."),
]
Kind = Annotated[
    list[str] | None,
    typer.Option(
        "--kind", metavar="KIND", help=f"Keep only these: {', '.join(KINDS)}.", show_default=False
    ),
]
Name = Annotated[
    str | None,
    typer.Option(metavar="TEMPLATE", help="Output paths, such as {location}/{name} {subtitle}."),
]
Dedupe = Annotated[bool, typer.Option("--dedupe", help="Write identical sounds once.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace files that carver did not write.")
]
NoWaveforms = Annotated[
    bool, typer.Option("--no-waveforms", help="Make the page sooner, without waveforms.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.write_lines([f"carver {carver.__version__}"])
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


@app.command()
@with_selection
def scan(paths: Paths, options: ScanOptions, format: Style = "table") -> None:
    """List the sounds. Nothing is written."""
    with _showing_progress(options):
        result = carver.scan(paths, **options)
    if format == "table":
        terminal.write_lines(views.sound_table(result.sounds))
    elif format == "csv":
        _write_csv(spreadsheet.lines(result.sounds))
    else:
        _write_json(format, "sounds", map(Sound.to_json, result.sounds), result)
    _finish(result)


@app.command()
@with_selection
def extract(
    paths: Paths,
    options: ScanOptions,
    output: Directory = None,
    to: Annotated[
        Target,
        typer.Option(
            metavar="TYPE", help="wav, flac, mp3, opus, or auto: WAV, but Ogg and MP3 are copied."
        ),
    ] = "auto",
    name: Name = None,
    dedupe: Dedupe = False,
    overwrite: Overwrite = False,
    report: Annotated[
        bool, typer.Option("--report", help="Also write index.html, to browse and hear them.")
    ] = False,
    no_waveforms: NoWaveforms = False,
    loops: Annotated[
        int | None, typer.Option(metavar="N", help="Play a sound's loop N times, then fade out.")
    ] = None,
    fade: Annotated[
        str | None,
        typer.Option(
            metavar="SECONDS", help="Of that fade; 10 if not given, 0 for its own ending."
        ),
    ] = None,
    playlist: Annotated[bool, typer.Option("--playlist", help="Also write playlist.m3u8.")] = False,
) -> None:
    """Decode the sounds into a folder."""
    output = arguments.output_folder(output, paths, "sounds")
    with _showing_progress(options):
        result = carver.extract(
            paths,
            output,
            to=to,
            name=name,
            dedupe=dedupe,
            overwrite=overwrite,
            report=report,
            waveforms=not no_waveforms,
            loops=loops,
            fade=fade,
            playlist=playlist,
            **options,
        )
    page = os.path.join(output, "index.html")
    has_page = report and all(problem.source != page for problem in result.problems)
    _finish(result, f"Open {page} to hear them." if has_page else "")


@app.command()
@with_selection
def carve(
    paths: Paths,
    options: ScanOptions,
    output: Directory = None,
    bare: Annotated[
        bool, typer.Option("--bare", help="Add no header to a stream that has none.")
    ] = False,
    name: Name = None,
    dedupe: Dedupe = False,
    overwrite: Overwrite = False,
) -> None:
    """Write the sounds' stored bytes into a folder, with no decoding."""
    output = arguments.output_folder(output, paths, "carved")
    with _showing_progress(options):
        result = carver.carve(
            paths, output, bare=bare, name=name, dedupe=dedupe, overwrite=overwrite, **options
        )
    _finish(result)


@app.command("list")
@with_selection
def list_resources(
    paths: Paths, options: ScanOptions, format: Style = "table", kind: Kind = None
) -> None:
    """List every resource, audio or not."""
    with _showing_progress(options):
        result = carver.list_resources(paths, kind=kind, **options)
    if format == "table":
        terminal.write_lines(views.resource_table(result.resources))
    elif format == "csv":
        _write_csv(spreadsheet.resource_lines(result.resources))
    else:
        _write_json(format, "resources", map(Resource.to_json, result.resources), result)
    _finish(result)


@app.command()
@with_selection
def unpack(
    paths: Paths,
    options: ScanOptions,
    output: Directory = None,
    kind: Kind = None,
    overwrite: Overwrite = False,
) -> None:
    """Write what lies inside archives and blobs into a folder, as it was packed."""
    output = arguments.output_folder(output, paths, "files")
    with _showing_progress(options):
        result = carver.unpack(paths, output, kind=kind, overwrite=overwrite, **options)
    _finish(result)


@app.command()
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


@app.command()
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
        with _showing_progress(options):
            found = operations.overview(paths, options)
        overview.show(found, paths)
        raise typer.Exit(0 if found.ok else 1)
    with _showing_progress(options):
        if output is None:
            found = carver.inventory(paths, **options)
        else:
            found = write_report(paths, output, not no_waveforms, options)
    if output is None:
        terminal.write_lines(views.inventory_summary(found))
    _finish(found, f"Wrote {output}." if output else "")


@app.command()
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

    with _showing_progress(options):
        result = carver.diff(arguments.one_path(old), arguments.one_path(new), **options)
    if format == "table":
        terminal.write_lines(changes.table_lines(result))
    elif format == "csv":
        _write_csv(spreadsheet.change_lines(result.changes))
    else:
        terminal.write(json_lines(result.to_json(), ascii_only=True))
    closing.tell_problems(result, closing.MOST_PROBLEMS)
    terminal.message(changes.summary(result))
    raise typer.Exit(0 if result.ok else 1)


@app.command()
def inspect(
    file: File,
    at: Annotated[int, _bytes_option("Where the header begins; 0 if not given.")] = 0,
    signatures: Signatures = None,
    encoding: CodePage = "cp1252",
    key: Keys = None,
) -> None:
    """Show each field of a header, or why it was rejected."""
    from carver.api import single_file

    found = single_file.inspect(
        arguments.one_path(file), at, {"signatures": signatures, "encoding": encoding, "keys": key}
    )
    for number, each in enumerate(found):
        terminal.write_lines([*([""] if number else []), *views.inspection_lines(each)])
    if not found:
        text = f"No signature matches at {at:#x}. carver scan finds sounds at other offsets."
        terminal.write_lines(terminal.paragraph(text))


@app.command()
def raw(
    file: File,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="The .wav or .flac to write.")
    ],
    codec: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(RAW_CODECS)}.")],
    channels: Annotated[int, typer.Option(metavar="N", help="The channel count.")],
    rate: Annotated[int, typer.Option(metavar="HZ", help="The sample rate.")],
    offset: Annotated[int, _bytes_option("Where the audio begins; 0 if not given.")] = 0,
    size: Annotated[int | None, _bytes_option("Its size; the rest if not given.")] = None,
    block_size: Annotated[int, _bytes_option("An ADPCM block, or the PSX interleave.")] = 0,
    wss_steps: Steps = "auto",
) -> None:
    """Decode audio that has no header."""
    from carver.api.single_file import decode_raw

    encoding = Encoding(codec, channels, rate, block_size, steps=wss_steps)
    with progress_bar() as bar, listening(bar):
        frames, faults = decode_raw(file, output, encoding, offset, size)
    for fault in faults:
        terminal.message(f"{file}: {fault}", "error")
    terminal.message(f"Wrote {output}, {clock(frames / rate)} long.")
    raise typer.Exit(1 if faults else 0)


@app.command()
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


@contextmanager
def _showing_progress(options: ScanOptions) -> Iterator[None]:
    try:
        with progress_bar() as options["progress"]:
            yield
    except KeyboardInterrupt:
        terminal.message("Interrupted. Run the same command to finish the job.")
        raise


def _write_json(
    style: str, key: str, entries: Iterator[dict[str, Any]], result: closing.Result
) -> None:
    if style == "json":
        terminal.write(json_lines(document(key, entries, result), ascii_only=True))
    else:
        terminal.write_lines(map(json.dumps, entries))


def _write_csv(lines: Iterator[str]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    terminal.write(lines)


def _finish(result: closing.Result, last_line: str = "") -> None:
    closing.tell(result)
    if last_line:
        terminal.message(last_line)
    raise typer.Exit(0 if result.ok else 1)
