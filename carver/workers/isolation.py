"""Runs native decoders where a crash costs one sound, and where their own messages go unseen."""

import atexit
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from carver import progress
from carver.errors import CarverError, DecodeError, cause
from carver.workers.pool import core_count
from carver.workers.process import Worker, WorkerDiedError, may_die

T = TypeVar("T")

_idle: list[Worker] = []
_busy: set[Worker] = set()


def isolated(function: Callable[..., Iterable[T]], *arguments: Any) -> Iterator[T]:
    """What `function` yields. Unless this process may die, a helper process does the work."""
    helper = None if may_die() else _helper()
    if helper is None:
        yield from function(*arguments)
        return
    failure, is_reusable = None, False
    _busy.add(helper)
    try:
        for kind, value in helper.run((function, arguments)):
            if kind == "progress":
                if value[1]:
                    progress.note(value[1])
            elif isinstance(value, CarverError):
                failure = value
            else:
                yield value
        is_reusable = True
    except WorkerDiedError:
        failure = DecodeError("its decoder crashed on it; the data is probably damaged")
    finally:
        _busy.discard(helper)
        if is_reusable and len(_idle) < core_count():
            _idle.append(helper)
        else:
            helper.close()
    if failure:
        raise failure


def _helper() -> Worker | None:
    """None where no process can be started, as in a frozen program."""
    while _idle:
        with suppress(IndexError):  # another thread may take it first
            helper = _idle.pop()
            if helper.is_alive():
                return helper
            helper.close()
    try:
        return Worker.spawn(_call)
    except OSError:
        return None


def _call(task: tuple[Callable[..., Iterable[Any]], tuple[Any, ...]]) -> Iterator[Any]:
    function, arguments = task
    try:
        yield from function(*arguments)
    except Exception as error:
        yield (
            type(error)(str(error)) if isinstance(error, CarverError) else DecodeError(cause(error))
        )


@atexit.register
def dismiss_helpers() -> None:
    for helper in [*_busy]:  # the thread that it works for closes it
        helper.kill()
    while _idle:
        _idle.pop().close()


def _disown() -> None:
    _busy.clear()
    while _idle:
        _idle.pop().abandon()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
