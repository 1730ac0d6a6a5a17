"""Runs native decoders where a crash costs one sound, and where their own messages go unseen."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from carver import progress
from carver.errors import CarverError, DecodeError, cause
from carver.workers.process import Worker, WorkerDiedError, may_die

T = TypeVar("T")

CRASHED = "its decoder crashed or hung on it; the data is probably damaged"


def isolated(
    function: Callable[..., Iterable[T]], *arguments: Any, once: bool = False
) -> Iterator[T]:
    """What `function` yields. Unless this process may die, a worker does the work.

    With `once`, that worker is not kept for later work.
    """
    worker = None
    if not may_die():
        with suppress(OSError):  # a frozen program cannot start one
            worker = Worker.borrow(_call)
    if worker is None:
        yield from function(*arguments)
        return
    failure, is_reusable = None, False
    try:
        for kind, value in worker.run((function, arguments)):
            if kind == "progress":
                if value[1]:
                    progress.note(value[1])
            elif isinstance(value, CarverError):
                failure = value
            else:
                yield value
        is_reusable = not once
    except WorkerDiedError:
        failure = DecodeError(CRASHED)
    finally:
        if is_reusable:
            worker.give_back()
        else:
            worker.close()
    if failure:
        raise failure


def _call(task: tuple[Callable[..., Iterable[Any]], tuple[Any, ...]]) -> Iterator[Any]:
    function, arguments = task
    try:
        yield from function(*arguments)
    except Exception as error:
        yield (
            type(error)(*error.args)
            if isinstance(error, CarverError)
            else DecodeError(cause(error))
        )
