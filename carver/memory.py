"""Keeps Python's cycle collector out of the way of large results."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = 500_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect rarely: each pass walks every sound found so far, and none of them is garbage."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
