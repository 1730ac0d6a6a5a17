"""How far the work has come. Code at any depth reports here; the caller chooses who listens."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

_INTERVAL = 0.05


class Progress(NamedTuple):
    """One update for a `progress` callback. `done` and `total` are bytes.

    While the stage is Transcribing, they are a measure of the work and have no unit.
    """

    stage: str
    done: int
    total: int
    note: str | None = None


Listener = Callable[[Progress], None]


class Sink(Protocol):
    def __call__(self, amount: float, note: str | None, /) -> None: ...


class _State(threading.local):
    sink: Sink | None = None
    listener: Listener | None = None
    unsent = 0.0
    due = 0.0


_state = _State()


def advance(amount: float) -> None:
    """Count bytes as done. This is cheap: the listener hears of it a few times a second."""
    state = _state
    if state.sink is not None:
        state.unsent += amount
        now = time.monotonic()
        if now >= state.due:
            unsent, state.unsent, state.due = state.unsent, 0.0, now + _INTERVAL
            state.sink(unsent, None)


def note(text: str) -> None:
    """Tell the user why they are waiting."""
    if _state.sink is not None:
        _state.sink(0, text)
    elif _state.listener is not None:
        _state.listener(Progress("preparing", 0, 0, text))


@contextmanager
def sending_to(sink: Sink) -> Iterator[None]:
    previous, _state.sink, _state.unsent = _state.sink, sink, 0.0
    try:
        yield
    finally:
        _state.sink = previous


@contextmanager
def muted() -> Iterator[None]:
    """For a second pass over bytes that have been counted already."""
    previous, _state.sink = _state.sink, None
    try:
        yield
    finally:
        _state.sink = previous


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    previous, _state.listener = _state.listener, listener
    try:
        yield
    finally:
        _state.listener = previous


@contextmanager
def stage(name: str, total: int) -> Iterator[None]:
    """Report what `advance` counts within this block as one stage of `total` bytes."""
    listener = _state.listener
    if listener is None:
        yield
        return
    done = 0.0

    def sink(amount: float, text: str | None) -> None:
        nonlocal done
        done += amount
        listener(Progress(name, min(int(done), total), total, text))

    with sending_to(sink):
        sink(0, None)
        yield
        sink(total, None)
