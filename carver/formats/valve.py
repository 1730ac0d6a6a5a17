"""Valve's VPK: a tree of names, whose bytes lie after it or in numbered files beside it."""

import re
import struct
from collections.abc import Iterator
from functools import partial

from construct import Bytes, Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context, Options
from carver.parsing.layout import Layout, numbers_at
from carver.parsing.results import Labels, Members, Packing, Remark, members, named_entry, nothing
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
_RECORD = struct.Struct("<IHHII2x")
_THIS_FILE = 0x7FFF
_LARGEST_TREE = 1 << 27
_PART = re.compile(r"(.*)_\d{3}")
_HOLDS = {b"vtf": "image", b"vtex_c": "image", b"vvd": "other", b"vtx": "other", b"vcs": "other"}


def parse(data: View, context: Context) -> Members | Labels:
    header = HEADER.read(data)
    if header.version not in (1, 2):
        require(not context.offset_of(data), "the version is unknown")
        return nothing(0, "a VPK of a version that carver does not know, such as Respawn's")
    start = 12 if header.version == 1 else 28
    body = start + header.tree_size
    require(body <= data.size and header.tree_size <= _LARGEST_TREE, "its tree does not fit")
    folder, stem = context.source.folder, re.sub("(?i)_dir$", "", context.source.stem)
    holders: dict[int, Source | None] = {}
    entries, missing = [], 0
    for path, kind, at, (crc, preload, part, offset, size) in _tree(
        data.read(start, header.tree_size)
    ):
        if part not in holders and part != _THIS_FILE and size:
            holders[part] = folder.find(f"{stem}_{part:03}.vpk")
        holder = holders.get(part) if size else None
        if size and part != _THIS_FILE and not holder:
            missing += 1
            continue
        packing, offset = None, offset if holder else body + offset
        if not size:
            offset, size = start + at, preload
        elif preload:
            packing = Packing(preload + size, partial(chain, data.part(start + at, preload)))
        details = {"packing": packing, "holder": holder, "checksum": crc, "holds": _HOLDS.get(kind)}
        entries.append(named_entry(path, offset, size, context.options.code_page, **details))
        limit_entries(len(entries))
    remarks = []
    if absent := sorted(part for part, holder in holders.items() if not holder):
        name = f"{stem}_{absent[0]:03}.vpk"
        message = (
            f"{counted(missing, 'member')} in missing files such as {name}; put those beside it"
        )
        remarks.append(Remark("error", message))
    end = body + (sum(numbers_at(data, 12, "<4I")) if header.version == 2 else 0)
    return members(data, entries, end, remarks=remarks, search_gaps=False)


def indexes_for(part: Source, options: Options) -> Iterator[Source]:
    if (match := _PART.fullmatch(part.stem)) and (tree := part.folder.find(f"{match[1]}_dir.vpk")):
        yield tree


def _tree(raw: bytes) -> Iterator[tuple[bytes, bytes, int, tuple[int, ...]]]:
    """Each member's path, its extension, where its preload lies, and its record."""
    at = 0

    def names() -> Iterator[bytes]:
        nonlocal at
        while (end := raw.find(b"\0", at, at + LONGEST_NAME)) > at:
            name, at = raw[at:end], end + 1
            yield b"" if name == b" " else name
        require(end == at, "its tree ends inside a name")
        at += 1

    for extension in names():
        for folder in names():
            for stem in names():
                if at + _RECORD.size > len(raw):
                    raise Rejected("its tree ends inside a record")
                record = _RECORD.unpack_from(raw, at)
                path = folder + b"/" * bool(folder) + stem + b"." * bool(extension) + extension
                yield path, extension, at + _RECORD.size, record
                at += _RECORD.size + record[1]
