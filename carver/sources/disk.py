"""The paths that the user gave, as files to scan and folders to look in."""

from __future__ import annotations

import os
import stat
import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from carver.errors import UsageError, cause
from carver.model import Problem, problem_of
from carver.problems import Code
from carver.sources.files import DiskFile
from carver.sources.source import Budget, Folder, Source
from carver.sources.view import View

_JUNCTION = 0xA0000003
_LISTINGS_LAG = os.name == "nt"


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
        status = _current(path, os.stat(path))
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
        tree = next((each for each in _upwards(real) if each in scope.trees), None)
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
            status = _current(path, os.stat(path))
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


def _upwards(path: str) -> Iterator[str]:
    """A path, and then each folder above it."""
    yield path
    while (above := os.path.dirname(path)) != path:
        yield (path := above)


def is_link(status: os.stat_result) -> bool:
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == _JUNCTION


def check_paths(paths: Sequence[str]) -> None:
    if not paths:
        raise UsageError("no file or folder was given")
    for path in paths:
        try:
            os.stat(path)
        except (OSError, ValueError) as error:
            reason = cause(error) if isinstance(error, OSError) else "not a valid path"
            raise UsageError(f"{path}: {reason}") from error


def walk(paths: Sequence[str], leave_out: Collection[str] = ()) -> Iterator[InputFile | Problem]:
    """Each regular file under `paths` once, in a fixed order, and a problem for all else.

    `leave_out` holds the real paths of carver's own output.
    """
    check_paths(paths)
    roots = _distinct_roots(paths)
    trees = frozenset(real for real, shown in roots.items() if os.path.isdir(shown))
    scope = Scope(trees, frozenset(roots.keys() - trees))
    left_out = _LeftOut(leave_out)
    taken: dict[str, int] = {}
    for real, shown in roots.items():
        folder, name = os.path.split(real)
        if real in scope.files:
            directory = Directory(os.path.dirname(shown), folder, (), None, scope)
            yield _file(directory, name, os.stat(shown))
        else:
            place = (_untaken(name or "root", taken),) if len(roots) > 1 else ()
            yield from _tree(Directory(shown, real, place, real, scope), left_out)


class _LeftOut:
    """Paths that may be spelt in another letter case, where the disk ignores that."""

    def __init__(self, paths: Collection[str]) -> None:
        self._paths = paths

    def __contains__(self, path: str) -> bool:
        return any(is_same(path, other) for other in self._paths)


def is_same(one: str, other: str) -> bool:
    """Whether two real paths lead to one file or folder, however they are spelt."""
    try:
        return one == other or os.path.samefile(one, other)
    except OSError:
        return False


def _current(path: str, listed: os.stat_result) -> os.stat_result:
    """NTFS can list a stale size and time, so there the open file's own figures win."""
    if not _LISTINGS_LAG or not stat.S_ISREG(listed.st_mode):
        return listed
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fstat(file.fileno())
    except OSError:
        return listed  # reading it will say why


def _distinct_roots(paths: Sequence[str]) -> dict[str, str]:
    """Real path to given path, without those that another path already covers."""
    roots: dict[str, str] = {}
    seen: set[str] = set()
    folders = {os.path.normcase(os.path.realpath(path)) for path in paths if os.path.isdir(path)}
    for path in paths:
        real = os.path.realpath(path)
        key = os.path.normcase(real)
        if key in seen or any(above in folders and above != key for above in _upwards(key)):
            continue
        seen.add(key)
        if key not in folders:
            # A link to a file keeps its own name and neighbours.
            folder, name = os.path.split(path)
            real = os.path.join(os.path.realpath(folder), name) if os.path.islink(path) else real
        roots[real] = path
    return roots


def _untaken(name: str, taken: dict[str, int]) -> str:
    """`taken` has each name given out, with the last number that was tried after it."""
    candidate, key = name, name.casefold()
    while candidate.casefold() in taken:
        taken[key] += 1
        candidate = f"{name}~{taken[key]}"
    taken[candidate.casefold()] = 1
    return candidate


def _tree(root: Directory, leave_out: _LeftOut) -> Iterator[InputFile | Problem]:
    pending = [root]
    while pending:
        directory = pending.pop()
        try:
            with os.scandir(directory.real) as listing:
                entries = sorted(listing, key=attrgetter("name"))
        except OSError as error:
            yield _unreadable(directory.shown, error)
            continue
        folders = []
        for entry in entries:
            try:
                status = entry.stat(follow_symlinks=False)
                if _LISTINGS_LAG:
                    status = _current(entry.path, status)
            except OSError as error:
                yield _unreadable(os.path.join(directory.shown, entry.name), error)
                continue
            if stat.S_ISDIR(status.st_mode) and not is_link(status):
                if entry.path in leave_out:
                    continue
                shown = os.path.join(directory.shown, entry.name)
                place = (*directory.place, entry.name)
                folders.append(Directory(shown, entry.path, place, root.tree, root.scope))
            else:
                yield _file(directory, entry.name, status)
        pending.extend(reversed(folders))


def _file(directory: Directory, name: str, status: os.stat_result) -> InputFile | Problem:
    if stat.S_ISREG(status.st_mode):
        return InputFile(directory, name, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    remark = Code.LINK() if is_link(status) else Code.NOT_A_FILE()
    return problem_of(remark, os.path.join(directory.shown, name))


def _unreadable(path: str, error: OSError) -> Problem:
    reason = f"cannot be read ({cause(error)}); check its permissions"
    return problem_of(Code.UNREADABLE(reason), path)


def source_at(path: str) -> Source:
    file = None if os.path.isdir(path) else next(walk([path]))
    if not isinstance(file, InputFile):
        raise UsageError(f"{path}: this is not a regular file")
    folder = DiskFolder(file.directory)
    return folder.source(file.name, folder.data(file.name, file.size, file.modified))
