"""Ends a worker in which a native library hangs. The pool then reports the file, as for a crash."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from carver.workers.process import is_served

T = TypeVar("T")

SECONDS = 30  # for one step, such as opening a movie or decoding one piece of its sound
_TICK = 0.25


class _Watch:
    is_running = False
    is_paused = False
    step: object = None  # a new object for each step, and None between steps


_watch = _Watch()


def _keep_watch() -> None:
    step, spent = None, 0.0
    while spent <= SECONDS:
        time.sleep(_TICK)
        if _watch.step is not step:
            step, spent = _watch.step, 0.0
        elif step and not _watch.is_paused:
            spent += _TICK
    os._exit(1)


@contextmanager
def time_limit() -> Iterator[None]:
    if is_served() and not _watch.is_running:
        _watch.is_running = True
        threading.Thread(target=_keep_watch, daemon=True).start()
    outer, _watch.step = _watch.step, object()
    try:
        yield
    finally:
        _watch.step = outer


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Waiting for a slow disc or a solid archive is no hang."""
    outer, _watch.is_paused = _watch.is_paused, True
    try:
        yield
    finally:
        _watch.is_paused = outer


def each_in_time(items: Iterator[T]) -> Iterator[T]:
    """The limit holds while an item is made, and not while the caller works on it."""
    while True:
        with time_limit():
            try:
                item = next(items)
            except StopIteration:
                return
        yield item
