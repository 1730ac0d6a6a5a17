"""An archive's entries as sources, in folders where they can find each other."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from functools import cached_property

from carver.parsing.results import Entry, Members
from carver.sources.source import Folder, Source
from carver.sources.view import View, uncovered

_Parts = tuple[str, ...]
_HUGE = 1 << 63


class Archive:
    def __init__(self, source: Source, members: Members, format: str) -> None:
        self.source = source
        self.members = members
        self._within = (*source.within, format)
        self._folders: dict[_Parts, _ArchiveFolder] = {}
        self._by_spelling: dict[str, _ArchiveFolder] = {}
        self.expanded_sizes = array("Q")  # of what is there of each entry
        self.cut_entries: list[Entry] = []
        holders: dict[int, Source] = {}
        stored = 0
        for entry in members.entries:
            size = present = entry.size
            if entry.offset + size > (room := self.space_of(entry).size) and size:
                present = max(room - entry.offset, 0)
                self.cut_entries.append(entry)
            stored += present
            if entry.packing:
                present = entry.packing.size * present // size if size else entry.packing.size
            self.expanded_sizes.append(min(max(present, 0), _HUGE))
            if entry.holder:
                holders[id(entry.holder)] = entry.holder
        # Members that overlap share the bytes on disk, so nesting cannot multiply the limits.
        others = {each.data.key: each for each in holders.values()}.values()
        self.disk_size = source.disk_size + sum(each.disk_size for each in others)
        room = members.space.size + sum(each.data.size for each in others)
        self.share = self.disk_size / max(stored, room, 1)

    def space_of(self, entry: Entry) -> View:
        return entry.holder.data if entry.holder else self.members.space

    def member(self, entry: Entry) -> Source:
        outer, members, holder = self.source, self.members, entry.holder or self.source
        stored = self.space_of(entry).part(entry.offset, entry.size)
        path = entry.path.replace("\\", "/")
        above, _, name = path.rpartition("/")
        folder: Folder = outer.folder
        place = outer.place
        if not members.flat:
            inner = self._by_spelling.get(above)
            if inner is None:
                inner = self._by_spelling[above] = self.folder(_parts(above))
            folder, place = inner, inner.place
        tags = {**outer.tags, **members.tags} if outer.tags else members.tags
        keys, warnings = entry.keys, entry.warnings
        member = f"{holder.member}/{path}" if holder.member else path
        if not path:
            name, keys, warnings = outer.name, (*keys, *outer.keys), (*outer.warnings, *warnings)
        return Source(
            data=entry.packing.expand(stored) if entry.packing else stored,
            file=holder.file,
            member=member if path else holder.member,
            place=place,
            name=name,
            folder=folder,
            disk_size=stored.size * self.share,
            depth=outer.depth + 1,
            within=self._within,
            in_game_archive=members.game,
            cut_short=stored.size < entry.size,
            tags={**tags, **entry.tags} if entry.tags else tags,
            keys=keys,
            warnings=warnings,
            stored=stored if path else None,
            checksum=entry.checksum,
        )

    def folder(self, parts: _Parts) -> _ArchiveFolder:
        if parts not in self._folders:
            self._folders[parts] = _ArchiveFolder(self, parts)
        return self._folders[parts]

    @cached_property
    def files(self) -> dict[_Parts, dict[str, Entry]]:
        """By lower-case folder. Most archives never look for a neighbour."""
        by_spelling: dict[str, dict[str, Entry]] = {}
        files: dict[_Parts, dict[str, Entry]] = {}
        for entry in self.members.entries:
            above, _, name = entry.path.replace("\\", "/").rpartition("/")
            if above not in by_spelling:
                by_spelling[above] = files.setdefault(_parts(above.lower()), {})
            by_spelling[above].setdefault(name, entry)
        return files

    def gaps(self, deep: bool) -> Iterator[tuple[int, int]]:
        """The ranges that no entry owns."""
        entries = (entry for entry in self.members.entries if not entry.holder)
        owned = ((e.offset - e.header_size, e.offset + e.size) for e in entries if e.size)
        return uncovered(
            [*owned, *(() if deep else self.members.unsearched)], 0, self.members.space.size
        )


def _parts(path: str) -> _Parts:
    return tuple(part for part in path.split("/") if part not in ("", "."))


class _ArchiveFolder(Folder):
    def __init__(self, archive: Archive, parts: _Parts) -> None:
        self._archive = archive
        self._parts = parts
        self.name = parts[-1] if parts else archive.source.stem
        self.place = (*archive.source.place, archive.source.name, *parts)

    @property
    def parent(self) -> Folder:
        archive = self._archive
        return archive.folder(self._parts[:-1]) if self._parts else archive.source.folder

    def child(self, name: str) -> Folder:
        return self._archive.folder((*self._parts, name))

    def is_scanned(self, name: str) -> bool:
        return self._archive.source.is_scanned

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        return self._archive.files.get(tuple(part.lower() for part in self._parts), {})

    def _names(self) -> Iterable[str]:
        return self._entries

    def _open(self, name: str) -> Source | None:
        return self._archive.member(self._entries[name])
