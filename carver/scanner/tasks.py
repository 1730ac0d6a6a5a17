"""The work that a scan hands to a worker: some files, or one section of a large archive."""

from __future__ import annotations

import pickle
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from carver.parsing.context import Options
from carver.problems import Code
from carver.scanner.findings import Findings, Found, Order
from carver.scanner.matcher import Matcher, matcher_for, places_for
from carver.scanner.members import OpenArchive
from carver.scanner.neighbours import Claims, Neighbours, Postponed
from carver.scanner.scanner import Scanner
from carver.signatures.registry import Registry
from carver.sources import solid
from carver.sources.disk import DiskFolder, InputFile, Looks, outside
from carver.sources.files import close_files
from carver.sources.source import Source
from carver.workers.process import checkpoint, may_die

Place = tuple[str, str | None]  # a file, and a member of it


class Task(NamedTuple):
    files: list[tuple[int, InputFile]]  # each with its number in the scan
    section: int | None = None  # of the one file, which is an archive that is open already
    threads: int = 1
    may_postpone: bool = True
    # After a worker has died: the sources that killed one. Such a task tells where it is.
    crashes: frozenset[Place] | None = None


class Shared(NamedTuple):
    """An archive that is worth several workers. They get its table, and parse nothing again."""

    number: int
    sections: range
    pickled: bytes


class Outcome(NamedTuple):
    found: list[Found]
    postponed: list[tuple[int, InputFile]]
    shared: list[Shared]
    claims: dict[Hashable, Claims]
    looks: Looks


class Work:
    """What all the tasks of one round have in common."""

    def __init__(
        self,
        registry: Registry,
        options: Options,
        least_shared_cost: float,
        claims: dict[Hashable, Claims],
        archives: dict[int, bytes],
    ) -> None:
        self._registry = registry
        self._options = options
        self._least_shared_cost = least_shared_cost
        self._claims = claims
        self._archives = archives
        self._open: tuple[int, OpenArchive] | None = None
        self._folder: DiskFolder | None = None  # what is known of it serves the next task too
        self._neighbours: Neighbours | None = None
        self._matcher: Matcher | None = None

    def __call__(self, task: Task) -> Iterator[Outcome | Place]:
        self._neighbours = self._neighbours or Neighbours(
            self._registry, self._options, self._claims
        )
        self._neighbours.learnt, outside.looks = {}, {}
        outcome = Outcome([], [], [], self._neighbours.learnt, outside.looks)
        scanner = self._scanner(task, self._neighbours)
        try:
            if task.section is None:
                self._scan_files(scanner, self._neighbours, task, outcome)
            else:
                self._scan_section(scanner, task.files[0][0], task.section)
            outcome.found.append(scanner.findings.finished())
        finally:
            close_files()
        yield outcome

    def _scanner(self, task: Task, neighbours: Neighbours) -> Scanner:
        registry, options = self._registry, self._options
        choices = (registry, places_for(options.deep))
        if task.crashes is not None:
            matcher = Matcher(*choices, is_fast=False)
            return _CarefulScanner(task.crashes, registry, options, matcher, neighbours)
        # Only a worker may keep compiled patterns, since only a worker may run them.
        self._matcher = self._matcher or (matcher_for(*choices) if may_die() else Matcher(*choices))
        scanner = Scanner(registry, options, self._matcher, neighbours)
        scanner.blobs.threads = task.threads
        return scanner

    def _findings(self, order: Order) -> Findings:
        if not self._options.vgmstream:
            return Findings(order, self._options)
        from carver.scanner.offered_findings import OfferedFindings

        return OfferedFindings(order, self._options)

    def _scan_files(
        self, scanner: Scanner, neighbours: Neighbours, task: Task, outcome: Outcome
    ) -> None:
        following = -1
        for number, file in task.files:
            if number != following:  # something else belongs between this file and the last
                if following >= 0:
                    outcome.found.append(scanner.findings.finished())
                scanner.findings = self._findings((number, 0))
            following = number + 1
            if not self._folder or self._folder.directory != file.directory:
                self._folder = DiskFolder(file.directory, self._folder)
            data = self._folder.data(file.name, file.size, file.modified)
            neighbours.asker_may_wait = data if task.may_postpone else None
            try:
                archive = scanner.begin(self._folder.source(file.name, data))
            except Postponed:
                outcome.postponed.append((number, file))
                following = 0
                continue
            if archive and task.crashes is None and self._is_worth_sharing(archive):
                outcome.shared.append(Shared(number, archive.sections, pickle.dumps(archive, -1)))
                following = 0
            elif archive:
                scanner.finish(archive, archive.sections)
            solid.finish_file()

    def _is_worth_sharing(self, archive: OpenArchive) -> bool:
        if archive.is_inferred:
            is_solid = any(archive.archive.table.packings)
        else:
            is_solid = self._registry.by_id[archive.archive.format].solid
        if is_solid or archive.archive.members.space.store.solid:
            return False
        return archive.cost >= self._least_shared_cost and len(archive.sections) > 2

    def _scan_section(self, scanner: Scanner, number: int, section: int) -> None:
        if not self._open or self._open[0] != number:
            self._open = number, pickle.loads(self._archives[number])
        scanner.findings = self._findings((number, 1 + section))
        scanner.finish(self._open[1], [section])
        solid.finish_file()


class _CarefulScanner(Scanner):
    """Tells the main process which source it is in, and leaves out those that crashed before."""

    def __init__(self, crashes: frozenset[Place], *arguments: Any) -> None:
        super().__init__(*arguments)
        self._crashes = crashes
        self._place: Place | None = None

    def begin(self, source: Source) -> OpenArchive | None:
        place = (source.file, source.member)
        if place in self._crashes:
            self.findings.problem(source, None, Code.CRASHED())
            return None
        outer, self._place = self._place, place
        checkpoint(place)
        try:
            return super().begin(source)
        finally:
            self._place = outer
            checkpoint(outer or (source.file, None))
