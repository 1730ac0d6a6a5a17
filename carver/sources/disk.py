"""The paths that the user gave, as files to scan and folders to look in."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from carver.errors import UsageError, cause
from carver.model import Problem
from carver.sources.files import DiskFile
from carver.sources.source import Folder, Source

_JUNCTION = 0xA0000003


class Directory(NamedTuple):
    shown: str  # as the user would spell it
    real: str
    place: tuple[str, ...]
    tree: str | None  # the folder that was given; None where single files were
    given: frozenset[str] = frozenset()  # those single files


class InputFile(NamedTuple):
    directory: Directory
    name: str
    size: int
    modified: int

    @property
    def shown(self) -> str:
        return os.path.join(self.directory.shown, self.name)

    @property
    def real(self) -> str:
        return os.path.join(self.directory.real, self.name)


class DiskFolder(Folder):
    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.name = os.path.basename(directory.real)
        self._shown = os.path.join(directory.shown, "")
        self._real = os.path.join(directory.real, "")

    def source(self, name: str, size: int, modified: int) -> Source:
        data = DiskFile(self._real + name, size, modified).view()
        return Source(data, self._shown + name, None, self.directory.place, name, self, size)

    def is_scanned(self, name: str) -> bool:
        if self.directory.tree is None:
            return name in self.directory.given
        return not os.path.islink(self._real + name)

    def parent(self) -> Folder:
        shown, real, place = self.directory[:3]
        above = os.path.join(shown, os.pardir)
        return DiskFolder(Directory(above, os.path.dirname(real), place[:-1], None))

    def _names(self) -> Iterable[str]:
        try:
            return os.listdir(self.directory.real)
        except OSError:
            return ()

    def _open(self, name: str) -> Source | None:
        path, tree = self._real + name, self.directory.tree
        try:
            status = os.stat(path)
        except OSError:
            return None
        if not stat.S_ISREG(status.st_mode):
            return None
        if tree and os.path.islink(path) and not is_within(os.path.realpath(path), tree):
            return None
        return self.source(name, status.st_size, status.st_mtime_ns)


def is_within(path: str, folder: str) -> bool:
    """Whether a real path is `folder` or lies below it."""
    return os.path.normcase(path + os.sep).startswith(os.path.normcase(os.path.join(folder, "")))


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
    given: dict[str, set[str]] = {}
    for real, shown in roots.items():
        if not os.path.isdir(shown):
            given.setdefault(os.path.dirname(real), set()).add(os.path.basename(real))
    names = {folder: frozenset(files) for folder, files in given.items()}
    taken: set[str] = set()
    for real, shown in roots.items():
        folder, name = os.path.split(real)
        if name in names.get(folder, ()):
            directory = Directory(os.path.dirname(shown), folder, (), None, names[folder])
            yield _file(directory, name, os.stat(shown))
        else:
            place = (_untaken(name or "root", taken),) if len(roots) > 1 else ()
            yield from _tree(Directory(shown, real, place, real), leave_out)


def _distinct_roots(paths: Sequence[str]) -> dict[str, str]:
    """Real path to given path, without those that another path already covers."""
    roots: dict[str, str] = {}
    seen: set[str] = set()
    folders = [os.path.realpath(path) for path in paths if os.path.isdir(path)]
    for path in paths:
        real = os.path.realpath(path)
        key = os.path.normcase(real)
        if key in seen or any(real != other and is_within(real, other) for other in folders):
            continue
        seen.add(key)
        if real not in folders:
            # A link to a file keeps its own name and neighbours.
            folder, name = os.path.split(path)
            real = os.path.join(os.path.realpath(folder), name) if os.path.islink(path) else real
        roots[real] = path
    return roots


def _untaken(name: str, taken: set[str]) -> str:
    candidate, number = name, 1
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{name}~{number}"
    taken.add(candidate.casefold())
    return candidate


def _tree(root: Directory, leave_out: Collection[str]) -> Iterator[InputFile | Problem]:
    pending = [root]
    while pending:
        directory = pending.pop()
        try:
            with os.scandir(directory.real) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            yield _unreadable(directory.shown, error)
            continue
        folders = []
        for entry in entries:
            if entry.path in leave_out:
                continue
            try:
                status = entry.stat(follow_symlinks=False)
            except OSError as error:
                yield _unreadable(os.path.join(directory.shown, entry.name), error)
                continue
            if stat.S_ISDIR(status.st_mode) and not is_link(status):
                shown = os.path.join(directory.shown, entry.name)
                place = (*directory.place, entry.name)
                folders.append(Directory(shown, entry.path, place, root.tree))
            else:
                yield _file(directory, entry.name, status)
        pending.extend(reversed(folders))


def _file(directory: Directory, name: str, status: os.stat_result) -> InputFile | Problem:
    if stat.S_ISREG(status.st_mode):
        return InputFile(directory, name, status.st_size, status.st_mtime_ns)
    message = (
        "skipped: links are not followed; name it as a path of its own to scan its target"
        if is_link(status)
        else "skipped: a pipe, socket or device, not a regular file"
    )
    return Problem(os.path.join(directory.shown, name), None, "notice", message)


def _unreadable(path: str, error: OSError) -> Problem:
    return Problem(path, None, "error", f"cannot be read ({cause(error)}); check its permissions")
