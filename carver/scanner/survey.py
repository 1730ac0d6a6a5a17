"""One scan of the given paths, shared among workers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from typing import NamedTuple

from carver import progress
from carver.memory import rare_collections
from carver.model import Problem, Sound
from carver.parsing.context import Options
from carver.scanner.archives import MEMBER_COST, Shard
from carver.scanner.findings import Findings, Incomplete
from carver.scanner.locator import Locator
from carver.scanner.signatures import Registry
from carver.sources.disk import DiskFolder, InputFile, walk
from carver.sources.files import close_files
from carver.workers.pool import batches, run_tasks

_TASK = 32 << 20  # less work than this is done sooner than a process starts
_SMALLEST_SHARED = 8 << 20

Meanwhile = Callable[[Iterable[Sound]], None]


class Survey(NamedTuple):
    """All that is in the input, before any selection."""

    sounds: list[Sound]
    problems: list[Problem]
    files: list[InputFile]
    containers: set[str]
    registry: Registry


class _Task(NamedTuple):
    files: list[InputFile]
    shard: Shard
    threads: int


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
        locator.threads = task.threads
        try:
            for file in task.files:
                if not folders or folders[0].directory != file.directory:
                    folders[:] = [DiskFolder(file.directory)]
                locator.scan(folders[0].source(file.name, file.size, file.modified), task.shard)
        finally:
            close_files()
        self._idle.append((locator, folders))
        yield findings


def survey(
    paths: Sequence[str],
    registry: Registry,
    options: Options,
    jobs: int,
    leave_out: Collection[str] = (),
    meanwhile: Meanwhile | None = None,
) -> Survey:
    """`meanwhile` is shown the sounds so far, if this process would only wait for its workers."""
    files: list[InputFile] = []
    problems: list[Problem] = []
    for item in walk(paths, leave_out):
        if isinstance(item, Problem):
            problems.append(item)
        else:
            files.append(item)
    cost = sum(map(_cost, files))
    tasks = list(_tasks(files, cost, jobs))
    results: dict[int, Findings | None] = {}
    work = run_tasks(_Scan(registry, options), tasks, jobs, processes=cost > _TASK)
    size = sum(file.size for file in files)
    with progress.stage("Scanning", size), rare_collections(), closing(work):
        for number, found in work:
            results[number] = found
            if meanwhile and found and cost > _TASK and jobs > 1:
                meanwhile(sound for sound in found.sounds if isinstance(sound, Sound))
    ordered = [found for _, found in sorted(results.items()) if found]
    facts = {key: value for found in reversed(ordered) for key, value in found.facts.items()}
    sounds = [
        sound.completed(facts) if isinstance(sound, Incomplete) else sound
        for found in ordered
        for sound in found.sounds
    ]
    problems += [problem for found in ordered for problem in found.problems]
    containers = {name for found in ordered for name in found.containers}
    return Survey(sounds, problems, files, containers, registry)


def _cost(file: InputFile) -> int:
    return file.size + MEMBER_COST


def _tasks(files: list[InputFile], cost: int, jobs: int) -> Iterator[_Task]:
    for batch in batches(files, _cost, _TASK):
        size = batch[0].size
        # A file that is most of the work gets most of the cores.
        cores = -(-jobs * size // cost) if len(batch) == 1 and size > _SMALLEST_SHARED else 1
        for number in range(cores):
            yield _Task(batch, Shard(number, cores), cores)
