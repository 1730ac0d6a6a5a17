"""A named run of bytes, and the folder in which it finds its neighbours."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from carver.model import Tags
from carver.sources.view import View
from carver.text import split_extension

T = TypeVar("T")


class Source(NamedTuple):
    """A file on disk or a member of an archive."""

    data: View
    file: str  # on disk, spelt as the user would
    member: str | None
    place: tuple[str, ...]  # the folders above it, in a mirror of the install
    name: str
    folder: Folder
    disk_size: float  # its share of the file on disk, which limits what it may expand to
    depth: int = 0
    in_game_archive: bool = False
    cut_short: bool = False
    tags: Tags = {}
    warnings: tuple[str, ...] = ()

    @property
    def stem(self) -> str:
        return split_extension(self.name)[0]

    @property
    def extension(self) -> str:
        return split_extension(self.name)[1]


class Folder(ABC):
    """A folder on disk or in an archive. All look-ups ignore letter case."""

    name: str

    @abstractmethod
    def _names(self) -> Iterable[str]: ...

    @abstractmethod
    def _open(self, name: str) -> Source | None: ...

    @abstractmethod
    def parent(self) -> Folder | None: ...

    def is_scanned(self, name: str) -> bool:
        """Whether the scan visits this file too, rather than only looking it up."""
        return True

    def find(self, name: str) -> Source | None:
        names = self._index.get(("name", name.lower()), [])
        return next(iter(self._open_all([name] if name in names else names)), None)

    def with_stem(self, stem: str) -> list[Source]:
        return self._open_all(self._index.get(("stem", stem.lower()), []))

    def with_extension(self, extension: str) -> list[Source]:
        return self._open_all(self._index.get(("extension", extension), []))

    def remember(self, key: str, compute: Callable[[], T]) -> T:
        """Work something out once for all the files of this folder."""
        if key not in self._memory:
            self._memory[key] = compute()
        return cast(T, self._memory[key])

    @cached_property
    def _memory(self) -> dict[str, Any]:
        return {}

    @cached_property
    def _index(self) -> dict[tuple[str, str], list[str]]:
        index: dict[tuple[str, str], list[str]] = {}
        for name in sorted(self._names()):
            stem, extension = split_extension(name.lower())
            for key in (("name", name.lower()), ("stem", stem), ("extension", extension)):
                index.setdefault(key, []).append(name)
        return index

    def _open_all(self, names: list[str]) -> list[Source]:
        return [source for source in map(self._open, names) if source is not None]
