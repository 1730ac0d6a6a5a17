"""One scan of a list of files, shared among workers.

The first round visits every file. It can leave three things for another round: the sections of a
large archive, files whose index another task was parsing, and the task of a worker that died.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing
from typing import NamedTuple

from carver import progress
from carver.model import Problem, problem_of
from carver.parsing.context import Options
from carver.problems import NEEDS, Code, Message, code_of, member_of
from carver.scanner.coverage import Unexplained
from carver.scanner.findings import Findings, Found
from carver.scanner.labels import join_labels
from carver.scanner.like_files import folder_steps
from carver.scanner.members import MEMBER_COST
from carver.scanner.neighbours import Claims
from carver.scanner.rows import Batch
from carver.scanner.tasks import Outcome, Place, Task, Work
from carver.signatures.registry import Registry
from carver.sources.disk import InputFile, Looks
from carver.text import counted
from carver.workers.guard import NeedsWorker, guarding
from carver.workers.pool import batches, run_tasks
from carver.workers.process import may_die

_TASK = 32 << 20  # less work than this is done sooner than a process starts
_MOST_CRASHES = 16  # in one file, after which the whole file is given up

OnBatch = Callable[[Batch], None] | None


class Scan(NamedTuple):
    """All that is in the files, as rows."""

    batches: list[Batch]
    problems: list[Problem]
    containers: set[str]
    unknowns: list[Unexplained]
    looks: Looks


def scan_files(
    files: list[InputFile],
    registry: Registry,
    options: Options,
    jobs: int,
    on_batch: OnBatch = None,
) -> Scan:
    """`on_batch` is told of rows as they are found, in any order and before they have labels."""
    options = options._replace(folder_steps=folder_steps(files))
    with progress.stage("Scanning", sum(file.size for file in files)):
        rounds = _Rounds(files, registry, options, jobs, on_batch)
        if rounds.cost > _TASK or may_die():
            rounds.run(in_processes=not may_die())
        else:
            try:
                with guarding():
                    rounds.run(in_processes=False)
            except NeedsWorker:
                rounds = _Rounds(files, registry, options, jobs, on_batch)
                rounds.run(in_processes=True)
    parts = sorted(rounds.found, key=lambda part: part.order)
    scan = Scan([part.batch for part in parts], [], set(), [], rounds.looks)
    for part in parts:
        scan.problems.extend(part.problems)
        scan.containers.update(part.containers)
        scan.unknowns.extend(part.unknowns)
    scan.problems[:] = _with_one_notice_a_need(_with_one_hint_a_folder(scan.problems))
    labels = [each for part in parts for each in part.labels]
    scan.problems.extend(join_labels(scan.batches, [part.keys for part in parts], labels))
    return scan


def _with_one_hint_a_folder(problems: list[Problem]) -> list[Problem]:
    kept, folders = [], set()
    for problem in problems:
        if code_of(problem.message) is Code.RAW_SOUND:
            if os.path.dirname(problem.source) in folders:
                continue
            folders.add(os.path.dirname(problem.source))
        kept.append(problem)
    return kept


def _with_one_notice_a_need(problems: list[Problem]) -> list[Problem]:
    """Something that has to be installed is named once, with the number of files that need it."""
    counts = Counter(code for each in problems if (code := code_of(each.message)) in NEEDS)
    kept = []
    for problem in problems:
        message = problem.message
        if not isinstance(message, Message) or message.remark.code not in NEEDS:
            kept.append(problem)
        elif count := counts.pop(message.remark.code, 0):
            remark = message.remark.code(counted(count, "file"), *message.remark.arguments[1:])
            kept.append(problem_of(remark, problem.source, problem.offset, member_of(message)))
    return kept


def _cost(numbered: tuple[int, InputFile]) -> int:
    return numbered[1].size + MEMBER_COST


class _Rounds:
    def __init__(
        self,
        files: list[InputFile],
        registry: Registry,
        options: Options,
        jobs: int,
        on_batch: OnBatch,
    ) -> None:
        self._on_batch = on_batch
        self._files = files
        self._registry = registry
        self._options = options
        self._jobs = jobs
        self._claims: dict[Hashable, Claims] = {}
        self._archives: dict[int, bytes] = {}
        self.cost = sum(map(_cost, enumerate(files)))
        self.found: list[Found] = []
        self.looks: Looks = {}

    def run(self, in_processes: bool) -> None:
        jobs = self._jobs if in_processes else 1
        tasks = list(self._tasks(list(enumerate(self._files)), jobs, may_postpone=True))
        while tasks:
            tasks = self._round(tasks, jobs, in_processes)

    def _tasks(
        self, files: list[tuple[int, InputFile]], jobs: int, may_postpone: bool
    ) -> Iterator[Task]:
        for batch in batches(files, _cost, _TASK):
            # A file that is most of the work gets most of the cores for its search.
            threads = -(-jobs * batch[0][1].size // self.cost) if len(batch) == 1 else 1
            yield Task(batch, None, threads, may_postpone)

    def _round(self, tasks: list[Task], jobs: int, in_processes: bool) -> list[Task]:
        """Gives the tasks for the next round."""
        # An archive is shared if one worker would still be at it long after the others end.
        least_shared = self.cost / (2 * jobs) if jobs > 1 or self._on_batch else float("inf")
        work = Work(self._registry, self._options, least_shared, self._claims, self._archives)
        following: list[Task] = []
        postponed, places = [], dict[int, Place]()
        claims: dict[Hashable, Claims] = {}
        archives: dict[int, bytes] = {}
        with closing(run_tasks(work, tasks, jobs, processes=in_processes)) as results:
            for number, result in results:
                if result is None:
                    following += self._after_crash(tasks[number], places.get(number))
                elif not isinstance(result, Outcome):
                    places[number] = result
                else:
                    self.found += result.found
                    if self._on_batch:
                        for part in result.found:
                            self._on_batch(part.batch)
                    self.looks.update(result.looks)
                    claims.update(result.claims)
                    postponed += result.postponed
                    for shared in result.shared:
                        archives[shared.number] = shared.pickled
                        file = [(shared.number, self._files[shared.number])]
                        following += (Task(file, section) for section in shared.sections)
        # Workers may be sent these at any time in a round, so they change only between rounds.
        self._claims.update(claims)
        self._archives.update(archives)
        return [*following, *self._tasks(sorted(postponed), jobs, may_postpone=False)]

    def _after_crash(self, task: Task, place: Place | None) -> list[Task]:
        """Try again file by file, and then without the source that the worker died in."""
        if task.crashes is None:
            return [task._replace(files=[each], crashes=frozenset()) for each in task.files]
        if place and place not in task.crashes and len(task.crashes) < _MOST_CRASHES:
            return [task._replace(crashes=task.crashes | {place})]
        number, file = task.files[0]
        findings = Findings(
            (number, 0 if task.section is None else 1 + task.section), self._options
        )
        findings.problems.append(problem_of(Code.CRASHED(), file.shown))
        self.found.append(findings.finished())
        return []
