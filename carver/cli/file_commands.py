"""The commands for one file in a format that carver does not know: inspect and raw."""

from typing import Annotated

import typer

from carver.cli import arguments, terminal, views
from carver.cli.options import CodePage, Keys, Signatures, Steps
from carver.cli.progress_bar import progress_bar
from carver.codecs.catalog import RAW_CODECS
from carver.model import Encoding
from carver.progress import listening
from carver.text import clock

File = Annotated[str, typer.Argument(metavar="FILE", help="The file to read.")]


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
