"""A named run of bytes, and the folder in which it finds its neighbours."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from carver.model import Tags
from carver.sources.view import View
from carver.text import split_extension

T = TypeVar("T")


class Budget:
    """What has been expanded from one file on disk, whose size limits that."""

    __slots__ = ("disk_size", "spent")

    def __init__(self, disk_size: float) -> None:
        self.disk_size = disk_size
        self.spent = 0


class Source(NamedTuple):
    """A file on disk or a member of an archive."""

    data: View
    file: str  # on disk, spelt as the user would
    member: str | None
    place: tuple[str, ...]  # the folders above it, in a mirror of the install
    name: str
    folder: Folder
    disk_size: float  # its share of the file on disk, which limits what it may expand to
    budget: Budget
    depth: int = 0
    within: tuple[str, ...] = ()  # the formats of the archives around it
    in_game_archive: bool = False
    cut_short: bool = False
    tags: Tags = {}
    keys: tuple[Hashable, ...] = ()  # under which labels for its sound may be found
    warnings: tuple[str, ...] = ()
    stored: View | None = None  # a member as its archive holds it
    checksum: int | None = None  # a member's, if that is left for the writer to check

    @property
    def stem(self) -> str:
        return split_extension(self.name)[0]

    @property
    def extension(self) -> str:
        return split_extension(self.name)[1]

    @property
    def is_scanned(self) -> bool:
        """Whether the scan visits it too, rather than only looking it up."""
        return self.folder.is_scanned(self.name)


class Folder(ABC):
    """A folder on disk or in an archive. All look-ups ignore letter case."""

    name: str

    @abstractmethod
    def _names(self) -> Iterable[str]: ...

    @abstractmethod
    def _open(self, name: str) -> Source | None: ...

    @abstractmethod
    def child(self, name: str) -> Folder | None: ...

    @property
    @abstractmethod
    def parent(self) -> Folder | None: ...

    @abstractmethod
    def is_scanned(self, name: str) -> bool: ...

    def find(self, name: str) -> Source | None:
        return next(iter(self._open_all(self._spellings(name))), None)

    def find_below(self, path: str) -> Source | None:
        """A file by a relative path, which cannot lead upwards."""
        *folders, name = re.split(r"[\\/]", path)
        folder: Folder | None = self
        for part in folders:
            if folder and part not in ("", "."):
                folder = folder.child(part)
        return folder.find(name) if folder else None

    def with_stem(self, stem: str) -> list[Source]:
        return self._open_all(self.names_with_stem(stem.lower()))

    def with_extension(self, *extensions: str) -> list[Source]:
        return self._open_all(self.names_ending(extensions))

    def unscanned(self, extension: str) -> list[Source]:
        """The files with this extension that the scan does not visit."""

        def look() -> list[Source]:
            names = self.names_ending((extension,))
            return self._open_all([name for name in names if not self.is_scanned(name)])

        return self.remember(("unscanned", extension), look)

    def names_with_stem(self, lower_stem: str) -> list[str]:
        return self._by_stem.get(lower_stem, [])

    def names_ending(self, endings: tuple[str, ...]) -> list[str]:
        def look() -> list[str]:
            return [name for name in self._sorted if name.lower().endswith(endings)]

        return self.remember(endings, look)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work something out once for all the files of this folder."""
        if key not in self._memory:
            self._memory[key] = compute()
        return cast(T, self._memory[key])

    def _spellings(self, name: str) -> list[str]:
        alike = self.names_with_stem(split_extension(name.lower())[0])
        return [name] if name in alike else [each for each in alike if each.lower() == name.lower()]

    @cached_property
    def _memory(self) -> dict[Hashable, Any]:
        return {}

    @cached_property
    def _sorted(self) -> list[str]:
        return sorted(self._names())

    @cached_property
    def _by_stem(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for name in self._sorted:
            index.setdefault(split_extension(name.lower())[0], []).append(name)
        return index

    def _open_all(self, names: list[str]) -> list[Source]:
        return [source for source in map(self._open, names) if source is not None]
