"""A stream that cannot be entered midway. It is expanded once in a run, into a spool."""

from __future__ import annotations

import hashlib
import os
import threading
from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

from carver import progress
from carver.errors import DamagedError, HelperError, ReadError, TooLargeError
from carver.problems import Remark, remark_of
from carver.sources import spool_folder
from carver.sources.recipes import Book, Shared, restorable
from carver.sources.scattered import Chain
from carver.sources.streams import Method, Pieces
from carver.sources.view import Derived, View
from carver.workers.process import AT_REST

_IN_MEMORY = 1 << 20  # expanding so little again costs less than a file would
_ALL_IN_MEMORY = 32 << 20
_MOST_UNDER_WAY = 4  # decompressors, each with its dictionary
_MOST_OPEN = 2  # files that are only read; opening one again is cheap


@restorable
class Solid(Derived):
    __slots__ = ("method",)

    is_packed = True

    def __init__(self, base: View, size: int, method: Method) -> None:
        self.base = base
        self.size = size
        self.method = method

    def __reduce__(self) -> tuple[Any, ...]:
        return Solid, (self.base, self.size, self.method)

    @property
    def key(self) -> Hashable:
        return self.base.key, self.method

    @property
    def solid(self) -> Hashable:
        return self.base.store.solid or self.key

    @property
    def is_spooled(self) -> bool:
        """A method that is an object runs a helper program, which is never worth doing twice."""
        return self.size > _IN_MEMORY or isinstance(self.method, Shared)

    def read(self, offset: int, size: int) -> bytes:
        return _spools.of(self).read(offset, size)


class Measured(NamedTuple):
    data: View
    consumed: int | None  # stored bytes; None unless the stream came to its end
    fault: Remark | None


def measure(stored: View, method: Method, most: int) -> Measured:
    """Expand a stream that does not state its size. It stops a little past `most` bytes."""
    store = Solid(stored, 0, method)
    spool = _spools.of(store)
    with spool.lock:
        spool.expand_to(most + 1)
        store.size = spool.made
        fault = remark_of(spool.fault) if spool.fault else None
        return Measured(store.view(), spool.consumed, fault)


class _Spool:
    """What a stream has given so far: in memory while that is little, and then in a file.

    Every process of a run finds the file by the same name. They need no lock between them,
    because each can only write the same bytes to the same places.
    """

    def __init__(self, store: Solid) -> None:
        self.lock = threading.RLock()
        self.made = 0  # by this process's decompressor
        self.consumed: int | None = None
        self.fault: DamagedError | HelperError | TooLargeError | None = None
        self.memory = bytearray()
        self.name: str | None = None
        self._store = store
        self._pieces: Pieces | None = None
        self._file: spool_folder.SpoolFile | None = None
        if store.is_spooled:
            self._open_file()

    @property
    def is_under_way(self) -> bool:
        return self._pieces is not None

    def expand_to(self, end: int) -> None:
        while self.made < end and self.consumed is None and not self.fault:
            if self._pieces is None:
                self._pieces, self.made = self._store.method(self._store.base), 0
            try:
                self._keep(next(self._pieces))
            except StopIteration as finished:
                self._pieces, self.consumed = None, finished.value or 0
            except (DamagedError, HelperError, TooLargeError) as error:
                self._pieces, self.fault = None, error.with_traceback(None)
            except BaseException:  # such as a full disk, which the next read may not meet
                self._pieces, self.made = None, 0
                raise
            progress.advance(0)

    def read(self, offset: int, size: int) -> bytes:
        with self.lock:
            if len(found := self._kept(offset, size)) < size:
                self.expand_to(offset + size)
                found = self._kept(offset, size)
        if len(found) < size:
            raise (
                type(self.fault)(*self.fault.args) if self.fault else DamagedError("it ends early")
            )
        return found

    def _kept(self, offset: int, size: int) -> bytes:
        if self._file:
            return self._file.read(offset, size)
        with memoryview(self.memory) as whole:
            return bytes(whole[offset : offset + size])

    def _keep(self, piece: bytes) -> None:
        if not self._file and self.made + len(piece) > _IN_MEMORY:
            self._open_file()
        if self._file:
            self._file.write(self.made, piece)
        else:
            self.memory[self.made : self.made + len(piece)] = piece
        self.made += len(piece)

    def _open_file(self) -> None:
        book = Book()
        recipe = repr((book.flatten((self._store.base, self._store.method)), book.recipes))
        self.name = hashlib.sha256(recipe.encode(errors="replace")).hexdigest()[:32]
        _spools.opened(self._store.key, self.name)
        self._file = spool_folder.SpoolFile(self.name)
        self._file.write(0, bytes(self.memory))
        self.memory = bytearray()


class _Spools:
    """The spools that this process used last. A dropped one leaves its file for the next read."""

    def __init__(self) -> None:
        self.names: dict[Hashable, str] = {}  # of the files opened since `finish_file`
        self.wanted: dict[Hashable, int] = {}  # how far each stream will be read again
        self._lock = threading.RLock()
        self._by_key: dict[Hashable, _Spool] = {}
        self._added = 0

    def of(self, store: Solid) -> _Spool:
        key = store.key
        with self._lock:
            spool = self._by_key.pop(key, None)
            if spool is None:
                self._added += 1
                if self._added % 8 == 0:
                    self._trim()
                spool = _Spool(store)
            self._by_key[key] = spool
        return spool

    def opened(self, key: Hashable, name: str) -> None:
        with self._lock:
            self.names[key] = name
            self._trim()

    def clear(self) -> None:
        with self._lock:
            self._by_key.clear()

    def _trim(self) -> None:
        size = under_way = files = 0
        for key, spool in reversed(list(self._by_key.items())):
            size += len(spool.memory) + (1 << 17)
            is_dropped = size > _ALL_IN_MEMORY
            if spool.is_under_way:
                under_way += 1
                is_dropped = is_dropped or under_way > _MOST_UNDER_WAY
            elif spool.name:
                files += 1
                is_dropped = is_dropped or files >= _MOST_OPEN
            if is_dropped:
                del self._by_key[key]


_spools = _Spools()


def keep_for_later(view: View) -> None:
    """Note that this run will read these bytes again, after their file has been scanned."""
    while isinstance(store := view.store, Derived):
        if isinstance(store, Chain) and store.is_packed:
            for part in store.parts(view.start, view.size):
                keep_for_later(part)
            return
        if isinstance(store, Solid):
            key, end = store.key, view.start + view.size
            _spools.wanted[key] = max(_spools.wanted.get(key, 0), end)
            # Another process would have to expand the stream from its start to get the rest.
            if view.size and store.is_spooled:
                with suppress(ReadError):  # reading it again reports that
                    store.read(end - 1, 1)
            return
        view = store.base


def finish_file() -> None:
    """A file on disk has been scanned. Its spools are cut to what is still wanted."""
    if _spools.names:
        _spools.clear()
        for key, name in _spools.names.items():
            spool_folder.shorten(name, _spools.wanted.get(key, 0))
        _spools.names.clear()
    _spools.wanted.clear()


def release_spools() -> None:
    """In a worker, this only lets go of the files."""
    _spools.clear()
    _spools.names.clear()
    _spools.wanted.clear()
    spool_folder.remove_all()


def _start_afresh() -> None:
    """A child shares its parent's file positions and locks, so it must not use them."""
    global _spools
    _spools = _Spools()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
AT_REST.append(release_spools)
