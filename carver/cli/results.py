"""What every command does around its work: the progress bar, its output and the exit code."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer

from carver.api.options import ScanOptions
from carver.cli import closing, terminal
from carver.cli.progress_bar import progress_bar
from carver.results.returned import document
from carver.text import json_lines


@contextmanager
def showing_progress(options: ScanOptions) -> Iterator[None]:
    try:
        with progress_bar() as options["progress"]:
            yield
    except KeyboardInterrupt:
        terminal.message("Interrupted. Run the same command to finish the job.")
        raise


def write_json(
    style: str, key: str, entries: Iterator[dict[str, Any]], result: closing.Result
) -> None:
    if style == "json":
        terminal.write(json_lines(document(key, entries, result), ascii_only=True))
    else:
        import json

        terminal.write_lines(map(json.dumps, entries))


def write_csv(lines: Iterator[str]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    terminal.write(lines)


def finish(result: closing.Result, last_line: str = "") -> None:
    closing.tell(result)
    if last_line:
        terminal.message(last_line)
    raise typer.Exit(0 if result.ok else 1)
