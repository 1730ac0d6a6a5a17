"""Workers render into temporary files; this thread records them and puts them in place."""

from __future__ import annotations

import contextlib
import errno
import os
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from carver import progress
from carver.errors import DamagedError, cause
from carver.export.folder import FOREIGN, OutputFolder
from carver.export.journal import Record
from carver.export.plan import Item, stamp_of
from carver.export.rendering import render_subject, stream_of
from carver.model import Sound
from carver.parsing.audio import audio_of
from carver.parsing.decoding import load_kernels, needs_library
from carver.signatures.registry import Registry
from carver.sources.files import close_files, require_unchanged
from carver.workers.pool import batches, run_tasks
from carver.workers.process import can_fork

_FILE_COST = 1 << 16  # writing this many bytes takes as long as making one file
_TASK = 1 << 24
_MANY = 500  # with fewer files the time goes to kernels and writes, which threads share well
_ROUND = 5_000  # a forked worker copies each sound that it touches, so it is then replaced
_MOST_PROCESSES = 8
_DISK_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class Outcome(NamedTuple):
    written: bool
    fault: str | None
    is_broken: bool = False  # the member around it does not expand


_WHOLE = Outcome(True, None)


class _Rendered(NamedTuple):
    number: int
    temporary: str | None
    line: str  # for the journal
    fault: str | None
    disk_full: bool = False
    is_broken: bool = False


class _Render(NamedTuple):
    items: Sequence[Item]
    temporary: str
    registry: Registry

    def run(self, numbers: range) -> Iterator[list[_Rendered]]:
        # Creating files in one folder from two workers would make them wait for each other.
        folder = os.path.join(self.temporary, str(numbers[0]), "")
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
        item, path = self.items[number], f"{folder}{number}.part"
        try:
            if is_first:
                with contextlib.suppress(FileExistsError):
                    os.mkdir(folder)
            status, damage = render_subject(item.subject, item.action, path, item.subject.source)
            require_unchanged()
        except Exception as error:
            with contextlib.suppress(OSError):
                os.remove(path)
            is_full = isinstance(error, OSError) and error.errno in _DISK_FULL
            fault, is_broken = f"is not written: {cause(error)}", isinstance(error, DamagedError)
            return _Rendered(number, None, "", fault, is_full, is_broken)
        stamp = stamp_of(item, self.registry)
        record = Record(item.id, item.output, stamp, status.st_size, status.st_mtime_ns, damage)
        return _Rendered(number, path, record.line(), damage)


def write(
    items: Sequence[Item],
    folder: OutputFolder,
    registry: Registry,
    jobs: int,
    outcomes: dict[str, Outcome],
) -> None:
    """Write `items`, and note in `outcomes` how each id fared."""

    def cost(number: int) -> int:
        return items[number].size + _FILE_COST

    def bond(number: int) -> Hashable:
        """One worker takes all that lies in a solid stream, so that it expands once."""
        return stream_of(items[number].subject).store.solid

    numbers = range(len(items))
    task_cost = min(_TASK, sum(map(cost, numbers)) // (4 * jobs))
    decoded = {
        item.subject.codec: audio_of(item.subject)
        for item in items
        if item.decodes and isinstance(item.subject, Sound)
    }.values()
    is_native = any(map(needs_library, decoded))
    with progress.stage("Writing", sum(item.size for item in items)):
        load_kernels(decoded)
        _load_rewrapping(items)
        tasks = [range(run[0], run[-1] + 1) for run in batches(numbers, cost, task_cost, bond)]
        for some in batches(tasks, len, _ROUND):
            # Forked workers share the loaded kernels; started ones would each load their own.
            is_many = jobs > 1 and len(items) - some[0][0] >= _MANY
            forking = (is_many or is_native) and can_fork()
            workers = min(jobs, _MOST_PROCESSES) if forking else jobs
            render = _Render(items, folder.temporary, registry)
            with contextlib.closing(
                run_tasks(render.run, some, workers, processes=forking)
            ) as work:
                for _, rendered in work:
                    _commit(rendered or [], items, folder, outcomes)


def _load_rewrapping(items: Sequence[Item]) -> None:
    sounds = (i.subject for i in items if i.action == "rewrap")
    rewraps = (audio_of(each).rewrap for each in sounds if isinstance(each, Sound))
    for rewrap in {type(each): each for each in rewraps if each}.values():
        rewrap.load()


def _commit(
    rendered: list[_Rendered],
    items: Sequence[Item],
    folder: OutputFolder,
    outcomes: dict[str, Outcome],
) -> None:
    ready = []
    for each in rendered:
        item, temporary, fault = items[each.number], each.temporary, each.fault
        try:
            if temporary and folder.is_foreign(item.output, temporary):
                os.remove(temporary)
                temporary, fault = None, f"is not written to {item.output}: {FOREIGN}"
        except OSError as error:
            temporary, fault = None, f"is not written to {item.output}: {cause(error)}"
        if temporary:
            ready.append((item, temporary, each))
        else:
            outcomes[item.id] = Outcome(False, fault, each.is_broken)
    folder.journal.add(each.line for _, _, each in ready)
    for item, temporary, each in ready:
        try:
            folder.put(temporary, item.output)
        except OSError as error:
            outcomes[item.id] = Outcome(False, f"is not written to {item.output}: {cause(error)}")
        else:
            outcomes[item.id] = Outcome(True, each.fault) if each.fault else _WHOLE
    if rendered and rendered[-1].disk_full:
        raise OSError(errno.ENOSPC, "the disk is full")
