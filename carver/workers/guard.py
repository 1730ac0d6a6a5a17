"""Keeps native code that could crash out of the user's own process.

Starting a worker takes longer than scanning a small file. So small work begins here, under a
guard, and moves to a worker only when it turns out to need a decompressor or hyperscan.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class NeedsWorker(BaseException):
    """It is no Exception, so that no handler takes it for a fault of the file."""


class _State(threading.local):
    is_guarded = False


_state = _State()


def entering_native_code() -> None:
    if _state.is_guarded:
        raise NeedsWorker


@contextmanager
def guarding() -> Iterator[None]:
    previous, _state.is_guarded = _state.is_guarded, True
    try:
        yield
    finally:
        _state.is_guarded = previous
