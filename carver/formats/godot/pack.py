"""Godot's pack (.pck), loose or at the end of the game's executable.

Every exported Godot game has one. gdsdecomp (github.com/GDRETools/gdsdecomp) reads it in
utility/gdre_packed_source.cpp.
"""

from construct import Bytes, Int32ul, Int64ul

from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    encrypted,
    members,
    named_entry,
    silent,
    unknown_version,
)
from carver.parsing.variants import fits_cleanly, if_it_fits
from carver.problems import Code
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
PLACES = Layout(
    "pack places",
    "flags" / Int32ul * "1 encrypted, 2 offsets count from the pack's start, 4 files lie loose",
    "base" / Int64ul * "members' offsets count from here",
    "directory" / Int64ul * "offset of the directory, from version 3",
)
_ENTRY = (
    "offset" / Int64ul * "from the base",
    "size" / Int64ul * "bytes",
    "md5" / Bytes(16) * "ignored",
)
OLD_ENTRY = Layout("pack entry", *_ENTRY)
ENTRY = Layout("pack entry", *_ENTRY, "flags" / Int32ul * "1 encrypted, 2 removed, 4 a patch")
TRAILER = Layout(
    "pack trailer", "size" / Int64ul * "bytes of the pack before this", "magic" / Bytes(4) * "GDPC"
)
_MAGIC = b"GDPC"
_LATEST = 4
_ENCRYPTED, _RELATIVE, _LOOSE = 1, 2, 4
_REMOVED, _PATCH = 2, 4
_TEXTURES = (b".stex", b".ctex")


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    header = HEADER.read(data)
    if header.magic != _MAGIC:
        return _under_another_magic(data, context)
    if header.version > _LATEST:
        unknown = unknown_version("a Godot pack", "try gdsdecomp")
        return if_it_fits(lambda: _members(data, _LATEST, context.offset, context), unknown)
    flags = PLACES.read(data, HEADER.size).flags if header.version >= 2 else 0
    if flags & _ENCRYPTED:
        return encrypted(0, "an encrypted Godot pack")
    if flags & _LOOSE:
        return silent(HEADER.size)
    return _members(data, header.version, context.offset, context)


def _under_another_magic(data: View, context: Context) -> Members:
    """A game may change the magic. In an executable, the last bytes still lead to the pack."""
    trailer = TRAILER.read(data, data.size - TRAILER.size)
    start = data.size - TRAILER.size - trailer.size
    is_embedded = start > 0 and data.read(start, 4) == trailer.magic
    require(not is_embedded or trailer.magic != _MAGIC, "the search finds its pack")
    start = start if is_embedded else 0
    version = HEADER.read(data, start).version
    require(version <= _LATEST, "it holds no pack")
    found = _members(data.part(start), version, start, context)
    require(fits_cleanly(found), "it holds no pack")
    entries = [entry._replace(offset=start + entry.offset) for entry in found.entries]
    return members(data, entries, start + found.span, remarks=found.remarks)


def _members(data: View, version: int, start: int, context: Context) -> Members:
    """`start` is where the pack lies in its file."""
    flags, base, directory = PLACES.read(data, HEADER.size) if version >= 2 else (0, 0, 0)
    cursor = Cursor(data, (84, 84, 96)[version] if version < 3 else directory)
    count = cursor.number(Int32ul, "member count")
    require_count(count, 4 + OLD_ENTRY.size, data.size - cursor.position)
    entries, closed, code_page = [], 0, context.options.code_page
    for _ in range(count):
        path = cursor.counted("path").rstrip(b"\0").removeprefix(b"res://")
        record = cursor.read(ENTRY if version >= 2 else OLD_ENTRY)
        own_flags = record.flags if version >= 2 else 0
        if own_flags & (_ENCRYPTED | _PATCH):
            closed += 1
        elif not own_flags & _REMOVED:
            holds = "image" if path.endswith(_TEXTURES) else None
            offset = base + record.offset
            entries.append(named_entry(path, offset, record.size, code_page, holds=holds))
    if version < 2 or (version == 2 and not flags & _RELATIVE):
        entries = _from_own_start(entries, start, cursor.position)
    remarks = []
    if closed:
        why = "encrypted, or a patch to another pack"
        remarks.append(Code.MEMBERS_LEFT_OUT(counted(closed, "member"), why))
    return members(data, entries, cursor.position, remarks=remarks)


def _from_own_start(entries: list[Entry], start: int, table_end: int) -> list[Entry]:
    """In an executable, offsets count from its start; in any other file, from the pack's."""
    first = min((entry.offset for entry in entries if entry.size), default=0)
    if not start or first - start < table_end:
        return entries
    require(first - start - table_end < 1 << 16, "its members do not follow its table")
    return [entry._replace(offset=max(entry.offset - start, 0)) for entry in entries]
