"""Valve's pack (.vpk): a tree of names, whose bytes lie after it or in numbered files beside it.

Source and Source 2 games use it, such as Portal 2 and Dota 2. ValvePak
(github.com/ValveResourceFormat/ValvePak) reads it.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from construct import Bytes, Int16ul, Int32ul

from carver.parsing.checks import limit_entries, require
from carver.parsing.context import Context, Options
from carver.parsing.cursor import Cursor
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
    for path, holds, record, preload_at in _tree(data.part(start, tree_size)):
        crc, preload, part, offset, size, _ = record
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


def _tree(tree: View) -> list[tuple[bytes, str | None, Any, int]]:
    """Each member's path, its kind if that is no sound, its record, and where its preload lies.

    The tree has three levels: extensions, folders and stems. An empty name ends a level, and a
    space stands for none.
    """
    cursor, found = Cursor(tree, ahead=tree.size), []
    while extension := cursor.terminated("extension"):
        ending, holds = b"" if extension == b" " else b"." + extension, _HOLDS.get(extension)
        while folder := cursor.terminated("folder"):
            above = b"" if folder == b" " else folder + b"/"
            while stem := cursor.terminated("name"):
                record = cursor.read(RECORD)
                path = above + (b"" if stem == b" " else stem) + ending
                found.append((path, holds, record, cursor.position))
                cursor.position += record.preload
            limit_entries(len(found))
    return found
