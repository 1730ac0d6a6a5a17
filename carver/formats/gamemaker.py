"""GameMaker's data file, which names its own sounds, its audio groups' and its external ones."""

from collections.abc import Hashable, Iterator
from functools import partial

from construct import Bytes, Int32sl, Int32ul

from carver.parsing.checks import LONGEST_NAME, require, require_count
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context, Options
from carver.parsing.layout import Layout, number_at, numbers_at, text_at
from carver.parsing.results import Entry, Label, Members, Remark, members, stem_key
from carver.sources.source import Folder, Source
from carver.sources.view import View
from carver.text import counted, split_extension

SOUND = Layout(
    "SOND record",
    "name" / Int32ul * "pointer",
    "flags" / Int32ul * "neither of the low two: it is an external file",
    "extension" / Int32ul * "pointer",
    "file" / Int32ul * "pointer to the file's name",
    "mixing" / Bytes(12) * "effects, volume and pitch",
    "group" / Int32sl * "0 for this file",
    "number" / Int32sl * "among the group's sounds; -1 if external",
)
_NAMES = ("data.win", "game.unx", "game.ios", "game.droid", "game.win")
_FIRST_WITH_GROUPS = 14

_Chunks = dict[bytes, tuple[int, int]]


def parse(data: View, context: Context) -> Members:
    chunks, end = _chunks(data)
    require(b"GEN8" in chunks, "it has no GEN8 chunk")
    has_groups = number_at(data, chunks[b"GEN8"][0] + 1, "B") >= _FIRST_WITH_GROUPS
    names: dict[int, dict[int, str]] = {}
    labels: dict[Hashable, Label] = {}
    external, missing = [], []
    for pointer in _pointers(data, chunks, b"SOND"):
        sound = SOUND.read(data, pointer)
        name = context.text(text_at(data, sound.name, LONGEST_NAME)).replace("/", "_")
        if sound.number >= 0 and (sound.flags & 3 or not has_groups):
            names.setdefault(sound.group * has_groups, {}).setdefault(sound.number, name)
            continue
        file = context.text(text_at(data, sound.file, LONGEST_NAME)) if sound.file else name
        file += "" if "." in file else ".ogg"
        labels[stem_key(split_extension(file.rpartition("/")[2])[0])] = Label(name)
        if found := context.source.folder.find_below(file):
            external.append(found)
        else:
            missing.append(file)
    groups = _pointers(data, chunks, b"AGRP")
    holders = {group: _group(data, groups, group, context) for group in names if group}
    if 0 not in names and holders.get(1, True) is None:  # early builds number their own group 1
        names[0] = names.pop(1)
    entries = _sounds(data, chunks, names.pop(0, {}), None)
    for group, named in names.items():
        if holder := holders[group]:
            entries += _sounds(holder.data, _chunks(holder.data)[0], named, holder)
        else:
            missing.append(f"audiogroup{group}.dat")
    remarks = []
    if missing:
        message = (
            f"{counted(len(missing), 'file')} of its sound not beside it, such as {missing[0]}"
        )
        remarks.append(Remark("notice", message))
    start, size = chunks.get(b"TXTR", (0, 0))
    details = {"labels": labels, "follow": external, "unsearched": [(start, start + size)]}
    return members(data, entries, end, remarks=remarks, **details)


def indexes_for(group: Source, options: Options) -> Iterator[Source]:
    if group.data.head(12)[8:] == b"AUDO" or group.extension == ".ogg":
        for folder in filter(None, (group.folder, group.folder.parent)):
            yield from filter(None, folder.remember("gamemaker", partial(_data_files, folder)))


def _data_files(folder: Folder) -> list[Source | None]:
    return [folder.find(name) for name in _NAMES]


def _chunks(data: View) -> tuple[_Chunks, int]:
    form = CHUNK.read(data)
    require(form.id == b"FORM", "it does not begin with FORM")
    chunks: _Chunks = {}
    position, end = CHUNK.size, min(CHUNK.size + form.size, data.size)
    while position + CHUNK.size <= end and len(chunks) < 256:
        chunk = CHUNK.read(data, position)
        if chunk.id in chunks:
            break
        chunks[chunk.id] = position + CHUNK.size, chunk.size
        position += CHUNK.size + chunk.size
    return chunks, end


def _pointers(data: View, chunks: _Chunks, tag: bytes, keep_null: bool = False) -> list[int]:
    start, size = chunks.get(tag, (0, 0))
    if size < 4:
        return []
    require_count(count := number_at(data, start), 4, min(size, data.size))
    return [each for each in numbers_at(data, start + 4, f"<{count}I") if each or keep_null]


def _group(data: View, groups: list[int], number: int, context: Context) -> Source | None:
    folder = context.source.folder
    found = folder.find(f"audiogroup{number}.dat")
    if not found and 0 <= number < len(groups):  # from 2024.14 a second pointer gives its path
        found = folder.find_below(context.text(text_at(data, number_at(data, groups[number] + 4))))
    return found if found and found.data.head(12)[8:] == b"AUDO" else None


def _sounds(
    data: View, chunks: _Chunks, names: dict[int, str], holder: Source | None
) -> list[Entry]:
    entries = []
    for number, pointer in enumerate(_pointers(data, chunks, b"AUDO", keep_null=True)):
        if pointer:
            size, magic = (
                numbers_at(data, pointer, "<I4s") if pointer + 8 <= data.size else (4, b"")
            )
            extension = {b"RIFF": ".wav", b"OggS": ".ogg"}.get(magic, ".bin")
            entries.append(
                Entry(f"{names.get(number) or number}{extension}", pointer + 4, size, holder=holder)
            )
    return entries
