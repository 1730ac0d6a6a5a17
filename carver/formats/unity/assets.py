"""A serialized file's audio clips and text assets. Since Unity 5 a neighbour has a clip's bytes."""

from collections.abc import Iterator
from contextlib import suppress

from carver.errors import CarverError
from carver.formats.unity import bundle, objects, split
from carver.formats.unity.objects import Object, Table
from carver.parsing.archive import Archive
from carver.parsing.checks import Rejected, limit_entries, require
from carver.parsing.context import Context, Options
from carver.parsing.layout import Cursor
from carver.parsing.results import Entry, Labels, Members, Remark, nothing
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import counted

_CLIP, _TEXT = 83, 49
# Textures, meshes, shaders, fonts and sprites.
_SILENT = frozenset({28, 43, 48, 72, 89, 117, 128, 187, 188, 213})
_FIRST_WITH_RESOURCES = 14
_AAC = 7
_OLD_TYPES = {13: ".mp3", 14: ".ogg", 20: ".wav", 2: ".aiff"}
_SMALLEST_TEXT = 64


def parse(data: View, context: Context) -> Members | Labels:
    table = Table(data)
    if table.version > objects.LATEST:
        return nothing(
            0, "a Unity file of a version that carver does not know; sounds lose their names"
        )
    reader, entries, silent, remarks = _Reader(data, table, context), [], [], []
    for each in table.objects():
        if each.kind in _SILENT:
            silent.append((each.offset, each.offset + each.size))
        elif each.kind in (_CLIP, _TEXT):
            try:
                entries += reader.clip(each) if each.kind == _CLIP else reader.text(each)
            except Rejected:
                reader.unreadable += each.kind == _CLIP
            limit_entries(len(entries))
    for name, count in reader.missing.items():
        message = f"the audio of {counted(count, 'clip')} is in {name}, which is not beside it"
        remarks.append(Remark("notice", message))
    if table.size > data.size:
        remarks.append(Remark("error", "the file ends early; get a fresh copy"))
    elif reader.unreadable:
        message = "has clips of a layout that carver does not know, so their sounds have no names"
        remarks.append(Remark("notice", message))
    span = min(table.size, data.size)
    # A bundle's own file is called by a hash, which is no name for a folder.
    is_hashed = context.source.name.startswith("CAB-")
    return Members(entries, data.part(0, span), span, remarks, flat=is_hashed, unsearched=silent)


def textures(data: View, context: Context) -> Labels:
    """Since Unity 5, a .resS holds only textures and meshes."""
    owner = split.find(context.source.folder, context.source.stem)
    require(owner and Table(owner.data).version >= _FIRST_WITH_RESOURCES, "it may hold sound")
    return nothing(data.size)


def indexes_for(resource: Source, options: Options) -> Iterator[Source]:
    folder, stem = resource.folder, resource.stem
    found = [split.find(folder, name) for name in (stem, f"{stem}.assets", f"{stem}.sharedAssets")]
    if resource.within[-1:] == ("unity_bundle",):
        found = list(folder.with_extension(""))
    for source in found:
        if source and source.extension not in (".resource", ".ress"):
            yield source
    nodes = folder.remember("unity nodes", lambda: _player_nodes(resource, options))
    yield from (node for node in nodes if node.stem.lower() == stem.lower())


def _player_nodes(resource: Source, options: Options) -> list[Source]:
    """A player keeps its serialized files in one bundle, and their audio outside it."""
    with suppress(CarverError):
        if player := split.find(resource.folder, "data.unity3d"):
            members = bundle.parse(player.data, Context(player, options, True))
            if isinstance(members, Members):
                return list(map(Archive(player, members, "unity_bundle").member, members.entries))
    return []


class _Reader:
    def __init__(self, data: View, table: Table, context: Context) -> None:
        self._data = data
        self._table = table
        self._context = context
        self._holders: dict[str, Source | None] = {}
        self.missing: dict[str, int] = {}
        self.unreadable = 0

    def text(self, found: Object) -> list[Entry]:
        cursor = Cursor(self._data.part(found.offset, found.size))
        name, size = self._string(cursor), cursor.number(f"{self._table.order}I")
        require(cursor.position + size <= found.size, "it runs past its object")
        entry = Entry(f"{name.replace('/', '_')}.bytes", found.offset + cursor.position, size)
        return [entry] if size >= _SMALLEST_TEXT else []

    def clip(self, found: Object) -> list[Entry]:
        cursor, order = Cursor(self._data.part(found.offset, found.size)), self._table.order
        name = self._string(cursor).replace("/", "_").replace("\\", "_") or "clip"
        if self._table.version >= _FIRST_WITH_RESOURCES:
            cursor.position += 32
            file = self._string(cursor).rpartition("/")[2]
            offset, size, format = cursor.numbers(f"{order}QQi")
            require(found.size - cursor.position < 8, "its layout is unknown")
            return self._in(
                file, Entry(name + (".m4a" if format == _AAC else ".fsb"), offset, size)
            )
        type, size = cursor.numbers(f"{order}4xi8xI")
        entry = Entry(name + _OLD_TYPES.get(type, ".bin"), found.offset + cursor.position, size)
        if cursor.position + size <= found.size:
            return [entry] if size else []
        entry = entry._replace(offset=cursor.number(f"{order}I"))
        return self._in(f"{self._context.source.name}.resS", entry)

    def _in(self, file: str, entry: Entry) -> list[Entry]:
        if not entry.size:
            return []
        if file not in self._holders:
            source = self._context.source
            holder = split.find(source.folder, file)
            if not holder and source.within[-1:] == ("unity_bundle",) and source.folder.parent:
                holder = split.find(source.folder.parent, file)
            self._holders[file] = holder
        if holder := self._holders[file]:
            return [entry._replace(holder=holder)]
        self.missing[file] = self.missing.get(file, 0) + 1
        return []

    def _string(self, cursor: Cursor) -> str:
        raw = cursor.counted(f"{self._table.order}I")
        cursor.align(4)
        return self._context.text(raw)
