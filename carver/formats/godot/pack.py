"""A Godot pack, loose or inside the game's executable."""

from construct import Bytes, Int32ul

from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout
from carver.parsing.results import Entry, Labels, Members, Remark, members, named_entry, nothing
from carver.sources.view import View
from carver.text import counted

HEADER = Layout(
    "pack header",
    "magic" / Bytes(4) * "GDPC",
    "version" / Int32ul * "0 or 1 up to Godot 3, 2 from 4.0, 3 from 4.5",
    "major" / Int32ul * "the engine's version",
    "minor" / Int32ul * "the engine's version",
    "patch" / Int32ul * "the engine's version",
)
_ENCRYPTED, _RELATIVE, _LOOSE = 1, 2, 4
_REMOVED, _PATCH = 2, 4
_TEXTURES = (b".stex", b".ctex")


def parse(data: View, context: Context) -> Members | Labels:
    cursor = Cursor(data)
    version = cursor.read(HEADER).version
    if version > 4:
        return nothing(0, "a Godot pack of a version that carver does not know; try gdsdecomp")
    flags, base, directory = cursor.numbers("<IQQ") if version >= 2 else (0, 0, 0)
    if flags & _ENCRYPTED:
        return nothing(0, "an encrypted Godot pack, which carver cannot open")
    if flags & _LOOSE:
        return nothing(HEADER.size)
    cursor.position = (84, 84, 96)[version] if version < 3 else directory
    require_count(count := cursor.number(), 36, data.size - cursor.position)
    entries, closed = [], 0
    for _ in range(count):
        path = cursor.counted().rstrip(b"\0").removeprefix(b"res://")
        offset, size, own_flags = (*cursor.numbers("<QQ16x" + "I" * (version >= 2)), 0)[:3]
        closed += bool(own_flags & (_ENCRYPTED | _PATCH))
        if not own_flags & (_ENCRYPTED | _REMOVED | _PATCH):
            entry = named_entry(path, base + offset, size, context.options.code_page)
            entries.append(entry._replace(holds="image") if path.endswith(_TEXTURES) else entry)
    if version < 2 or (version == 2 and not flags & _RELATIVE):
        entries = _from_own_start(entries, context.offset_of(data), cursor.position)
    message = f"{counted(closed, 'member')} left out: encrypted, or a patch to another pack"
    return members(
        data, entries, cursor.position, remarks=[Remark("notice", message)] * bool(closed)
    )


def _from_own_start(entries: list[Entry], start: int, table_end: int) -> list[Entry]:
    """In an executable, offsets count from its start; in any other file, from the pack's."""
    first = min((entry.offset for entry in entries if entry.size), default=0)
    if not start or first - start < table_end:
        return entries
    require(first - start - table_end < 1 << 16, "its members do not follow its table")
    return [entry._replace(offset=max(entry.offset - start, 0)) for entry in entries]
