"""The commands that fill a folder: extract, carve and unpack."""

import os
from typing import Annotated

import typer

import carver
from carver.api.options import ScanOptions, Target
from carver.cli import arguments
from carver.cli.options import with_selection
from carver.cli.parameters import Kind, NoWaveforms, Paths
from carver.cli.results import finish, showing_progress

Directory = Annotated[
    str | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="Where to write; if not given, a new folder here."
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
    with showing_progress(options):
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
    finish(result, f"Open {page} to hear them." if has_page else "")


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
    with showing_progress(options):
        result = carver.carve(
            paths, output, bare=bare, name=name, dedupe=dedupe, overwrite=overwrite, **options
        )
    finish(result)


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
    with showing_progress(options):
        result = carver.unpack(paths, output, kind=kind, overwrite=overwrite, **options)
    finish(result)
