"""Workers render into temporary files; this thread records them and puts them in place.

Files for a folder that is not there yet get their own names at once, in a temporary folder that
is then put in place whole. That spares a renaming for each file.
"""

from __future__ import annotations

import contextlib
import errno
import os
from collections.abc import Hashable, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from carver import progress
from carver.decode.samples import load_kernels, needs_library
from carver.errors import DamagedError, DecodeError, cause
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
from carver.workers.isolation import CRASHED, isolated
from carver.workers.pool import batches, run_batches, start_ahead
from carver.workers.process import can_fork

_FILE_COST = 1 << 16  # writing this many bytes takes as long as making one file
_TASK = 1 << 24
_MOST_STRETCH = 4  # a task may grow so many times, so that a folder is not divided
_MANY = 500  # with fewer files the time goes to kernels and writes, which threads share well
_MANY_WITHOUT_FORK = 3_000  # a worker that is started has to load the kernels for itself
_ROUND = 20_000  # a forked worker copies each sound that it touches, so it is then replaced
_MOST_PROCESSES = 8
_DISK_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))

_Numbered = tuple[int, Item]


class _Rendered(NamedTuple):
    number: int
    temporary: str | None
    line: str  # for the journal
    fault: str | None
    disk_full: bool = False
    is_broken: bool = False


class _Group(NamedTuple):
    """The files of a task that go into one folder."""

    rendered: list[_Rendered]
    whole: str | None = None  # a temporary folder with just these files, under their own names


class _Render(NamedTuple):
    temporary: str
    root: str
    registry: Registry

    def run(self, batch: list[_Numbered]) -> Iterator[list[_Group]]:
        groups: list[_Group] = []
        try:
            for above, numbered in groupby(batch, _folder_of):
                groups.append(self._group(above, list(numbered), batch))
                if groups[-1].rendered[-1].disk_full:
                    break
        finally:
            close_files()
        yield groups

    def _group(self, above: str, some: list[_Numbered], batch: list[_Numbered]) -> _Group:
        # Creating files in one folder from two workers would make them wait for each other.
        folder = f"{self.temporary}{os.sep}{batch[0][0]}"
        is_new = not os.path.lexists(self.root + above.replace("/", os.sep))
        if is_new:  # the length tells this apart from what a worker left when it crashed
            folder = f"{self.temporary}{os.sep}{some[0][0]}-{len(batch)}"
        with contextlib.suppress(OSError):  # writing each file reports that
            os.mkdir(folder)
        rendered = []
        for number, item in some:
            name = item.output.rpartition("/")[2] if is_new else f"{number}.part"
            rendered.append(self._one(number, item, f"{folder}{os.sep}{name}"))
            if rendered[-1].disk_full:
                break
        is_whole = is_new and all(each.temporary for each in rendered)
        return _Group(rendered, folder if is_whole else None)

    def _one(self, number: int, item: Item, path: str) -> _Rendered:
        try:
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


def start_workers_for(sounds: Iterable[Sound], jobs: int) -> None:
    """Where workers cannot be forked, let them start while the files are being planned."""
    if jobs == 1 or can_fork():
        return
    if len(list(islice(sounds, _MANY_WITHOUT_FORK))) == _MANY_WITHOUT_FORK:
        start_ahead(_load, min(jobs, _MOST_PROCESSES))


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

    tasks = _tasks(items, jobs, solids)
    is_native = any(map(needs_library, decoded.values()))
    is_native = is_native or (bool(decoded) and any(i.action in ("mp3", "opus") for i in items))
    is_native = is_native or any(rewrap.is_native for rewrap in rewraps.values())
    render = _Render(folder.temporary, folder.path(""), registry)
    # A decompressor may crash, so it always runs in a worker.
    starts_workers = is_packed or (jobs > 1 and len(items) >= _MANY_WITHOUT_FORK)
    with progress.stage("Writing", items.total_size):
        needs = [*decoded.values()], [*rewraps.values()]
        if starts_workers and not can_fork():
            with contextlib.suppress(DecodeError):  # each sound that needs it will say why
                list(isolated(_load, *needs))
        else:
            list(_load(*needs))
        for some in batches(tasks, len, _ROUND):
            left = len(items) - some[0][0][0]
            if can_fork():
                in_processes = is_packed or is_native or (jobs > 1 and left >= _MANY)
            else:
                in_processes = starts_workers
            workers = min(jobs, _MOST_PROCESSES) if in_processes else jobs
            work = run_batches(render.run, some, workers, _crashed, processes=in_processes)
            with contextlib.closing(work):
                for groups in work:
                    _commit(groups, items, folder, outcomes)


def _load(decoded: list[Audio], rewraps: list[Rewrap]) -> Iterator[None]:
    """Kernels are compiled once, and in a process whose loading of them is of use afterwards."""
    load_kernels(decoded)
    for rewrap in rewraps:
        rewrap.load()
    yield None


def _folder_of(numbered: _Numbered) -> str:
    return numbered[1].output.rpartition("/")[0]


def _tasks(items: Items, jobs: int, solids: dict[int, Hashable]) -> Iterator[list[_Numbered]]:
    share = (items.total_size + len(items) * _FILE_COST) // (4 * jobs)
    usual, longest = min(_TASK, share), min(_MOST_STRETCH * _TASK, share)
    task: list[_Numbered] = []
    total = 0
    for numbered in enumerate(items):
        cost = numbered[1].size + _FILE_COST
        if task and total + cost > usual:
            # One worker takes all that lies in a solid stream, in case that is expanded again.
            solid = solids.get(numbered[0])
            is_same_stream = solid and solid == solids.get(task[-1][0])
            is_same_folder = _folder_of(numbered) == _folder_of(task[-1])
            if not (is_same_stream or (is_same_folder and total + cost <= longest)):
                yield task
                task, total = [], 0
        task.append(numbered)
        total += cost
    if task:
        yield task


def _crashed(numbered: _Numbered) -> list[_Group]:
    return [_Group([_Rendered(numbered[0], None, "", f"is not written: {CRASHED}")])]


def _commit(groups: list[_Group], items: Items, folder: OutputFolder, outcomes: Outcomes) -> None:
    ready = [_placeable(group.rendered, items, folder, outcomes) for group in groups]
    folder.journal.add(each.line for files in ready for _, each in files)
    for group, files in zip(groups, ready, strict=True):
        is_in_place = False
        if group.whole and len(files) == len(group.rendered):
            is_in_place = folder.put_folder(group.whole, files[0][0].output.rpartition("/")[0])
        for item, each in files:
            outcome = Outcome(True, each.fault)
            try:
                if each.temporary and not is_in_place:
                    folder.put(each.temporary, item.output)
            except OSError as error:
                outcome = Outcome(False, f"is not written to {item.output}: {cause(error)}")
            outcomes.note(item, outcome)
    if groups[-1].rendered[-1].disk_full:
        raise OSError(errno.ENOSPC, "the disk is full")


def _placeable(
    rendered: list[_Rendered], items: Items, folder: OutputFolder, outcomes: Outcomes
) -> list[tuple[Item, _Rendered]]:
    """The files that were written and that would replace nobody else's. The rest are noted."""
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
            ready.append((item, each))
        else:
            outcomes.note(item, Outcome(False, fault, each.is_broken))
    return ready
