"""A PATH that leads into an archive, such as game.zip/data/sfx."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from carver.errors import UsageError
from carver.model import Problem, Resource, Sound, place_of, stem_of
from carver.problems import member_of
from carver.sources.disk import is_within
from carver.text import split_extension, valid_unicode

_Parts = tuple[str, ...]


class _Inner(NamedTuple):
    given: str
    file: str
    mirrored: _Parts  # from the file's own place on, as carver prints it
    member: _Parts | None  # inside the file; None if the path does not name the file itself

    def holds(self, found: Sound | Resource) -> bool:
        path, member = _folded((*place_of(found), stem_of(found))), _parts(found.member or "")
        if _starts_with(path, self.mirrored):
            return True
        # A sound's own path has no extension, and the one that the user gives may have.
        if path == (*self.mirrored[:-1], split_extension(self.mirrored[-1])[0]) and not member:
            return True
        return bool(self.member and found.source == self.file and _starts_with(member, self.member))


class InnerPaths:
    """Such a file is scanned as a whole, so that its sounds keep their names and their places."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.on_disk: list[str] = []
        inner: list[_Inner] = []
        whole = []
        for path in paths:
            found = [] if os.path.lexists(path) else _resolved(path)
            inner += found
            whole += [] if found else [path]
            self.on_disk += [each.file for each in found] or [path]
        self._given = inner
        covered = [os.path.realpath(path) for path in whole if inner and os.path.exists(path)]
        self._inner = [
            each
            for each in inner
            if not any(is_within(os.path.realpath(each.file), other) for other in covered)
        ]
        self._files = {each.file for each in self._inner}
        self._names = {os.path.basename(file) for file in self._files}

    def __bool__(self) -> bool:
        return bool(self._inner)

    def allow(self, found: Sound | Resource) -> bool:
        """An index may keep its sounds in a neighbour, so the place counts beside the source."""
        is_concerned = found.source in self._files or not self._names.isdisjoint(
            place_of(found)[:1]
        )
        return not is_concerned or any(each.holds(found) for each in self._inner)

    def names(self, found: Resource) -> bool:
        """Whether a path leads to this very resource, and not to a folder above it."""
        path, member = _folded((*place_of(found), stem_of(found))), _parts(found.member or "")
        return any(each.mirrored == path or each.member == member for each in self._inner)

    def concerns(self, problem: Problem) -> bool:
        member = _parts(member_of(problem.message))
        if not member or problem.source not in self._files:
            return True
        asked = (each.member or () for each in self._inner if each.file == problem.source)
        return any(_starts_with(member, each) or _starts_with(each, member) for each in asked)

    def check(self, everything: Sequence[Sound | Resource], problems: Iterable[Problem]) -> None:
        """A path to nothing is a mistake, unless a problem with its file may be the reason."""
        troubled = {problem.source for problem in problems if not member_of(problem.message)}
        for given in dict.fromkeys(each.given for each in self._inner):
            ways = [each for each in self._inner if each.given == given]
            if not any(way.file in troubled or any(map(way.holds, everything)) for way in ways):
                raise UsageError(f"{given}: there is no such path; carver list shows what there is")


def _resolved(path: str) -> list[_Inner]:
    """Empty if no file lies on the way."""
    above, below = path.rstrip("/\\"), list[str]()
    while above and not os.path.exists(above):
        above, name = os.path.split(above)
        if not name:
            return []
        below.insert(0, name)
    parts = _parts("/".join(below))
    if os.path.isfile(above):
        folder, name = os.path.split(above)
        file = os.path.join(folder, name)  # as the scan spells it, whichever slash was typed
        return [_Inner(path, file, (*_parts(name), *parts), parts)] if parts else []
    if len(parts) < 2:
        return []
    # The members of a.tar.gz are printed under a.tar, and those of an index under its stem.
    try:
        names = sorted(os.listdir(above or os.curdir))
    except OSError:
        return []
    files = (
        os.path.join(above, name) for name in names if name.casefold().startswith(f"{parts[0]}.")
    )
    return [_Inner(path, file, parts, None) for file in files if os.path.isfile(file)]


def _parts(path: str) -> _Parts:
    return _folded(part for part in re.split(r"[/\\]", path) if part not in ("", "."))


def _folded(parts: Iterable[str]) -> _Parts:
    return tuple(valid_unicode(part).casefold() for part in parts)


def _starts_with(path: _Parts, start: _Parts) -> bool:
    return path[: len(start)] == start
