"""A stream that cannot be entered midway. It expands once, and what has passed is kept."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Hashable
from typing import NamedTuple

from carver import progress
from carver.errors import ReadError, cause
from carver.sources.streams import Method
from carver.sources.view import DAMAGED, Derived, View

_IN_MEMORY = 8 << 20  # more goes to a temporary file that has no name
_MOST_SPOOLS = 6


class Solid(Derived):
    __slots__ = ("_method",)

    is_packed = True

    def __init__(self, base: View, size: int, method: Method) -> None:
        self.base = base
        self.size = size
        self._method = method

    @property
    def key(self) -> Hashable:
        return self.base.key, self._method

    @property
    def solid(self) -> Hashable:
        return self.base.store.solid or self.key

    def read(self, offset: int, size: int) -> bytes:
        return _spool(self).read(offset, size)


class Measured(NamedTuple):
    data: View
    consumed: int | None  # stored bytes; None unless the stream came to its end
    fault: str | None


def measure(stored: View, method: Method, most: int) -> Measured:
    """Expand a stream that does not state its size. It stops a little past `most` bytes."""
    store = Solid(stored, 0, method)
    spool = _spool(store)
    with spool.lock:
        spool.reach(most + 1)
    store.size = spool.size
    return Measured(store.view(), spool.consumed, spool.fault)


class _Spool:
    def __init__(self, store: Solid) -> None:
        import tempfile

        self.lock = threading.Lock()
        self.size = 0
        self.consumed: int | None = None
        self.fault: str | None = None
        self._pieces = store._method(store.base)
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def reach(self, end: int) -> None:
        while self.size < end and self.consumed is None and not self.fault:
            try:
                piece = next(self._pieces)
                self._file.seek(self.size)
                self._file.write(piece)
                self._file.flush()
                self.size += len(piece)
            except StopIteration as finished:
                self.consumed = finished.value or 0
            except ReadError as error:
                self.fault = str(error)
            except OSError as error:
                self.fault = f"it cannot be expanded in the temporary folder ({cause(error)})"
            progress.advance(0)

    def read(self, offset: int, size: int) -> bytes:
        with self.lock:
            self.reach(offset + size)
            if self.size < offset + size:
                raise ReadError(self.fault or DAMAGED)
            self._file.seek(offset)
            return self._file.read(size)


_spools: dict[Hashable, _Spool] = {}
_inherited: list[_Spool] = []
_lock = threading.Lock()


def _spool(store: Solid) -> _Spool:
    key = store.key
    with _lock:
        spool = _spools.pop(key) if key in _spools else _Spool(store)
        _spools[key] = spool
        if len(_spools) > _MOST_SPOOLS:
            del _spools[next(iter(_spools))]
    return spool


def release_spools() -> None:
    with _lock:
        _spools.clear()


def _disown() -> None:
    """A child shares its parent's file positions, so it must neither use nor close these."""
    _inherited.extend(_spools.values())
    _spools.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
