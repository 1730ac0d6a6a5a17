"""Hands tasks to workers and brings their results back to the calling thread."""

from __future__ import annotations

import os
import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any, TypeVar

from carver import progress
from carver.workers.process import Message, Work, Worker, WorkerDiedError, can_fork, may_die

Task = TypeVar("Task")
Result = TypeVar("Result")


class _Stopped(BaseException):
    """Unwinds a thread whose results nobody wants any more."""


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def batches(items: Iterable[Task], cost: Callable[[Task], int], most: int) -> Iterator[list[Task]]:
    """Runs of items that each cost about `most`, so that no task is too small to be worth it."""
    batch: list[Task] = []
    total = 0
    for item in items:
        price = cost(item)
        if batch and total + price > most:
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += price
    if batch:
        yield batch


def start_ahead(work: Callable[..., Iterable[Any]], count: int) -> None:
    """Start workers and leave them idle. They import what `work` needs in the meantime."""
    workers: list[Worker] = []
    with suppress(OSError):  # out of processes or descriptors, which the pool copes with
        while len(workers) < count and not may_die():
            workers.append(Worker.borrow(work))
    for worker in reversed(workers):  # so that the one that has run longest is borrowed first
        worker.give_back()


def run_tasks(
    work: Callable[[Task], Iterable[Result]],
    tasks: Sequence[Task],
    jobs: int,
    *,
    processes: bool = False,
) -> Generator[tuple[int, Result | None], None, None]:
    """Yield (task number, result) as results arrive. One task's results keep their order.

    A result of None means that the task's process died. The task is not run again, since what
    killed a worker would kill this process too. The other tasks go to fresh workers.
    """
    processes = processes and not may_die()  # a worker needs no workers of its own
    if min(jobs, len(tasks)) <= 1 and not processes:
        for number, task in enumerate(tasks):
            for result in work(task):
                yield number, result
        return
    waiting = deque(range(len(tasks)))
    while waiting:
        pool = _Pool(work, tasks, waiting)
        try:
            pool.start(min(jobs, len(waiting)), processes)
            yield from pool.results()
        finally:
            pool.stop()


def run_batches(
    work: Callable[[list[Task]], Iterable[Result]],
    batches: Sequence[list[Task]],
    jobs: int,
    crashed: Callable[[Task], Result],
    *,
    processes: bool = False,
) -> Generator[Result, None, None]:
    """As `run_tasks`, for work that yields once for each batch.

    A batch whose worker died is tried item by item. `crashed` gives the result for a culprit.
    """
    while batches:
        again: list[list[Task]] = []
        with closing(run_tasks(work, batches, jobs, processes=processes)) as results:
            for number, result in results:
                if result is not None:
                    yield result
                elif len(batches[number]) > 1:
                    again += ([item] for item in batches[number])
                else:
                    yield crashed(batches[number][0])
        batches = again


class _Pool:
    """One thread a job, which either does the tasks or feeds them to its own process."""

    def __init__(self, work: Work, tasks: Sequence[Any], waiting: deque[int]) -> None:
        self._work = work
        self._tasks = tasks
        self._waiting = waiting
        self._messages: queue.SimpleQueue[tuple[int, Message]] = queue.SimpleQueue()
        self._workers: list[Worker] = []
        self._finished: list[Worker] = []
        self._threads: list[threading.Thread] = []
        self._is_forking = False
        self._is_stopping = False

    def start(self, jobs: int, processes: bool) -> None:
        self._is_forking = processes and can_fork()
        try:
            while processes and len(self._workers) < jobs:
                if self._is_forking:  # the child has the tasks already, and needs only a number
                    self._workers.append(Worker.fork(self._by_number, self._workers))
                else:
                    self._workers.append(Worker.borrow(self._work))
        except OSError:
            pass  # out of processes or descriptors: those that started do the work
        driven: Sequence[Worker | None] = self._workers or [None] * jobs
        for worker in driven:
            thread = threading.Thread(target=self._drive, args=(worker,), daemon=True)
            thread.start()
            self._threads.append(thread)

    def results(self) -> Iterator[tuple[int, Any]]:
        running = len(self._threads)
        while running:
            try:
                # Without a timeout, Windows would not deliver Ctrl-C.
                number, (kind, value) = self._messages.get(timeout=0.2)
            except queue.Empty:
                continue
            if kind == "result":
                yield number, value
            elif kind == "progress":
                progress.advance(value[0])
                if value[1]:
                    progress.note(value[1])
            elif kind == "failed":
                raise value
            else:
                running -= 1

    def stop(self) -> None:
        self._is_stopping = True
        unfinished = [worker for worker in self._workers if worker not in self._finished]
        for worker in unfinished:
            worker.kill()
        for thread in self._threads:
            thread.join()
        for worker in self._workers:
            if worker in unfinished:
                worker.close()
            else:
                worker.give_back()

    def _by_number(self, number: int) -> Iterable[Any]:
        return self._work(self._tasks[number])

    def _post(self, number: int, message: Message) -> None:
        if self._is_stopping:
            raise _Stopped
        self._messages.put((number, message))

    def _drive(self, worker: Worker | None) -> None:
        number = 0
        try:
            with progress.sending_to(lambda *update: self._post(0, ("progress", update))):
                while not self._is_stopping and (taken := self._take()) is not None:
                    self._run(worker, number := taken)
            if worker:
                self._finished.append(worker)
        except _Stopped:
            pass
        except WorkerDiedError:
            self._messages.put((number, ("result", None)))
        except BaseException as error:
            self._messages.put((0, ("failed", error)))
        self._messages.put((0, ("finished", None)))

    def _take(self) -> int | None:
        try:
            return self._waiting.popleft()
        except IndexError:
            return None

    def _run(self, worker: Worker | None, number: int) -> None:
        if worker is None:
            for result in self._by_number(number):
                self._post(number, ("result", result))
        else:
            for message in worker.run(number if self._is_forking else self._tasks[number]):
                self._post(number, message)
