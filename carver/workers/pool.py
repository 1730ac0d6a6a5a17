"""Hands tasks to workers and brings their results back to the calling thread."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from carver import progress
from carver.workers.process import Message, Work, Worker, WorkerDiedError, can_fork

Task = TypeVar("Task")
Result = TypeVar("Result")


class _Stopped(BaseException):
    """Unwinds a thread whose results nobody wants any more."""


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def batches(
    items: Iterable[Task],
    cost: Callable[[Task], int],
    most: int,
    bond: Callable[[Task], Hashable] = lambda _: None,
) -> Iterator[list[Task]]:
    """Runs of items that each cost about `most`, so that no task is too small to be worth it.

    Neighbours with the same `bond`, other than None, are never parted.
    """
    batch: list[Task] = []
    total = 0
    for item in items:
        price = cost(item)
        if batch and total + price > most and not (bond(item) and bond(item) == bond(batch[-1])):
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += price
    if batch:
        yield batch


def run_tasks(
    work: Callable[[Task], Iterable[Result]],
    tasks: Sequence[Task],
    jobs: int,
    *,
    processes: bool = False,
) -> Generator[tuple[int, Result | None], None, None]:
    """Yield (task number, result) as results arrive. One task's results keep their order.

    A result of None means that the task's process died. Its earlier results are void, and the
    task starts again in a thread.
    """
    jobs = min(jobs, len(tasks))
    if jobs <= 1 and not processes:
        for number, task in enumerate(tasks):
            for result in work(task):
                yield number, result
        return
    pool = _Pool(work, tasks)
    try:
        pool.start(jobs, processes)
        yield from pool.results()
    finally:
        pool.stop()


class _Pool:
    """One thread a job, which either does the tasks or feeds them to its own process."""

    def __init__(self, work: Work, tasks: Sequence[Any]) -> None:
        self._work = work
        self._tasks: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        for numbered in enumerate(tasks):
            self._tasks.put(numbered)
        self._messages: queue.SimpleQueue[tuple[int, Message]] = queue.SimpleQueue()
        self._workers: list[Worker] = []
        self._threads: list[threading.Thread] = []
        self._stopping = False

    def start(self, jobs: int, processes: bool) -> None:
        forking = processes and can_fork()
        try:
            while processes and len(self._workers) < jobs:
                self._workers.append(
                    Worker.fork(self._work, self._workers) if forking else Worker.spawn(self._work)
                )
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
        self._stopping = True
        for worker in self._workers:
            worker.kill()
        for thread in self._threads:
            thread.join()
        for worker in self._workers:
            worker.close()

    def _post(self, number: int, message: Message) -> None:
        if self._stopping:
            raise _Stopped
        self._messages.put((number, message))

    def _drive(self, worker: Worker | None) -> None:
        try:
            with progress.sending_to(lambda *update: self._post(0, ("progress", update))):
                while not self._stopping:
                    try:
                        number, task = self._tasks.get_nowait()
                    except queue.Empty:
                        break
                    if worker is None or not self._ran_in(worker, number, task):
                        worker = None
                        for result in self._work(task):
                            self._post(number, ("result", result))
        except _Stopped:
            pass
        except BaseException as error:
            self._messages.put((0, ("failed", error)))
        self._messages.put((0, ("finished", None)))

    def _ran_in(self, worker: Worker, number: int, task: Any) -> bool:
        try:
            for message in worker.run(task):
                self._post(number, message)
        except WorkerDiedError:
            self._post(number, ("result", None))
            return False
        return True
