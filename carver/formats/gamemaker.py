"""GameMaker's data file (data.win), which names its own sounds, its groups' and its external ones.

Undertale and Hotline Miami are among its games. UndertaleModTool
(github.com/UnderminersTeam/UndertaleModTool) reads a sound in
UndertaleModLib/Models/UndertaleSound.cs.
"""

from collections.abc import Hashable, Iterator
from functools import partial

from construct import Bytes, Int8ul, Int32sl, Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, require, require_count
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context, Options
from carver.parsing.cursor import Cursor, number_at, text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Label, Members, members, stem_key
from carver.problems import Code
from carver.sources.source import Folder, Source
from carver.sources.view import View
from carver.text import counted, split_extension

SOUND = Layout(
    "SOND record",
    "name" / Int32ul * "pointer",
    "flags" / Int32ul * "0x64: it has a group; then without 1 or 2 it is an external file",
    "extension" / Int32ul * "pointer",
    "file" / Int32ul * "pointer to the file's name",
    "mixing" / Bytes(12) * "effects, volume and pitch",
    "group" / Int32sl * "0 for this file; in the old audio system, whether to preload it",
    "number" / Int32sl * "among the group's sounds; -1 if external",
)
AUDIO = Layout("AUDO entry", "size" / Int32ul * "bytes", "magic" / Bytes(4) * "the file's first")
_EXTENSIONS = {b"RIFF": ".wav", b"OggS": ".ogg"}
_EMBEDDED, _HAS_GROUP = 3, 0x64
_NAMES = ("data.win", "game.unx", "game.ios", "game.droid", "game.win")
_FIRST_WITH_GROUPS = 14

_Chunks = dict[bytes, tuple[int, int]]


def _indexes_for(group: Source, options: Options) -> Iterator[Source]:
    if group.extension == ".ogg" or _is_group(group):
        for folder in filter(None, (group.folder, group.folder.parent)):
            yield from folder.remember("gamemaker", partial(_data_files, folder))


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members:
    chunks, end = _chunks(data)
    require(b"GEN8" in chunks, "it has no GEN8 chunk")
    bytecode = number_at(data, chunks[b"GEN8"][0] + 1, Int8ul, "bytecode version")
    names: dict[int, dict[int, str]] = {}  # by group, and by number in it
    labels: dict[Hashable, Label] = {}
    external, missing = [], []
    for pointer in filter(None, _pointers(data, chunks, b"SOND")):
        sound = SOUND.read(data, pointer)
        name = context.text(text_at(data, sound.name, "name", LONGEST_NAME)).replace("/", "_")
        has_group = bytecode >= _FIRST_WITH_GROUPS and sound.flags & _HAS_GROUP == _HAS_GROUP
        if sound.number >= 0 and (sound.flags & _EMBEDDED or not has_group):
            names.setdefault(sound.group if has_group else 0, {}).setdefault(sound.number, name)
            continue
        file = context.text(text_at(data, sound.file, "file", LONGEST_NAME)) if sound.file else name
        if "." not in file:
            file += ".ogg"
        labels[stem_key(split_extension(file.rpartition("/")[2])[0])] = Label(name)
        if found := context.source.folder.find_below(file):
            external.append(found)
        else:
            missing.append(file)
    groups = [each for each in _pointers(data, chunks, b"AGRP") if each]
    holders = {group: _group(data, groups, group, context) for group in names if group}
    if 0 not in names and holders.get(1, True) is None:  # early builds number their own group 1
        names[0] = names.pop(1)
    entries = _sounds(data, chunks, names.pop(0, {}), None)
    remarks = [Code.ENDS_EARLY("the file")] if end > data.size else []
    for group, named in names.items():
        if not (holder := holders[group]):
            missing.append(f"audiogroup{group}.dat")
            continue
        try:
            entries += _sounds(holder.data, _chunks(holder.data)[0], named, holder)
        except Rejected as reason:
            remarks.append(Code.DAMAGED_PART(holder.name, str(reason), "its sounds have no names"))
    if missing:
        remarks.append(Code.FILES_MISSING(counted(len(missing), "sound file"), missing[0]))
    start, size = chunks.get(b"TXTR", (0, 0))
    details = {"labels": labels, "follow": external, "unsearched": [(start, start + size)]}
    return members(data, entries, end, remarks=remarks, **details)


def _is_group(file: Source) -> bool:
    return file.data.head(12)[8:] == b"AUDO"


def _data_files(folder: Folder) -> list[Source]:
    return [found for name in _NAMES if (found := folder.find(name))]


def _chunks(data: View) -> tuple[_Chunks, int]:
    """Where each chunk's body lies, and where the file says that it ends."""
    end = CHUNK.size + CHUNK.read(data).size
    chunks: _Chunks = {}
    position = CHUNK.size
    while position + CHUNK.size <= min(end, data.size) and len(chunks) < 256:
        chunk = CHUNK.read(data, position)
        if chunk.id in chunks:
            break
        chunks[chunk.id] = position + CHUNK.size, chunk.size
        position += CHUNK.size + chunk.size
    return chunks, end


def _pointers(data: View, chunks: _Chunks, tag: bytes) -> tuple[int, ...]:
    """A chunk is a list of offsets in the file, of which some may be 0."""
    start, size = chunks.get(tag, (0, 0))
    if size < 4:
        return ()
    cursor = Cursor(data, start)
    count = cursor.number(Int32ul, f"{tag.decode()} count")
    require_count(count, 4, min(size, data.size))
    return cursor.array(Int32ul, count, f"{tag.decode()} pointers")


def _group(data: View, groups: list[int], number: int, context: Context) -> Source | None:
    folder = context.source.folder
    found = folder.find(f"audiogroup{number}.dat")
    if not found and 0 <= number < len(groups):  # from 2024.14 a second pointer gives its path
        pointer = number_at(data, groups[number] + 4, Int32ul, "group's path pointer")
        found = folder.find_below(context.text(text_at(data, pointer, "group's path")))
    return found if found and _is_group(found) else None


def _sounds(
    data: View, chunks: _Chunks, names: dict[int, str], holder: Source | None
) -> list[Entry]:
    entries = []
    for number, pointer in enumerate(_pointers(data, chunks, b"AUDO")):
        if not pointer:
            continue
        size, magic = AUDIO.read(data, pointer) if pointer + AUDIO.size <= data.size else (4, b"")
        path = f"{names.get(number) or number}{_EXTENSIONS.get(magic, '.bin')}"
        entries.append(Entry(path, pointer + 4, size, holder=holder))
    return entries
