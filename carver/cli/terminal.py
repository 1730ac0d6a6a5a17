"""Writes to the terminal. Untrusted text goes out as plain text, never as markup or escapes."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Iterable
from itertools import islice
from typing import TextIO

from carver.errors import CarverError, cause
from carver.text import printable

_STYLES = {"error": "bold red", "notice": "yellow", "warning": "yellow"}


def prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe or file in its code page, which lacks most letters.
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")


def _discard(descriptor: int) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def width() -> int:
    return max(shutil.get_terminal_size().columns, 40)


def cells(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def displayable(text: str) -> str:
    """The text as it will appear, so that its width is known."""
    text = printable(text)
    if text.isascii():
        return text
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def wrapped(text: str, room: int) -> list[str]:
    """Lines of at most `room` cells, broken at spaces or slashes where there are any."""
    lines = []
    while cells(text) > room:
        end = room
        while end > 1 and cells(text[:end]) > room:
            end -= 1
        cut = max(text.rfind(" ", 0, end + 1), text.rfind("/", 0, end)) + 1
        cut = cut if cut > end // 3 else end
        lines.append(text[:cut].rstrip())
        text = text[cut:]
    return [*lines, text] if text or not lines else lines


def paragraph(text: str, indent: str = "", hanging: str | None = None) -> list[str]:
    hanging = indent if hanging is None else hanging
    first, *rest = wrapped(displayable(text), width() - max(len(indent), len(hanging)))
    return [indent + first, *(hanging + line for line in rest)]


def write(pieces: Iterable[str], stream: TextIO | None = None) -> None:
    """Write results. If the reader has gone, as `head` does, the rest is dropped."""
    stream = stream or sys.stdout
    try:
        stream.writelines(pieces)
        stream.flush()
    except OSError as error:
        _discard(stream.fileno())
        # Windows reports a closed pipe as an invalid argument.
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
            raise CarverError(f"the results cannot be written: {cause(error)}") from error


def write_lines(lines: Iterable[str]) -> None:
    """In blocks, since a call for each of 200,000 lines would take longer than making them."""
    remaining = iter(lines)
    blocks = iter(lambda: list(islice(remaining, 256)), [])
    write("\n".join(block) + "\n" for block in blocks)


def message(text: str, severity: str = "") -> None:
    """One message on stderr. In a log it stays one line, so that it can be searched for."""
    label = f"{severity}: " if severity else ""
    if not sys.stderr.isatty():
        write([f"{label}{printable(text)}\n"], sys.stderr)
        return
    from rich.console import Console
    from rich.text import Text

    shown = Text(
        "\n".join(
            paragraph(
                label + text, "", "    " if text.startswith(" ") else "  " if severity else ""
            )
        )
    )
    shown.stylize(_STYLES.get(severity, ""), 0, len(label))
    Console(stderr=True).print(shown, soft_wrap=True)
