"""Valve's pack (.vpk): a tree of names, whose bytes lie after it or in numbered files beside it.

Source and Source 2 games use it, such as Portal 2 and Dota 2. ValvePak
(github.com/ValveResourceFormat/ValvePak) reads it.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from construct import Bytes, Int16ul, Int32ul

from carver.parsing.checks import LONGEST_NAME, MOST_ENTRIES, limit_entries, require
from carver.parsing.context import Context, Options
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    Packing,
    decoded_name,
    members,
    unknown_version,
)
from carver.parsing.variants import if_it_fits
from carver.problems import Code
from carver.sources.scattered import chain
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import counted

HEADER = Layout(
    "VPK header",
    "magic" / Bytes(4) * "34 12 AA 55",
    "version" / Int32ul * "1, or 2 with four more sizes",
    "tree_size" / Int32ul * "bytes of the tree",
)
SECTIONS = Layout(
    "VPK sections",
    "data_size" / Int32ul * "bytes of the members in this file",
    "hashes_size" / Int32ul * "bytes of the parts' checksums",
    "own_hash_size" / Int32ul * "48",
    "signature_size" / Int32ul * "bytes",
)
RECORD = Layout(
    "VPK entry",
    "crc" / Int32ul * "CRC-32 of the member",
    "preload" / Int16ul * "bytes of it that follow this record",
    "part" / Int16ul * "the numbered file with the rest; 0x7FFF for this one",
    "offset" / Int32ul * "in that file",
    "size" / Int32ul * "bytes of the rest",
    "end" / Int16ul * "0xFFFF",
)
_THIS_FILE = 0x7FFF
_LARGEST_TREE = 1 << 27
# The ends and starts of any levels, and then a stem. One match a member keeps a large tree quick.
_NAME = rb"([^\0]{1,%d}+)\0" % LONGEST_NAME
_LEVELS = rb"(?:\0(?:\0%s)*%s)*" % (_NAME, _NAME)
_NEXT_MEMBER = re.compile(_LEVELS + _NAME)
_TREE_END = re.compile(rb"%s\0(?:\0%s)*\0\0" % (_LEVELS, _NAME))
_PART = re.compile(r"(.*)_\d{3}")
_UNKNOWN = unknown_version("a VPK", "for Respawn's games, try a tool made for them")
_HOLDS = {b"vtf": "image", b"vtex_c": "image", b"vvd": "other", b"vtx": "other", b"vcs": "other"}


def _indexes_for(part: Source, options: Options) -> Iterator[Source]:
    if (match := _PART.fullmatch(part.stem)) and (tree := part.folder.find(f"{match[1]}_dir.vpk")):
        yield tree


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members | Opaque:
    header = HEADER.read(data)
    if header.version in (1, 2):
        return _members(data, header.tree_size, header.version == 2, context)
    require(not context.in_blob, "the version is unknown")
    for has_sections in (True, False):
        read = partial(_members, data, header.tree_size, has_sections, context)
        if isinstance(found := if_it_fits(read, _UNKNOWN), Members):
            return found
    return _UNKNOWN


def _members(data: View, tree_size: int, has_sections: bool, context: Context) -> Members:
    start = HEADER.size + (SECTIONS.size if has_sections else 0)
    body = start + tree_size
    require(body <= data.size and tree_size <= _LARGEST_TREE, "its tree does not fit")
    folder, stem = context.source.folder, re.sub("(?i)_dir$", "", context.source.stem)
    holders: dict[int, Source | None] = {_THIS_FILE: None}
    entries, missing, code_page = [], 0, context.options.code_page
    # Nine members in ten are textures and models. A search for sound need not list them, as long
    # as they lie inside a part that is known to be there.
    wants_all, rooms = context.options.resources or context.options.deep, dict[int, int]()
    for path, holds, record, preload_at in _tree(data.part(start, tree_size)):
        crc, preload, part, offset, size, _ = record
        if holds and offset + size <= rooms.get(part, -1):
            continue
        packing = holder = None
        if not size:
            offset, size = start + preload_at, preload
        else:
            if part not in holders:
                holders[part] = folder.find(f"{stem}_{part:03}.vpk")
            holder = holders[part]
            if part == _THIS_FILE:
                offset += body
            elif not holder:
                missing += 1
                continue
            elif not wants_all:
                rooms[part] = holder.data.size
            if preload:
                first = data.part(start + preload_at, preload)
                packing = Packing(preload + size, partial(chain, first))
        name, warnings = decoded_name(path, code_page)
        entries.append(Entry(name, offset, size, packing, warnings, 0, holder, crc, holds))
    remarks = []
    if missing:
        first_part = min(part for part, holder in holders.items() if not holder)
        what = f"the content of {counted(missing, 'member')}"
        remarks.append(Code.CONTENT_MISSING(what, f"files such as {stem}_{first_part:03}.vpk"))
    end = body + (sum(SECTIONS.read(data, HEADER.size)) if has_sections else 0)
    return members(data, entries, end, remarks=remarks, search_gaps=False)


def _tree(tree: View) -> Iterator[tuple[bytes, str | None, Any, int]]:
    """Each member's path, its kind if that is no sound, its record, and where its preload lies.

    The tree has three levels: extensions, folders and stems. An empty name ends a level, and a
    space stands for none.
    """
    # With these two marks in front, the first member is reached like any other.
    raw, position, count = b"\0\0" + tree.read(0, tree.size), 0, 0
    ending, above, holds = b"", b"", None
    while match := _NEXT_MEMBER.match(raw, position):
        extension, folder, stem = match.groups()
        if extension:
            ending, holds = b"" if extension == b" " else b"." + extension, _HOLDS.get(extension)
        if folder:
            above = b"" if folder == b" " else folder + b"/"
        position = match.end()
        record = RECORD.parse(raw, tree, position - 2, position)
        position += RECORD.size
        yield above + (b"" if stem == b" " else stem) + ending, holds, record, position - 2
        position, count = position + record.preload, count + 1
        if count > MOST_ENTRIES:
            limit_entries(count)
    require(_TREE_END.match(raw, position), "the data ends inside its tree")
