"""The progress bar, which appears on a terminal once the work has taken a moment."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from carver.cli import terminal
from carver.progress import Listener, Progress

if TYPE_CHECKING:
    import rich.progress

_DELAY = 0.3
_REDRAW = 0.1


class _Bar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _DELAY if sys.stderr.isatty() else float("inf")
        self._display: rich.progress.Progress | None = None
        self._stage = ""
        self._notes: set[str] = set()

    def __call__(self, update: Progress) -> None:
        if update.note and update.note not in self._notes:
            self._notes.add(update.note)
            self.close()
            terminal.message(update.note)
        if not update.total or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW
        if self._display is None or update.stage != self._stage:
            self.close()
            self._display, self._stage = _display(update.stage), update.stage
            self._display.add_task(update.stage, total=update.total, completed=update.done)
            self._display.start()
        self._display.update(self._display.task_ids[0], completed=update.done, refresh=True)

    def close(self) -> None:
        if self._display:
            self._display.stop()
        self._display = None


def _display(stage: str) -> rich.progress.Progress:
    from rich import progress as parts
    from rich.console import Console

    amounts: list[parts.ProgressColumn] = [parts.DownloadColumn(), parts.TransferSpeedColumn()]
    if stage == "Transcribing":
        amounts = [parts.TaskProgressColumn()]
    return parts.Progress(
        parts.TextColumn("{task.description}"),
        parts.BarColumn(bar_width=None),
        *amounts,
        parts.TimeRemainingColumn(),
        speed_estimate_period=300 if stage == "Transcribing" else 30,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,  # its thread would keep workers from being forked
        redirect_stdout=False,
        redirect_stderr=False,
    )


@contextmanager
def progress_bar() -> Iterator[Listener]:
    bar = _Bar()
    try:
        yield bar
    finally:
        bar.close()
