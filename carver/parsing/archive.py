"""An archive's table as columns, and its members as sources in folders of their own."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter

from carver.model import Tags
from carver.parsing.results import Entry, Members, Packing
from carver.sources.source import Folder, Source
from carver.sources.view import uncovered

_Parts = tuple[str, ...]


class Table:
    """One column for each field of `Entry`. Columns take less room, and pickle much faster."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        column = {name: list(map(itemgetter(n), entries)) for n, name in enumerate(Entry._fields)}
        self.paths: Sequence[str] = column["path"]
        self.offsets: Sequence[int] = _numbers(column["offset"])
        self.sizes: Sequence[int] = _numbers(column["size"])
        self.packings: Sequence[Packing | None] = column["packing"]
        self.warnings: Sequence[tuple[str, ...]] = column["warnings"]
        self.header_sizes: Sequence[int] = column["header_size"]
        self.holders: Sequence[Source | None] = column["holder"]
        self.checksums: Sequence[int | None] = column["checksum"]
        self.holds: Sequence[str | None] = column["holds"]
        self.tags: Sequence[Tags] = column["tags"]
        self.keys: Sequence[tuple[Hashable, ...]] = column["keys"]
        self.are_stubs: Sequence[bool] = column["is_stub"]


def _numbers(values: Sequence[int]) -> Sequence[int]:
    try:
        return array("q", values)
    except OverflowError:  # a damaged table
        return values


class Archive:
    def __init__(self, source: Source, members: Members, format: str) -> None:
        self.source = source
        self.format = format
        self.table = table = Table(members.entries)
        self.members = members._replace(entries=(), labels={}, sounds=())
        self._within = (*source.within, format)
        self._tags = {**source.tags, **members.tags} if source.tags else members.tags
        self._folders: dict[_Parts, _ArchiveFolder] = {}
        self._by_spelling: dict[str, _ArchiveFolder] = {}
        expanded_sizes = []  # of what is there of each member
        self._endings: dict[tuple[str, ...], bool] = {}
        self.cut_paths: list[str] = []
        stored, own_room = 0, members.space.size
        rows = zip(
            table.paths, table.offsets, table.sizes, table.packings, table.holders, strict=True
        )
        for path, offset, size, packing, holder in rows:
            present, room = size, holder.data.size if holder else own_room
            if offset + size > room and size:
                present = max(room - offset, 0)
                self.cut_paths.append(path)
            stored += present
            if packing:
                present = max(packing.size * present // size if size else packing.size, 0)
            expanded_sizes.append(present)
        self.expanded_sizes = _numbers(expanded_sizes)
        # Members that overlap share the bytes on disk, so nesting cannot multiply the limits.
        holders = dict(zip(map(id, table.holders), table.holders, strict=True)).values()
        others = {each.data.key: each for each in holders if each}.values()
        self.disk_size = source.disk_size + sum(each.disk_size for each in others)
        room = own_room + sum(each.data.size for each in others)
        if members.claimed:  # such a space may have holes, which take no room on disk
            self.disk_size += sum(each.disk_size for each in members.claimed)
            room = 0
        self.share = self.disk_size / max(stored, room, 1)

    def __len__(self) -> int:
        return len(self.expanded_sizes)

    def range_of(self, number: int) -> Hashable:
        """Equal for two members of the same bytes."""
        table, size = self.table, self.expanded_sizes[number]
        return id(table.holders[number]), table.offsets[number], table.sizes[number], size

    def member(self, number: int) -> Source:
        outer, members, table = self.source, self.members, self.table
        holder, size, packing = table.holders[number], table.sizes[number], table.packings[number]
        stored = (holder.data if holder else members.space).part(table.offsets[number], size)
        holder = holder or outer
        path = table.paths[number].replace("\\", "/")
        above, _, name = path.rpartition("/")
        folder: Folder = outer.folder
        place = outer.place
        if not members.flat:
            inner = self._by_spelling.get(above)
            if inner is None:
                inner = self._by_spelling[above] = self.folder(_parts(above))
            folder, place = inner, inner.place
        tags, keys, warnings = table.tags[number], table.keys[number], table.warnings[number]
        member: str | None = f"{holder.member}/{path}" if holder.member else path
        if not path:  # the content of a shell goes by the shell's own name
            name, member = outer.name, holder.member
            keys, warnings = (*keys, *outer.keys), (*outer.warnings, *warnings)
        # This runs for every member, and a plain tuple is three times as fast as keywords.
        fields = (
            packing.expand(stored) if packing else stored,
            holder.file,
            member,
            place,
            name,
            folder,
            stored.size * self.share,
            outer.budget,
            outer.depth + 1,
            self._within,
            members.game,
            stored.size < size,
            {**self._tags, **tags} if tags else self._tags,
            keys,
            warnings,
            stored if path else None,
            table.checksums[number],
        )
        return tuple.__new__(Source, fields)

    def folder(self, parts: _Parts) -> _ArchiveFolder:
        if parts not in self._folders:
            self._folders[parts] = _ArchiveFolder(self, parts)
        return self._folders[parts]

    @cached_property
    def files(self) -> dict[_Parts, dict[str, int]]:
        """The members' numbers, by lower-case folder. Most archives never look for a neighbour."""
        by_spelling: dict[str, dict[str, int]] = {}
        files: dict[_Parts, dict[str, int]] = {}
        for number, path in enumerate(self.table.paths):
            above, _, name = path.replace("\\", "/").rpartition("/")
            if above not in by_spelling:
                by_spelling[above] = files.setdefault(_parts(above.lower()), {})
            by_spelling[above].setdefault(name, number)
        return files

    def has_ending(self, endings: tuple[str, ...]) -> bool:
        """A quick test that spares most archives the sorting of their members into folders."""
        if endings not in self._endings:
            text = "\n".join([*self.table.paths, ""]).lower()
            self._endings[endings] = any(f"{each}\n" in text for each in endings)
        return self._endings[endings]

    def gaps(self, deep: bool) -> Iterator[tuple[int, int]]:
        """The ranges that no member owns."""
        table = self.table
        rows = zip(table.offsets, table.sizes, table.header_sizes, table.holders, strict=True)
        owned = [
            (at - header, at + size) for at, size, header, holder in rows if size and not holder
        ]
        if not deep:
            owned += self.members.unsearched
        return uncovered(owned, 0, self.members.space.size)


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
    def _entries(self) -> dict[str, int]:
        return self._archive.files.get(tuple(part.lower() for part in self._parts), {})

    def names_ending(self, endings: tuple[str, ...]) -> list[str]:
        return super().names_ending(endings) if self._archive.has_ending(endings) else []

    def _names(self) -> Iterable[str]:
        return self._entries

    def _open(self, name: str) -> Source | None:
        return self._archive.member(self._entries[name])
