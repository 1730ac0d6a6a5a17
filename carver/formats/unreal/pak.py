"""Unreal's pak: the members, an index, and at the very end the footer that finds it.

Games of Unreal Engine 4 and 5 use it. repak (github.com/trumank/repak) reads versions 2 to 11, and
CUE4Parse (github.com/FabianFG/CUE4Parse) the later ones, in UE4/Pak/PakFileReader.cs.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import chain

from construct import Bytes, Int8ul, Int32ul, Int64ul

from carver.errors import DamagedError
from carver.formats.unreal.common import METHODS, can_expand, cannot_expand, without_halves
from carver.formats.unreal.pak_index import ENTRY, PakIndex, Record
from carver.parsing.checks import (
    Damaged,
    Rejected,
    require,
)
from carver.parsing.context import Context
from carver.parsing.cursor import text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    Packing,
    bad_entries,
    locked_members,
    members,
    needs_key,
    unknown_version,
)
from carver.parsing.variants import fits_cleanly
from carver.sources import blocks
from carver.sources.blocks import Blocks
from carver.sources.encrypted import Decrypted, aes_keys, padded
from carver.sources.keys import Key
from carver.sources.view import View

FOOTER = Layout(
    "pak footer",
    "is_encrypted" / Int8ul * "the index, from version 4",
    "magic" / Bytes(4) * "E1 12 6F 5A",
    "version" / Int32ul * "3 to 12",
    "index_at" / Int64ul * "offset of the index",
    "index_size" / Int64ul * "bytes",
    "hash" / Bytes(20) * "SHA-1 of the index",
)
_MAGIC = b"\xe1\x12\x6f\x5a"
_DISTANCES = {44: range(1, 8), 172: (8,), 204: (8, 10, 11, 12), 205: (9,)}
_WITH_FLAT_DIRECTORY = (13, 14, 15)
_UNKNOWN = unknown_version("an Unreal pak", "try repak or FModel")
_ENCRYPTED, _DELETED = 1, 2
_KEY_TRIALS = 64
# How members usually begin: as an asset, a bank, a sound or a text.
_USUAL_START = re.compile(rb"\xc1\x83\x2a\x9e|BKHD|RIFF|OggS|AKPK|[\t\r\n -~]{16}")
_HOLDS = (".ushaderbytecode", ".upipelinecache", ".ufont", ".uptnl")


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    tail = data.read(max(data.size - 512, 0), 512)
    fitting = (each for each in _DISTANCES if tail[-each:].startswith(_MAGIC))
    distance = next(fitting, len(tail) - tail.rfind(_MAGIC))
    if not FOOTER.size - 1 <= distance < len(tail):
        return _without_magic(data, context)
    footer = FOOTER.read(data, data.size - distance - 1)
    version = footer.version
    if version in _WITH_FLAT_DIRECTORY or (version == 9 and tail[44 - distance]):
        return _UNKNOWN
    if version >= 4 and footer.is_encrypted:
        for key in aes_keys(context.options.keys):
            found = _as_any_version(data, distance, context, key)
            if isinstance(found, Members):
                return found
        return needs_key(0, "the pak is", context)
    if version not in _DISTANCES.get(distance, ()):
        return _as_any_version(data, distance, context)
    try:
        return _members(data, distance, version, context)
    except Rejected as reason:
        raise Damaged(str(reason)) from reason


def _without_magic(data: View, context: Context) -> Members:
    """The game has changed the magic, or the footer is cut off, or it is another kind of .pak."""
    for distance in _DISTANCES:
        footer = FOOTER.read(data, data.size - distance - 1) if data.size > distance else None
        # The index lies just before the footer, or before its own two parts.
        if footer and 0 < footer.index_size <= data.size - distance - footer.index_at:
            found = _as_any_version(data, distance, context)
            if isinstance(found, Members):
                return found
    first = ENTRY.read(data)
    is_sized = first.stored_size == first.size or 0 < first.method <= 8
    require(not first.offset and is_sized and first.method <= 8, "it has no footer")
    require(0 < first.stored_size < 1 << 36 and 0 < first.size < 1 << 36, "it has no footer")
    raise Damaged("it begins like an Unreal pak, but its footer is missing")


def _as_any_version(
    data: View, distance: int, context: Context, key: Key | None = None
) -> Members | Opaque:
    stated = FOOTER.read(data, data.size - distance - 1).version
    versions = _DISTANCES.get(distance, ())
    for version in [stated] if key and stated in versions else reversed(versions):
        try:
            found = _members(data, distance, version, context, key)
        except (Rejected, Damaged):
            continue
        # All its members may be left out, for want of a decompressor.
        if fits_cleanly(found) or (key and found.remarks and not found.entries):
            return found
    return _UNKNOWN


def _members(
    data: View, distance: int, version: int, context: Context, key: Key | None = None
) -> Members:
    """`distance` is that of the footer's magic from the end. `key` is that of the index."""
    footer = FOOTER.read(data, data.size - distance - 1)
    first_name = data.size - distance + (45 if version == 9 else 44)
    names = [
        text_at(data, at, "compression method", 32).decode("latin-1")
        for at in range(first_name, data.size, 32)
    ]
    index = PakIndex(data, version, distance == 172, key)
    usable = cache(can_expand)
    entries, locked, left_out = [], [], dict[str, list[str]]()
    for path, record in index.read(footer.index_at, footer.index_size):
        method = _method(record.method, version, names)
        if method and not usable(method):
            left_out.setdefault(method, []).append(path)
        elif record.flags & _ENCRYPTED:
            locked.append(partial(_entry, path, record, method, index.header_size(record)))
        elif not record.flags & _DELETED:
            entries.append(_entry(path, record, method, index.header_size(record), None))
    remarks = [cannot_expand(method, len(paths)) for method, paths in left_out.items()]
    if locked and (key := key or _key_of_members(data, locked, context)):
        entries += [entry_with(key) for entry_with in locked]
    elif locked:
        remarks.append(locked_members(len(locked), context))
        left_out[""] = [entry_with(None).path for entry_with in locked]
    entries = without_halves(entries, chain.from_iterable(left_out.values()))
    entries.sort(key=lambda entry: entry.offset)
    remarks += bad_entries(index.unreadable)
    return members(data, entries, data.size, remarks=remarks, search_gaps=bool(index.unreadable))


def _key_of_members(
    data: View, locked: Sequence[Callable[[Key], Entry]], context: Context
) -> Key | None:
    """With a plain index, only the members themselves show whether a key fits."""
    for key in aes_keys(context.options.keys):
        for entry_with in locked[:: len(locked) // _KEY_TRIALS + 1]:
            entry = entry_with(key)
            assert entry.packing
            with suppress(DamagedError):
                member = entry.packing.expand(data.part(entry.offset, entry.size))
                start = member.read(0, 16)
                if (start and isinstance(member.store, Blocks)) or _USUAL_START.match(start):
                    return key
    return None


def _method(number: int, version: int, names: list[str]) -> str:
    if not number:
        return ""
    if version < 8:
        return "zlib" if number & 3 else "Oodle"
    return (names[number - 1] if number <= len(names) else "") or "an unknown method"


def _entry(path: str, record: Record, method: str, header_size: int, key: Key | None) -> Entry:
    holds = "other" if path.endswith(_HOLDS) else None
    entry = Entry(path, record.offset + header_size, record.stored_size, holds=holds)
    if key:
        entry = entry._replace(
            size=sum(map(padded, record.block_sizes if method else [record.size]))
        )
    if not (method or key):
        return entry
    step = record.block_size if len(record.block_sizes) > 1 else record.size
    how = (record.block_sizes, step, record.size, METHODS.get(method.lower()), key)
    return entry._replace(packing=Packing(record.size, partial(_content, *how)))


def _content(
    block_sizes: Sequence[int],
    step: int,
    size: int,
    method: blocks.Method | None,
    key: Key | None,
    stored: View,
) -> View:
    if key:
        stored = Decrypted(stored, key).view()
    if method is None:
        return stored.part(0, size)
    rooms = map(padded, block_sizes) if key else block_sizes
    placed = zip(blocks.back_to_back(rooms, step, size, method), block_sizes, strict=True)
    return Blocks(stored, (block._replace(stored_size=own) for block, own in placed)).view()
