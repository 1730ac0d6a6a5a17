"""Workers render into temporary files; this thread records them and puts them in place."""

from __future__ import annotations

import contextlib
import errno
import os
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from carver import progress
from carver.decode.samples import load_kernels, needs_library
from carver.errors import DamagedError, cause
from carver.export.folder import FOREIGN, OutputFolder
from carver.export.items import Item, Items, Outcome, Outcomes
from carver.export.journal import Record
from carver.export.plan import stamp_of
from carver.export.rendering import render_subject
from carver.model import Sound
from carver.parsing.audio import Audio, Rewrap
from carver.results.records import audio_of, stream_of
from carver.signatures.registry import Registry
from carver.sources.files import close_files, require_unchanged
from carver.workers.isolation import CRASHED
from carver.workers.pool import batches, run_batches
from carver.workers.process import can_fork

_FILE_COST = 1 << 16  # writing this many bytes takes as long as making one file
_TASK = 1 << 24
_MANY = 500  # with fewer files the time goes to kernels and writes, which threads share well
_MANY_WITHOUT_FORK = 3_000  # a worker that is started has to load the kernels for itself
_ROUND = 5_000  # a forked worker copies each sound that it touches, so it is then replaced
_MOST_PROCESSES = 8
_DISK_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class _Rendered(NamedTuple):
    number: int
    temporary: str | None
    line: str  # for the journal
    fault: str | None
    disk_full: bool = False
    is_broken: bool = False


class _Render(NamedTuple):
    temporary: str
    registry: Registry

    def run(self, batch: list[tuple[int, Item]]) -> Iterator[list[_Rendered]]:
        # Creating files in one folder from two workers would make them wait for each other.
        folder = os.path.join(self.temporary, str(batch[0][0]), "")
        rendered = []
        try:
            for number, item in batch:
                rendered.append(self._one(number, item, folder, is_first=number == batch[0][0]))
                if rendered[-1].disk_full:
                    break
        finally:
            close_files()
        yield rendered

    def _one(self, number: int, item: Item, folder: str, is_first: bool) -> _Rendered:
        path = f"{folder}{number}.part"
        try:
            if is_first:
                with contextlib.suppress(FileExistsError):
                    os.mkdir(folder)
            status, damage = render_subject(item.subject, item.action, path)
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
    items: Items,
    folder: OutputFolder,
    registry: Registry,
    jobs: int,
    outcomes: Outcomes,
) -> None:
    """Write `items`, and note in `outcomes` how each fared."""

    decoded: dict[str, Audio] = {}
    rewraps: dict[type, Rewrap] = {}
    solids: dict[int, Hashable] = {}
    is_packed = False
    for number, item in enumerate(items):
        subject = item.subject
        if isinstance(subject, Sound) and item.decodes and subject.codec not in decoded:
            decoded[str(subject.codec)] = audio_of(subject)
        elif isinstance(subject, Sound) and item.action == "rewrap":
            rewrap = audio_of(subject).rewrap
            assert rewrap
            rewraps[type(rewrap)] = rewrap
        if subject.offset is None and (store := stream_of(subject).store).is_packed:
            is_packed, solids[number] = True, store.solid

    def cost(numbered: tuple[int, Item]) -> int:
        return numbered[1].size + _FILE_COST

    task_cost = min(_TASK, (items.total_size + len(items) * _FILE_COST) // (4 * jobs))
    # One worker takes all that lies in a solid stream, in case that has to be expanded again.
    tasks = batches(enumerate(items), cost, task_cost, lambda numbered: solids.get(numbered[0]))
    is_native = any(map(needs_library, decoded.values()))
    is_native = is_native or (bool(decoded) and any(i.action in ("mp3", "opus") for i in items))
    is_native = is_native or any(rewrap.is_native for rewrap in rewraps.values())
    render = _Render(folder.temporary, registry)
    with progress.stage("Writing", items.total_size):
        load_kernels(decoded.values())
        for rewrap in rewraps.values():
            rewrap.load()
        for some in batches(tasks, len, _ROUND):
            # A decompressor may crash, so it always runs in a worker.
            left = len(items) - some[0][0][0]
            if can_fork():
                in_processes = is_packed or is_native or (jobs > 1 and left >= _MANY)
            else:
                in_processes = is_packed or (jobs > 1 and len(items) >= _MANY_WITHOUT_FORK)
            workers = min(jobs, _MOST_PROCESSES) if in_processes else jobs
            work = run_batches(render.run, some, workers, _crashed, processes=in_processes)
            with contextlib.closing(work):
                for rendered in work:
                    _commit(rendered, items, folder, outcomes)


def _crashed(numbered: tuple[int, Item]) -> list[_Rendered]:
    return [_Rendered(numbered[0], None, "", f"is not written: {CRASHED}")]


def _commit(
    rendered: list[_Rendered],
    items: Items,
    folder: OutputFolder,
    outcomes: Outcomes,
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
            outcomes.note(item, Outcome(False, fault, each.is_broken))
    folder.journal.add(each.line for _, _, each in ready)
    for item, temporary, each in ready:
        try:
            folder.put(temporary, item.output)
        except OSError as error:
            outcomes.note(item, Outcome(False, f"is not written to {item.output}: {cause(error)}"))
        else:
            outcomes.note(item, Outcome(True, each.fault))
    if rendered and rendered[-1].disk_full:
        raise OSError(errno.ENOSPC, "the disk is full")
