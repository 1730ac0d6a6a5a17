"""Lists the files under the paths that the user gave."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection, Iterator, Sequence
from operator import attrgetter

from carver.errors import UsageError, cause
from carver.model import Problem, problem_of
from carver.problems import Code
from carver.sources.disk import (
    LISTINGS_LAG,
    Directory,
    DiskFolder,
    InputFile,
    Scope,
    current_status,
    is_link,
    is_same,
    upwards,
)
from carver.sources.source import Source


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


def _distinct_roots(paths: Sequence[str]) -> dict[str, str]:
    """Real path to given path, without those that another path already covers."""
    roots: dict[str, str] = {}
    seen: set[str] = set()
    folders = {os.path.normcase(os.path.realpath(path)) for path in paths if os.path.isdir(path)}
    for path in paths:
        real = os.path.realpath(path)
        key = os.path.normcase(real)
        if key in seen or any(above in folders and above != key for above in upwards(key)):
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
                if LISTINGS_LAG:
                    status = current_status(entry.path, status)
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
