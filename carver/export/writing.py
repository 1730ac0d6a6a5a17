"""Workers render sounds into temporary files; this thread records them and puts them in place."""

from __future__ import annotations

import contextlib
import errno
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from carver import progress
from carver.errors import cause
from carver.export.folder import FOREIGN, OutputFolder
from carver.export.journal import Record
from carver.export.plan import Item, stamp_of
from carver.export.rendering import Mode, render, rendering_of
from carver.model import Sound
from carver.parsing.audio import load_kernels
from carver.scanner.findings import audio_of
from carver.sources.files import close_files
from carver.workers.pool import batches, run_tasks
from carver.workers.process import can_fork

_FILE_COST = 1 << 16  # writing this many bytes takes as long as making one file
_TASK = 1 << 24
_MANY = 500  # with fewer sounds the time goes to kernels and writes, which threads share well
_ROUND = 20_000  # a forked worker copies each sound that it touches, so it is then replaced
_MOST_PROCESSES = 8
_DISK_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class Outcome(NamedTuple):
    written: bool
    fault: str | None


_WHOLE = Outcome(True, None)


class _Rendered(NamedTuple):
    number: int
    temporary: str | None
    size: int
    modified: int
    fault: str | None
    disk_full: bool = False


class _Render:
    def __init__(self, items: Sequence[Item], temporary: str) -> None:
        self._items = items
        self._temporary = temporary

    def __call__(self, numbers: list[int]) -> Iterator[list[_Rendered]]:
        # Creating files in one folder from two workers would make them wait for each other.
        folder = os.path.join(self._temporary, str(numbers[0]), "")
        rendered = []
        try:
            for number in numbers:
                rendered.append(self._one(number, folder, is_first=number == numbers[0]))
                if rendered[-1].disk_full:
                    break
        finally:
            close_files()
        yield rendered

    def _one(self, number: int, folder: str, is_first: bool) -> _Rendered:
        item, path = self._items[number], f"{folder}{number}.part"
        sound = item.sound
        credits = sound._stem, f"{sound.source}/{sound.member}" if sound.member else sound.source
        try:
            if is_first:
                with contextlib.suppress(FileExistsError):
                    os.mkdir(folder)
            status, damage = render(audio_of(sound), item.rendering.action, path, credits)
        except Exception as error:
            with contextlib.suppress(OSError):
                os.remove(path)
            is_full = isinstance(error, OSError) and error.errno in _DISK_FULL
            return _Rendered(number, None, 0, 0, f"is not written: {cause(error)}", is_full)
        return _Rendered(number, path, status.st_size, status.st_mtime_ns, damage)


def prepare(sounds: Iterable[Sound], mode: Mode) -> None:
    """Load the kernels that these sounds will need."""
    audios = {sound.codec: audio_of(sound) for sound in sounds}.values()
    load_kernels(audio for audio in audios if rendering_of(audio, mode).decodes)


def write(
    items: Sequence[Item], folder: OutputFolder, jobs: int, outcomes: dict[str, Outcome]
) -> None:
    """Write `items`, and note in `outcomes` how each id fared."""

    def cost(number: int) -> int:
        return items[number].rendering.size + _FILE_COST

    numbers = range(len(items))
    task_cost = min(_TASK, sum(map(cost, numbers)) // (4 * jobs))
    with progress.stage("Writing", sum(item.rendering.size for item in items)):
        load_kernels(audio_of(i.sound) for i in items if i.rendering.decodes)
        for first in range(0, len(items), _ROUND):
            tasks = list(batches(numbers[first : first + _ROUND], cost, task_cost))
            # Forked workers share the loaded kernels; started ones would each load their own.
            forking = jobs > 1 and len(items) - first >= _MANY and can_fork()
            workers = min(jobs, _MOST_PROCESSES) if forking else jobs
            work = run_tasks(_Render(items, folder.temporary), tasks, workers, processes=forking)
            with contextlib.closing(work):
                for _, rendered in work:
                    _commit(rendered or [], items, folder, outcomes)


def _commit(
    rendered: list[_Rendered],
    items: Sequence[Item],
    folder: OutputFolder,
    outcomes: dict[str, Outcome],
) -> None:
    ready = []
    for number, temporary, size, modified, fault, _ in rendered:
        item = items[number]
        try:
            if temporary and folder.is_foreign(item.output, temporary):
                os.remove(temporary)
                temporary, fault = None, f"is not written to {item.output}: {FOREIGN}"
        except OSError as error:
            temporary, fault = None, f"is not written to {item.output}: {cause(error)}"
        if temporary:
            record = Record(item.id, item.output, stamp_of(item.sound), size, modified, fault)
            ready.append((temporary, record))
        else:
            outcomes[item.id] = Outcome(False, fault)
    folder.journal.add(record for _, record in ready)
    for temporary, record in ready:
        try:
            folder.put(temporary, record.output)
        except OSError as error:
            fault = f"is not written to {record.output}: {cause(error)}"
            outcomes[record.id] = Outcome(False, fault)
        else:
            outcomes[record.id] = Outcome(True, record.damage) if record.damage else _WHOLE
    if rendered and rendered[-1].disk_full:
        raise OSError(errno.ENOSPC, "the disk is full")
