"""Unity's bundle: named nodes in compressed blocks, of which only those that are read expand.

Unity games keep downloadable content in bundles, and a player may be one (data.unity3d). UnityPy
(github.com/K0lb3/UnityPy) reads them in files/BundleFile.py.
"""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from construct import Int16ub, Int32ub, Int64ub

from carver.errors import DamagedError
from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Layout, Terminated
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    encrypted,
    named_entry,
    unknown_version,
    unsupported,
)
from carver.parsing.variants import fits_cleanly
from carver.problems import Code
from carver.sources import blocks, streams
from carver.sources.blocks import Block, Blocks
from carver.sources.recipes import restorable
from carver.sources.scattered import chain
from carver.sources.solid import Solid
from carver.sources.view import View

HEADER = Layout(
    "bundle header",
    "magic" / Terminated(16) * "UnityFS, UnityWeb or UnityRaw",
    "format" / Int32ub * "6 and later have blocks",
    "player" / Terminated(32) * "such as 5.x.x",
    "engine" / Terminated(64) * "its version, or 0.0.0",
    longest=120,
)
SIZES = Layout(
    "bundle sizes",
    "size" / Int64ub * "bytes of the bundle",
    "stored_table" / Int32ub * "bytes of the table as stored",
    "table" / Int32ub * "and once expanded",
    "flags" / Int32ub * "the table's method; 128: it comes last; 512: blocks are aligned",
)
_BLOCK = (
    "size" / Int32ub * "bytes once expanded",
    "stored_size" / Int32ub * "bytes as stored",
    "flags" / Int16ub * "0 stored, 1 LZMA, 2 and 3 LZ4",
)
BLOCK = Layout("block", *_BLOCK)
PLACED_BLOCK = Layout("block", *_BLOCK, "offset" / Int64ub * "from the start of the blocks")
NODE = Layout(
    "node",
    "offset" / Int64ub * "in the expanded blocks",
    "size" / Int64ub * "bytes",
    "flags" / Int32ub * "ignored; the name follows",
)
OLD_NODE = Layout("node", "offset" / Int32ub * "in the body", "size" / Int32ub * "bytes")
_MAGIC = b"UnityFS\0"
_STORED, _LZMA, _LZ4, _LZ4_HIGH = range(4)
_METHOD, _TABLE_LAST, _ALIGNED, _ENCRYPTED = 63, 0x80, 0x200, 0x1400
_FIRST_ALIGNING = {2020: (2020, 3, 34), 2021: (2021, 3, 2), 2022: (2022, 1, 1)}
_FIRST_WITH_OFFSETS = _LATEST = 9  # Unity 6.7
_LARGEST_TABLE = 1 << 26
_CLOSED = encrypted(0, "an encrypted Unity bundle")
_UNKNOWN = unknown_version("a Unity bundle", "try AssetRipper")
_UNKNOWN_METHOD = unsupported(0, "a Unity bundle in an unknown compression", "try AssetRipper")


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    cursor = Cursor(data)
    header = cursor.read(HEADER)
    if header.format < 6:
        return _old(cursor, header.magic == b"UnityWeb", header.format, context)
    sizes = cursor.read(SIZES)
    # Some games put a copy of the bundle's first bytes before the whole of it.
    start = data.size - sizes.size
    if 0 < start < sizes.size and data.read(start, len(_MAGIC)) == _MAGIC:
        cursor = Cursor(data.part(start))
        found = _with_blocks(cursor.read(HEADER), cursor.read(SIZES), cursor, context)
        return found._replace(span=found.span and start + found.span)
    if header.format <= _LATEST:
        return _with_blocks(header, sizes, cursor, context)
    with suppress(Rejected, DamagedError):
        if fits_cleanly(found := _with_blocks(header, sizes, cursor, context)):
            return found
    return _UNKNOWN


def _with_blocks(header: Any, sizes: Any, cursor: Cursor, context: Context) -> Members | Opaque:
    data = cursor.data
    version = tuple(map(int, re.findall(rb"\d+", header.engine)[:3])) or (0,)
    # One flag first meant encryption, and later alignment.
    is_early = version[0] and version < _FIRST_ALIGNING.get(version[0], (2020,))
    if sizes.flags & _ENCRYPTED or (sizes.flags & _ALIGNED and is_early):
        return _CLOSED
    if sizes.flags & _METHOD > _LZ4_HIGH:
        return _UNKNOWN_METHOD
    require(sizes.size <= data.size or not context.in_blob, "it runs past the end")
    require(sizes.table <= _LARGEST_TABLE, "its table is over 64 MiB")
    if header.magic in (b"UnityWeb", b"UnityRaw"):
        cursor.skip(1, "unused byte")
    # Bundles misstate their format, but padding is always zeros.
    may_be_padded = header.format >= 7 or (2019, 4, 15) <= version < (2020,)
    if may_be_padded and not any(data.read(cursor.position, -cursor.position % 16)):
        cursor.align(16)
    if sizes.flags & _TABLE_LAST:
        table_at = sizes.size - sizes.stored_table
    else:
        table_at = cursor.position
        cursor.position += sizes.stored_table
    if sizes.flags & _ALIGNED:
        cursor.align(16)
    table = _expanded(
        data.part(table_at), [_Block(0, sizes.stored_table, sizes.table, sizes.flags)]
    )
    try:
        found, entries = _table(Cursor(table, 16), header.format, context)
    except DamagedError:
        if version[0] or sizes.size > data.size:
            raise
        return _CLOSED  # with no version to go by, the flag meant encryption after all
    if any(block.flags & _METHOD > _LZ4_HIGH for block in found):
        return _UNKNOWN_METHOD
    span = min(sizes.size, data.size)
    space = _expanded(data.part(cursor.position, span - cursor.position), found)
    remarks = [Code.ENDS_EARLY("the bundle")] if span < sizes.size else []
    return Members(entries, space, span, remarks, search_gaps=False)


class _Block(NamedTuple):
    offset: int
    stored_size: int
    size: int
    flags: int


def _table(cursor: Cursor, format: int, context: Context) -> tuple[list[_Block], list[Entry]]:
    has_offsets = format >= _FIRST_WITH_OFFSETS
    layout, count = PLACED_BLOCK if has_offsets else BLOCK, cursor.number(Int32ub, "block count")
    found, offset = [], 0
    for row in layout.rows(cursor.data, cursor.position, count):
        offset = row.offset if has_offsets else offset
        found.append(_Block(offset, row.stored_size, row.size, row.flags))
        offset += row.stored_size
    cursor.position += layout.size * count
    require_count(count := cursor.number(Int32ub, "node count"), NODE.size + 1, cursor.data.size)
    entries = []
    for _ in range(count):
        node, name = cursor.read(NODE), cursor.terminated("node name")
        holds = "image" if name.endswith(b".resS") else None
        code_page = context.options.code_page
        entries.append(named_entry(name, node.offset, node.size, code_page, holds=holds))
    return found, entries


def _expanded(stored: View, found: list[_Block]) -> View:
    methods, total = {block.flags & _METHOD for block in found}, sum(each.size for each in found)
    has_gaps = bool(found) and found[-1].offset != sum(each.stored_size for each in found[:-1])
    if methods <= {_STORED} and not has_gaps:
        return stored.part(0, total)
    if len(found) == 1 and methods == {_LZMA}:
        return Solid(
            stored.part(found[0].offset, found[0].stored_size), total, streams.bare_lzma
        ).view()
    ways = (None, _lzma_block, blocks.lz4, blocks.lz4)
    return Blocks(stored, (Block(*each[:3], ways[each.flags & 3]) for each in found)).view()


@restorable
def _lzma_block(stored: bytes, size: int) -> bytes:
    return streams.at_most(streams.bare_lzma, chain(stored), size)


def _old(cursor: Cursor, is_packed: bool, format: int, context: Context) -> Members:
    data = cursor.data
    cursor.skip(24 if format >= 4 else 4, "hash and streaming size")
    start = cursor.number(Int32ub, "offset of the body")
    require(cursor.position <= start < data.size, "its body lies outside the file")
    body, span, remarks = data.part(start), None, []
    if is_packed:
        found = expand_whole(body, streams.xz, context)
        body, span = found.data, start + (found.consumed or body.size)
        remarks = [found.fault] if found.fault else []
    cursor, entries = Cursor(body), []
    require_count(count := cursor.number(Int32ub, "node count"), OLD_NODE.size + 1, body.size)
    for _ in range(count):
        name, node = cursor.terminated("node name"), cursor.read(OLD_NODE)
        entries.append(named_entry(name, node.offset, node.size, context.options.code_page))
    end = max((entry.offset + entry.size for entry in entries), default=0)
    return Members(entries, body, span or min(start + end, data.size), remarks, search_gaps=False)
