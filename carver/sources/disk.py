"""Files on disk as sources, and folders on disk as places to look for neighbours."""

from __future__ import annotations

import os
import stat
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from carver.sources.files import DiskFile
from carver.sources.source import Budget, Folder, Source
from carver.sources.view import View

_JUNCTION = 0xA0000003
LISTINGS_LAG = os.name == "nt"


class Scope(NamedTuple):
    """The real paths that the user gave."""

    trees: frozenset[str] = frozenset()
    files: frozenset[str] = frozenset()


class Directory(NamedTuple):
    shown: str  # as the user would spell it
    real: str
    place: tuple[str, ...]
    tree: str | None  # the given folder that it lies in
    scope: Scope


class InputFile(NamedTuple):
    directory: Directory
    name: str
    size: int
    modified: int
    changed: int = 0  # when its content or its permissions last changed, where that is known

    @property
    def shown(self) -> str:
        return os.path.join(self.directory.shown, self.name)

    @property
    def real(self) -> str:
        return os.path.join(self.directory.real, self.name)


Looks = dict[tuple[str, str, Any], Any]  # each question about the disk, and its answer


class _Outside(threading.local):
    """What a scan has seen beyond the files that it was given. The scan index checks it again."""

    def __init__(self) -> None:
        self.looks: Looks = {}


outside = _Outside()


def facts_of(path: str) -> tuple[int, ...] | None:
    try:
        status = current_status(path, os.stat(path))
    except OSError:
        return None
    if not stat.S_ISREG(status.st_mode):
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def still_hold(looks: Looks) -> bool:
    """Whether the disk would give each of these answers again."""
    folders: dict[str, DiskFolder] = {}
    for (kind, path, question), answer in looks.items():
        if kind == "status":
            now: object = facts_of(path)
        else:
            if path not in folders:
                folders[path] = DiskFolder(Directory(path, path, (), path, Scope()))
            look: Any = (
                folders[path].names_with_stem if kind == "stem" else folders[path].names_ending
            )
            now = tuple(look(question))
        if now != answer:
            return False
    return True


class DiskFolder(Folder):
    def __init__(self, directory: Directory, last: DiskFolder | None = None) -> None:
        """`last` was scanned before, and passes on what it knows of the folders above."""
        self.directory = directory
        self._above: DiskFolder | None = None
        while last and not is_within(directory.real, last.directory.real):
            last = last._above
        self._above = last if last and last.directory.real != directory.real else None
        self.name = os.path.basename(directory.real)
        self._shown = os.path.join(directory.shown, "")
        self._real = os.path.join(directory.real, "")

    def __reduce__(self) -> tuple[Any, ...]:
        return DiskFolder, (self.directory,)

    def names_with_stem(self, lower_stem: str) -> list[str]:
        return self._noted("stem", lower_stem, super().names_with_stem(lower_stem))

    def names_ending(self, endings: tuple[str, ...]) -> list[str]:
        return self._noted("endings", endings, super().names_ending(endings))

    def _noted(self, kind: str, question: object, names: list[str]) -> list[str]:
        if self.directory.tree is None:
            outside.looks[kind, self.directory.real, question] = tuple(names)
        return names

    def data(self, name: str, size: int, modified: int) -> View:
        return DiskFile(self._real + name, size, modified).view()

    def source(self, name: str, data: View) -> Source:
        place, budget = self.directory.place, Budget(data.size)
        return Source(data, self._shown + name, None, place, name, self, data.size, budget)

    def is_scanned(self, name: str) -> bool:
        path = self._real + name
        if self.directory.tree is None:
            return path in self.directory.scope.files
        return not os.path.islink(path)

    @cached_property
    def parent(self) -> Folder | None:
        here = self.directory
        if (real := os.path.dirname(here.real)) == here.real:
            return None
        if self._above and self._above.directory.real == real:
            return self._above
        shown = os.path.dirname(here.shown)
        if os.path.realpath(shown) != real:
            shown = os.path.join(here.shown, os.pardir)
        self._above = self._other(shown, real, here.place[:-1])
        return self._above

    def child(self, name: str) -> Folder | None:
        def look() -> Folder | None:
            here = self.directory
            for found in self._spellings(name):
                path = self._real + found
                with suppress(OSError):
                    status = os.lstat(path)
                    if stat.S_ISDIR(status.st_mode) and not is_link(status):
                        return self._other(self._shown + found, path, (*here.place, found))
            return None

        return self.remember(("child", name), look)

    def _other(self, shown: str, real: str, place: tuple[str, ...]) -> DiskFolder:
        scope = self.directory.scope
        tree = next((each for each in upwards(real) if each in scope.trees), None)
        return DiskFolder(Directory(shown, real, place, tree, scope), self)

    def _names(self) -> Iterable[str]:
        try:
            return os.listdir(self.directory.real)
        except OSError:
            return ()

    def _open(self, name: str) -> Source | None:
        path, tree = self._real + name, self.directory.tree
        is_symlink = os.path.islink(path)
        if tree is None or is_symlink:
            outside.looks["status", path, None] = facts_of(path)
        try:
            status = current_status(path, os.stat(path))
        except OSError:
            return None
        if not stat.S_ISREG(status.st_mode):
            return None
        if tree and is_symlink and not is_within(os.path.realpath(path), tree):
            return None
        return self.source(name, self.data(name, status.st_size, status.st_mtime_ns))


def is_within(path: str, folder: str) -> bool:
    """Whether a real path is `folder` or lies below it."""
    return os.path.normcase(path + os.sep).startswith(os.path.normcase(os.path.join(folder, "")))


def upwards(path: str) -> Iterator[str]:
    """A path, and then each folder above it."""
    yield path
    while (above := os.path.dirname(path)) != path:
        yield (path := above)


def is_link(status: os.stat_result) -> bool:
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == _JUNCTION


def is_same(one: str, other: str) -> bool:
    """Whether two real paths lead to one file or folder, however they are spelt."""
    try:
        return one == other or os.path.samefile(one, other)
    except OSError:
        return False


def current_status(path: str, listed: os.stat_result) -> os.stat_result:
    """NTFS can list a stale size and time, so there the open file's own figures win."""
    if not LISTINGS_LAG or not stat.S_ISREG(listed.st_mode):
        return listed
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fstat(file.fileno())
    except OSError:
        return listed  # reading it will say why
