"""Keeps Python's cycle collector and the allocator out of the way of large work."""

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


def reuse_large_buffers() -> None:
    """glibc gives each large buffer back at once, and faulting in the next one is slow.

    Once it has freed a larger one, it keeps those below that size. This one is never touched.
    """
    bytes(8 << 20)
