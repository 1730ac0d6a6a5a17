"""Ren'Py's archive (.rpa): a line of text, the members, and a compressed pickle that lists them.

Thousands of visual novels use it, and many change the first word of that line. Version 1 has no
such line, and keeps its index in a .rpi beside it. unrpa (github.com/Lattyware/unrpa) reads all of
these.
"""

import functools
import operator
import re

from construct import Bytes

from carver.formats.renpy import plain_pickle
from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    assembled,
    bad_entries,
    members,
    named_entry,
    unknown_version,
)
from carver.problems import Code
from carver.sources import streams
from carver.sources.scattered import chain
from carver.sources.view import View

HEADER = Layout("RPA header", "line" / Bytes(25) * "RPA, a version, and the index's offset in hex")
_LINE = re.compile(rb"[!-~]{1,32}((?: [0-9a-fA-F]{1,16}){1,8})\s")
_LARGEST_INDEX = 1 << 26
_ALT_MASK = 0xDABE8DF0  # archives that call themselves ALT-1.0 change their key by this

_Part = tuple[int, int, bytes]  # an offset, a size, and bytes that come before those


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    has_magic = data.read(0, 4) == b"RPA-"
    line, source = _LINE.match(data.read(0, 200)), context.source
    words = line[1].split() if line else []
    offsets = [word for word in words if len(word) == 16]
    if not offsets and not has_magic and (beside := source.folder.find(f"{source.stem}.rpi")):
        index = _index(beside.data, context._replace(source=beside))[0]
        return _members(data, index, [0], 0, context)
    HEADER.read(data)
    if not offsets:
        require(has_magic and not context.in_blob, "its first line is unknown")
        return unknown_version("a Ren'Py archive", "try unrpa")
    start = int(offsets[0], 16)
    others = [int(word, 16) for word in words if word is not offsets[0]] or [0]
    keys = [others[-1], functools.reduce(operator.xor, others), others[0] ^ _ALT_MASK]
    try:
        require(start < data.size, "its index lies outside the file")
        index, size = _index(data.part(start), context)
        return _members(data, index, keys, start + size, context)
    except Rejected as reason:
        if has_magic:
            raise
        return Opaque("unsupported", 0, Code.OTHER_LAYOUT("Ren'Py", str(reason)))


def _index(stored: View, context: Context) -> tuple[dict[str | bytes, object], int]:
    """The index, and the bytes that it takes."""
    found = expand_whole(stored, streams.zlib, context)
    require(not found.fault, "its index does not expand to its end")
    require(found.data.size <= _LARGEST_INDEX, "its index is over 64 MiB")
    index = plain_pickle.load(found.data.read(0, found.data.size))
    require(isinstance(index, dict), "its index is no dictionary")
    assert isinstance(index, dict)
    return index, found.consumed or 0


def _members(
    data: View, index: dict[str | bytes, object], keys: list[int], end: int, context: Context
) -> Members:
    """Offsets and sizes are masked with one of `keys`, which is the one that they fit best."""
    listed, unreadable, total = [], 0, 0
    for path, given in index.items():
        name = path.encode(errors="replace") if isinstance(path, str) else path
        try:
            require(isinstance(given, list) and given, "an entry is no list")
            assert isinstance(given, list)
            limit_entries(total := total + len(given))
            require(len(name) <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
            listed.append((name, [_part(each) for each in given]))
        except Rejected:
            unreadable += 1
            if unreadable == len(index):
                raise
    key = max(keys, key=lambda key: sum(parts[0][0] ^ key <= data.size for _, parts in listed))
    entries = [
        _entry(data, name, [_unmasked(each, key) for each in parts], context)
        for name, parts in listed
    ]
    is_whole = not any(entry.packing for entry in entries)  # other parts would be found twice
    entries.sort(key=lambda entry: entry.offset)
    return members(data, entries, end, remarks=bad_entries(unreadable), search_gaps=is_whole)


def _unmasked(part: _Part, key: int) -> _Part:
    offset, size, prefix = part
    return offset ^ key, max((size ^ key) - len(prefix), 0), prefix


def _part(given: object) -> _Part:
    require(isinstance(given, tuple | list) and len(given) in (2, 3), "an entry has another shape")
    assert isinstance(given, tuple | list)
    offset, size, prefix = given[0], given[1], given[2] if len(given) == 3 else b""
    prefix = prefix.encode("latin-1", "replace") if isinstance(prefix, str) else prefix or b""
    are_numbers = all(isinstance(each, int) and 0 <= each < 1 << 62 for each in (offset, size))
    require(are_numbers and isinstance(prefix, bytes), "an entry has another shape")
    return offset, size, prefix


def _entry(data: View, name: bytes, parts: list[_Part], context: Context) -> Entry:
    offset, size, prefix = parts[0]
    entry = named_entry(name, offset, size, context.options.code_page)
    if len(parts) == 1 and not prefix:
        return entry
    whole = chain(
        *(piece for at, length, start in parts for piece in (start, data.part(at, length)))
    )
    return entry._replace(packing=assembled(whole))
