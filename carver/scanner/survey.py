"""One scan of the given paths, shared among workers."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, suppress
from functools import cached_property
from typing import NamedTuple

from carver import progress
from carver.errors import CarverError
from carver.memory import rare_collections
from carver.model import Problem, Resource, Sound
from carver.parsing.context import Options
from carver.parsing.slim import slim_down
from carver.scanner.archives import MEMBER_COST
from carver.scanner.findings import Findings, Unexplained
from carver.scanner.labels import join_labels
from carver.scanner.locator import Locator
from carver.signatures.registry import HEAD, Registry
from carver.sources.disk import DiskFolder, InputFile, walk
from carver.sources.files import close_files
from carver.sources.source import Source
from carver.workers.pool import batches, run_tasks

_TASK = 32 << 20  # less work than this is done sooner than a process starts
_SMALLEST_SHARED = 8 << 20
_MANY = 30_000  # sounds, past which memory matters more than the time to save it


class Survey(NamedTuple):
    """All that is in the input, before any selection."""

    sounds: list[Sound]
    problems: list[Problem]
    files: list[InputFile]
    containers: set[str]
    registry: Registry
    resources: list[Resource]
    unknowns: list[Unexplained]


class _Task(NamedTuple):
    files: list[InputFile]
    share: int
    shares: int  # more than one for a large file, whose steps several tasks divide


class _Scan:
    """The work that each worker is given."""

    def __init__(self, registry: Registry, options: Options) -> None:
        self._registry = registry
        self._options = options

    @cached_property
    def _idle(self) -> list[tuple[Locator, list[DiskFolder]]]:
        """Kept between tasks: what is known of the last folder."""
        return []

    def __call__(self, task: _Task) -> Iterator[Findings]:
        try:
            locator, folders = self._idle.pop()
        except IndexError:
            locator, folders = Locator(self._registry, self._options), []
        findings = locator.findings = Findings()
        locator.threads = task.shares
        try:
            for file in task.files:
                if not folders or folders[0].directory != file.directory:
                    folders[:] = [DiskFolder(file.directory, folders[0] if folders else None)]
                data = folders[0].data(file.name, file.size, file.modified)
                if task.shares == 1 and locator.sieve.drops(data, file.name):
                    progress.advance(file.size)
                    continue
                source = folders[0].source(file.name, data)
                if task.shares > 1 and self._is_divisible(source):
                    _take_share(locator, source, task)
                elif not task.share:
                    locator.scan(source)
        finally:
            close_files()
            locator.findings = Findings()
        self._idle.append((locator, folders))
        yield findings

    def _is_divisible(self, source: Source) -> bool:
        """Whether it may be an archive whose members can be reached one by one."""
        with suppress(CarverError):
            found = self._registry.candidates(
                source.data,
                self._registry.named(source.name, source.extension),
                source.data.head(HEAD),
            )
            fitting = [each.signature for each in found if each.fits_guard]
            return any(s.kind == "archive" for s in fitting) and not any(s.solid for s in fitting)
        return False


def _take_share(locator: Locator, source: Source, task: _Task) -> None:
    steps = locator.steps(source)
    total, done = sum(step.cost for step in steps), 0
    for step in steps:
        if done * task.shares // total == task.share:
            locator.take(source, step)
        done += step.cost


def survey(
    paths: Sequence[str],
    registry: Registry,
    options: Options,
    jobs: int,
    leave_out: Collection[str] = (),
) -> Survey:
    found = Survey([], [], [], set(), registry, [], [])
    for item in walk(paths, leave_out):
        if isinstance(item, Problem):
            found.problems.append(item)
        else:
            found.files.append(item)
    cost = sum(map(_cost, found.files))
    in_processes = cost > _TASK
    # Threads that share an archive's members only wait for each other.
    tasks = list(_tasks(found.files, cost, jobs if in_processes else 1))
    work = run_tasks(_Scan(registry, options), tasks, jobs, processes=in_processes)
    size = sum(file.size for file in found.files)
    results: dict[int, Findings | None] = {}
    count = 0
    with progress.stage("Scanning", size), rare_collections(), closing(work):
        for number, part in work:
            results[number] = part
            count += part.count if part else 0
            # Now, while the workers take memory too. Earlier and packed sounds follow below.
            if part and count > _MANY:
                for sound in part.sounds:
                    slim_down(sound)
    labels = []
    for number in sorted(results):
        if part := results.pop(number):
            for sound in part.drain_sounds():
                if count > _MANY:
                    slim_down(sound)
                found.sounds.append(sound)
            found.problems.extend(part.problems)
            found.containers.update(part.containers)
            found.resources.extend(part.resources)
            found.unknowns.extend(part.unknowns)
            labels += part.labels
    found.problems.extend(join_labels(found.sounds, labels))
    return found


def _cost(file: InputFile) -> int:
    return file.size + MEMBER_COST


def _tasks(files: list[InputFile], cost: int, jobs: int) -> Iterator[_Task]:
    for batch in batches(files, _cost, _TASK):
        size = batch[0].size
        # A file that is most of the work gets most of the cores.
        cores = -(-jobs * size // cost) if len(batch) == 1 and size > _SMALLEST_SHARED else 1
        for number in range(cores):
            yield _Task(batch, number, cores)
