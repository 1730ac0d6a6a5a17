"""The audio clips and text assets of Unity's serialized file (.assets, or a bundle's node).

Since Unity 5 a clip's bytes lie in a .resource beside it. Every Unity game has such files. UnityPy
(github.com/K0lb3/UnityPy) reads clips in export/AudioClipConverter.py.
"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import islice

from construct import Bytes, Int32sl, Int32ul, Int64ul

from carver.errors import CarverError
from carver.formats.unity import bundle, objects, split
from carver.formats.unity.objects import Object, Table
from carver.parsing.archive import Archive
from carver.parsing.checks import Rejected, limit_entries, require
from carver.parsing.context import Context, Options, Placement
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Label,
    Members,
    Opaque,
    place_key,
    silent,
    unknown_version,
)
from carver.parsing.variants import if_it_fits
from carver.problems import Code
from carver.sources.source import Folder, Source
from carver.sources.view import View

_CLIP, _TEXT = 83, 49
# Textures, meshes, shaders, fonts and sprites.
_SILENT = frozenset({28, 43, 48, 72, 89, 117, 128, 187, 188, 213})
_FIRST_WITH_RESOURCES = 14
_AAC = 7
_OLD_TYPES = {13: ".mp3", 14: ".ogg", 20: ".wav", 2: ".aiff"}
_SMALLEST_TEXT = 64
_RESOURCES = (".resource", ".ress")
_MOST_GUESSED = 64

CLIP = Layout(
    "audio clip",
    "load_type" / Int32ul * "ignored",
    "channels" / Int32ul * "channel count",
    "rate" / Int32ul * "samples a second",
    "settings" / Bytes(20) * "ignored; the name of its resource follows",
)
RESOURCE = Layout(
    "clip's place",
    "offset" / Int64ul * "in the resource",
    "size" / Int64ul * "bytes",
    "format" / Int32sl * "7 AAC in an M4A; all others are an FSB5",
)
OLD_CLIP = Layout(
    "old audio clip",
    "format" / Int32ul * "ignored",
    "type" / Int32sl * "2 AIFF, 13 MP3, 14 Ogg, 20 WAV",
    "settings" / Bytes(8) * "ignored",
    "size" / Int32ul * "bytes; they follow, or else their offset in a .resS does",
)


def _indexes_for(resource: Source, options: Options) -> Iterator[Source]:
    folder, stem = resource.folder, resource.stem
    found = [split.find(folder, name) for name in (stem, f"{stem}.assets", f"{stem}.sharedAssets")]
    yield from filter(None, found)
    if resource.within[-1:] == ("unity_bundle",) and not any(found):
        yield from folder.remember("unity files", lambda: _serialized_files(folder))
    nodes = folder.remember("unity nodes", lambda: _player_nodes(resource, options))
    yield from nodes.get(stem.lower(), ())


def _serialized_files(folder: Folder) -> list[Source]:
    """For a bundle whose resource is not named after its file. Such bundles have few nodes."""
    found = (each for each in folder.with_extension("") if each.extension not in _RESOURCES)
    return list(islice(found, _MOST_GUESSED))


def _player_nodes(resource: Source, options: Options) -> dict[str, list[Source]]:
    """A player keeps its serialized files in one bundle, and their audio outside it."""
    nodes: dict[str, list[Source]] = {}
    with suppress(CarverError):
        if player := split.find(resource.folder, "data.unity3d"):
            found = bundle.parse.parse(player.data, Context(player, options, Placement.OWN_FILE))
            if isinstance(found, Members):
                archive = Archive(player, found, "unity_bundle")
                for node in map(archive.member, range(len(archive))):
                    nodes.setdefault(node.stem.lower(), []).append(node)
    return nodes


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members | Opaque:
    table = Table(data)
    if table.version <= objects.LATEST:
        return _Objects(data, table, context).members()
    unknown = unknown_version("a Unity file", "its sounds lose their names")
    return if_it_fits(_Objects(data, table, context).members, unknown)


@reader()
def textures(data: View, context: Context) -> Opaque:
    """Since Unity 5, a .resS holds only textures and meshes."""
    owner = split.find(context.source.folder, context.source.stem)
    require(owner and Table(owner.data).version >= _FIRST_WITH_RESOURCES, "it may hold sound")
    return silent(data.size)


class _Objects:
    def __init__(self, data: View, table: Table, context: Context) -> None:
        self._data = data
        self._table = table
        self._context = context
        self._holders: dict[str, Source | None] = {}
        self._entries: list[Entry] = []
        self._labels: dict[Hashable, Label] = {}

    def members(self) -> Members:
        data, table, unsearched, unreadable = self._data, self._table, [], 0
        for each in table.objects():
            if each.kind in _SILENT:
                unsearched.append((each.offset, each.offset + each.size))
            elif each.kind == _TEXT:
                with suppress(Rejected):
                    self._text(each)
            elif each.kind == _CLIP:
                try:
                    self._clip(each)
                except Rejected:
                    unreadable += 1
            limit_entries(len(self._entries) + len(self._labels))
        remarks = []
        if table.size > data.size:
            remarks.append(Code.ENDS_EARLY("the file"))
        elif unreadable:
            why = "it has clips of a layout that carver does not know"
            remarks.append(Code.NAMES_LOST(why, "their sounds have no names"))
        span = min(table.size, data.size)
        # A bundle's own file is called by a hash, which is no name for a folder.
        is_hashed = self._context.source.name.startswith("CAB-")
        found = Members(self._entries, data.part(0, span), span, remarks, self._labels)
        return found._replace(flat=is_hashed, unsearched=unsearched)

    def _cursor(self, found: Object) -> Cursor:
        return Cursor(self._data.part(found.offset, found.size), 0, self._table.is_big_endian, 256)

    def _text(self, found: Object) -> None:
        cursor = self._cursor(found)
        name, size = self._string(cursor, "asset name"), cursor.number(Int32ul, "asset size")
        require(cursor.position + size <= found.size, "it runs past its object")
        if size >= _SMALLEST_TEXT:
            path = f"{name.replace('/', '_')}.bytes"
            self._entries.append(Entry(path, found.offset + cursor.position, size))

    def _clip(self, found: Object) -> None:
        cursor = self._cursor(found)
        name = self._string(cursor, "clip name").replace("/", "_").replace("\\", "_") or "clip"
        if self._table.version >= _FIRST_WITH_RESOURCES:
            cursor.read(CLIP)
            file = self._string(cursor, "resource name").rpartition("/")[2]
            place = cursor.read(RESOURCE)
            require(found.size - cursor.position < 8, "its layout is unknown")
            extension = ".m4a" if place.format == _AAC else ".fsb"
            self._add_from(file, name, Entry(name + extension, place.offset, place.size))
            return
        clip = cursor.read(OLD_CLIP)
        path = name + _OLD_TYPES.get(clip.type, ".bin")
        if cursor.position + clip.size > found.size:
            entry = Entry(path, cursor.number(Int32ul, "offset in the .resS"), clip.size)
            self._add_from(f"{self._context.source.name}.resS", name, entry)
        elif clip.size:
            self._entries.append(Entry(path, found.offset + cursor.position, clip.size))

    def _add_from(self, file: str, name: str, entry: Entry) -> None:
        if not entry.size:
            return
        if file not in self._holders:
            source = self._context.source
            holder = split.find(source.folder, file)
            if not holder and source.within[-1:] == ("unity_bundle",) and source.folder.parent:
                holder = split.find(source.folder.parent, file)
            self._holders[file] = holder
        if holder := self._holders[file]:
            self._entries.append(entry._replace(holder=holder))
        else:
            # An Android game may keep the resource in its OBB, where the search finds the sound.
            label = Label(name, reach=None, if_unused=Code.CLIPS_ELSEWHERE(file))
            self._labels[place_key(file, entry.offset)] = label

    def _string(self, cursor: Cursor, name: str) -> str:
        raw = cursor.counted(name)
        cursor.align(4)
        return self._context.text(raw)
