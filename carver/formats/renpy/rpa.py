"""Ren'Py's archive: a line of text, the members, and a compressed pickle that lists them."""

import re

from construct import Bytes

from carver.formats.renpy import plain_pickle
from carver.parsing.checks import LONGEST_NAME, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Layout
from carver.parsing.results import Entry, Labels, Members, Packing, members, named_entry, nothing
from carver.sources import streams
from carver.sources.scattered import chain
from carver.sources.view import View

HEADER = Layout("RPA header", "line" / Bytes(25) * "RPA, a version, and the index's offset in hex")
_LINE = re.compile(
    rb"RPA-(?:2\.0 ([0-9a-f]{16})|3\.0 ([0-9a-f]{16}) ([0-9a-f]{8}))\s", re.IGNORECASE
)
_LARGEST_INDEX = 1 << 26
_UNKNOWN = "a Ren'Py archive of a version that carver does not know; try unrpa"


def parse(data: View, context: Context) -> Members | Labels:
    HEADER.read(data)
    if not (line := _LINE.match(data.read(0, 40))):
        require(not context.offset_of(data), "its first line is unknown")
        return nothing(0, _UNKNOWN)
    start, key = int(line[1] or line[2], 16), int(line[3] or b"0", 16)
    require(start < data.size, "its index lies outside the file")
    found = expand_whole(data.part(start), streams.zlib, context)
    require(found.data.size <= _LARGEST_INDEX, "its index is over 64 MiB")
    index = plain_pickle.load(found.data.read(0, found.data.size))
    require(isinstance(index, dict), "its index is no dictionary")
    assert isinstance(index, dict)
    entries, total = [], 0
    for path, parts in index.items():
        require(isinstance(parts, list) and parts, "an entry is no list")
        limit_entries(total := total + len(parts))
        name = path.encode(errors="replace") if isinstance(path, str) else path
        require(len(name) <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
        entries.append(_entry(data, name, [_part(each, key) for each in parts], context))
    is_whole = not any(entry.packing for entry in entries)  # other parts would be found twice
    entries.sort(key=lambda entry: entry.offset)
    return members(data, entries, start + (found.consumed or 0), search_gaps=is_whole)


def _part(given: object, key: int) -> tuple[int, int, bytes]:
    require(isinstance(given, tuple | list) and len(given) in (2, 3), "an entry has another shape")
    assert isinstance(given, tuple | list)
    offset, size, prefix = given[0], given[1], given[2] if len(given) == 3 else b""
    prefix = prefix.encode("latin-1", "replace") if isinstance(prefix, str) else prefix or b""
    are_numbers = all(isinstance(each, int) and 0 <= each < 1 << 62 for each in (offset, size))
    require(are_numbers and isinstance(prefix, bytes), "an entry has another shape")
    return offset ^ key, max((size ^ key) - len(prefix), 0), prefix


def _entry(data: View, name: bytes, parts: list[tuple[int, int, bytes]], context: Context) -> Entry:
    offset, size, prefix = parts[0]
    entry = named_entry(name, offset, size, context.options.code_page)
    if len(parts) == 1 and not prefix:
        return entry
    whole = chain(
        *(piece for at, length, start in parts for piece in (start, data.part(at, length)))
    )
    return entry._replace(packing=Packing(whole.size, lambda _: whole))
