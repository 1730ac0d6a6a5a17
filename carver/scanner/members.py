"""An archive's entries as sources, in folders where they can find each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from carver.parsing.results import Entry, Listing
from carver.sources.compressed import Compressed
from carver.sources.source import Folder, Source
from carver.sources.view import uncovered
from carver.text import split_extension


class Archive:
    def __init__(self, source: Source, listing: Listing) -> None:
        self.source = source
        self.listing = listing
        space = listing.space.size
        stored = sum(min(entry.size, max(space - entry.offset, 0)) for entry in listing.entries)
        # Members that overlap share the bytes on disk, so nesting cannot multiply the limits.
        self.share = source.disk_size / max(stored, space, 1)
        self._folders: dict[tuple[str, ...], _ArchiveFolder] = {}
        self._by_spelling: dict[str, _ArchiveFolder] = {}
        self._files: dict[tuple[str, ...], dict[str, Entry]] | None = None

    def member(self, entry: Entry) -> Source:
        path = entry.path.replace("\\", "/")
        above, _, name = path.rpartition("/")
        folder = self._by_spelling.get(above)
        if folder is None:
            folder = self._by_spelling[above] = self.folder(_parts(above))
        outer, listing = self.source, self.listing
        data = stored = listing.space.part(entry.offset, entry.size)
        if entry.packing:
            method, size, checksum = entry.packing
            data = Compressed(stored, size, method, checksum).view()
        tags = listing.tags
        if listing.tags_by_stem:
            tags = {**tags, **listing.tags_by_stem.get(split_extension(name.lower())[0], {})}
        return Source(
            data,
            outer.file,
            f"{outer.member}/{path}" if outer.member else path,
            folder.place,
            name,
            folder,
            stored.size * self.share,
            outer.depth + 1,
            listing.game,
            stored.size < entry.size,
            tags,
            entry.warnings,
        )

    def folder(self, parts: tuple[str, ...]) -> _ArchiveFolder:
        if parts not in self._folders:
            self._folders[parts] = _ArchiveFolder(self, parts)
        return self._folders[parts]

    def files(self, parts: tuple[str, ...]) -> dict[str, Entry]:
        if self._files is None:  # most archives never look for a neighbour
            self._files = {}
            for entry in self.listing.entries:
                above, _, name = entry.path.replace("\\", "/").rpartition("/")
                self._files.setdefault(_parts(above.lower()), {}).setdefault(name, entry)
        return self._files.get(tuple(part.lower() for part in parts), {})

    def gaps(self) -> Iterator[tuple[int, int]]:
        """The ranges that no entry owns."""
        owned = ((e.offset - e.header_size, e.offset + e.size) for e in self.listing.entries)
        return uncovered(owned, 0, self.listing.space.size)


def _parts(path: str) -> tuple[str, ...]:
    return tuple(part for part in path.split("/") if part not in ("", "."))


class _ArchiveFolder(Folder):
    def __init__(self, archive: Archive, parts: tuple[str, ...]) -> None:
        self._archive = archive
        self._parts = parts
        self.name = parts[-1] if parts else archive.source.stem
        self.place = (*archive.source.place, archive.source.name, *parts)

    def parent(self) -> Folder | None:
        return self._archive.folder(self._parts[:-1]) if self._parts else None

    def _names(self) -> Iterable[str]:
        return self._archive.files(self._parts)

    def _open(self, name: str) -> Source | None:
        return self._archive.member(self._archive.files(self._parts)[name])
