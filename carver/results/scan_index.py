"""The scan index: the rows of earlier scans, given back only when a new scan would equal them."""

from __future__ import annotations

import hashlib
import marshal
import time
from collections.abc import Iterator
from typing import Any

from carver.model import Problem
from carver.parsing.context import Options
from carver.problems import PASSING, Code, Message, code_of
from carver.results import store
from carver.scanner.coverage import Unexplained
from carver.scanner.rounds import OnBatch, Scan, scan_files
from carver.scanner.rows import Batch
from carver.signatures.registry import Registry
from carver.sources.disk import InputFile, still_hold

WORTH_KEEPING = 0.1  # seconds; a quicker scan is done as soon as it is looked up
_PART = "index"
_SECOND = 1_000_000_000
_FINE_CLOCK = _SECOND // 20  # a file's time moves in steps, even where it has nanoseconds
_COARSE_CLOCK = 2 * _SECOND  # FAT's step


def indexed_scan(
    paths: list[str],
    files: list[InputFile],
    listed_at: int,
    registry: Registry,
    options: Options,
    jobs: int,
    on_batch: OnBatch,
) -> Scan:
    """As `scan_files`. `listed_at` is the time, in nanoseconds, before `files` were listed."""
    state = _state_of(files, registry)
    keys = [_key(paths, files, each) for each in _serving(options)]
    for key, kept in store.fetch(_PART, keys).items():
        if kept.startswith(state):
            scan = _restored(marshal.loads(memoryview(kept)[len(state) :]))
            if still_hold(scan.looks):
                store.keep(_PART, {}, used=[key])
                return scan
    began = time.monotonic()
    scan = scan_files(files, registry, options, jobs, on_batch)
    is_lasting = not any(code_of(problem.message) in PASSING for problem in scan.problems)
    if (
        time.monotonic() - began >= WORTH_KEEPING
        and is_lasting
        and _are_settled(files, scan, listed_at)
    ):
        store.keep(_PART, {keys[0]: state + marshal.dumps(_plain(scan))})
    return scan


def _serving(options: Options) -> Iterator[Options]:
    """The options of each scan that gives all that is asked for, beginning with the same."""
    options = options._replace(reads_again=False)
    for resources in dict.fromkeys((options.resources, True)):
        for writer_checks in dict.fromkeys((options.writer_checks, False)):
            yield options._replace(resources=resources, writer_checks=writer_checks)


def _key(paths: list[str], files: list[InputFile], options: Options) -> bytes:
    """A later scan of the same place takes the same key, and so replaces what is out of date."""
    scope = files[0].directory.scope if files else ()
    return hashlib.sha256(
        ascii((paths, [sorted(each) for each in scope], options)).encode()
    ).digest()


def _state_of(files: list[InputFile], registry: Registry) -> bytes:
    facts: list[object] = [store.code_stamp(), registry.digest]
    directory = None
    for file in files:
        if file.directory is not directory:
            directory = file.directory
            facts.append(directory[:4])
        facts.append(file[1:])
    return hashlib.sha256(marshal.dumps(facts, 2)).digest()  # this version is canonical


def _are_settled(files: list[InputFile], scan: Scan, listed_at: int) -> bool:
    """A file written just before the scan could be written again without its time changing."""
    times = [each for file in files for each in (file.modified, file.changed)]
    for (kind, _, _), facts in scan.looks.items():
        if kind == "status" and facts:
            times += facts[1:]
    latest = time.time_ns() + _COARSE_CLOCK
    return not any(
        listed_at - (_FINE_CLOCK if each % _SECOND else _COARSE_CLOCK) <= each <= latest
        for each in times
    )


def _plain(scan: Scan) -> Any:
    problems = []
    for source, offset, _, message in scan.problems:
        assert isinstance(message, Message)
        problems.append(
            (source, offset, str(message), message.remark.code.name, message.remark.arguments)
        )
    batches, unknowns = list(map(tuple, scan.batches)), list(map(tuple, scan.unknowns))
    return batches, problems, scan.containers, unknowns, scan.looks


def _restored(plain: Any) -> Scan:
    batches, plain_problems, containers, unknowns, looks = plain
    problems = []
    for source, offset, text, code, arguments in plain_problems:
        message = Message(text)
        message.remark = Code[code](*arguments)
        problems.append(Problem(source, offset, message.remark.severity, message))
    unexplained = list(map(Unexplained._make, unknowns))
    return Scan(list(map(Batch._make, batches)), problems, containers, unexplained, looks)
