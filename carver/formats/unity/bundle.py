"""A Unity bundle: named nodes in compressed blocks, of which only those that are read expand."""

import re
from itertools import accumulate

from construct import Int32ub, Int64ub

from carver.errors import ReadError
from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Cursor, Layout, Terminated
from carver.parsing.results import Entry, Labels, Members, Remark, named_entry, nothing
from carver.sources import blocks, streams
from carver.sources.blocks import Block, Blocks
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
_STORED, _LZMA, _LZ4, _LZ4_HIGH = range(4)
_TABLE_LAST, _ALIGNED, _ENCRYPTED = 0x80, 0x200, 0x1400
_FIRST_ALIGNING = {2020: (2020, 3, 34), 2021: (2021, 3, 2), 2022: (2022, 1, 1)}
_LARGEST_TABLE = 1 << 26
_CLOSED = "an encrypted Unity bundle, which carver cannot open"
_UNKNOWN = "a Unity bundle of a version or compression that carver does not know; try AssetRipper"


def parse(data: View, context: Context) -> Members | Labels:
    cursor = Cursor(data)
    header = cursor.read(HEADER)
    if header.format < 6:
        return _old(data, cursor, header.magic == b"UnityWeb", header.format, context)
    sizes = cursor.read(SIZES)
    version = tuple(map(int, re.findall(rb"\d+", header.engine)[:3])) or (0,)
    # One flag first meant encryption, and later alignment.
    is_early = version[0] and version < _FIRST_ALIGNING.get(version[0], (2020,))
    if sizes.flags & _ENCRYPTED or (sizes.flags & _ALIGNED and is_early):
        return nothing(0, _CLOSED)
    if header.format > 8 or sizes.flags & 63 > _LZ4_HIGH:
        return nothing(0, _UNKNOWN)
    require(sizes.size <= data.size or not context.offset_of(data), "it runs past the end")
    require(sizes.table <= _LARGEST_TABLE, "its table is over 64 MiB")
    cursor.position += header.magic != b"UnityFS"
    cursor.align(16 if header.format >= 7 or (2019, 4, 15) <= version < (2020,) else 1)
    table_at = sizes.size - sizes.stored_table if sizes.flags & _TABLE_LAST else cursor.position
    cursor.position += 0 if sizes.flags & _TABLE_LAST else sizes.stored_table
    cursor.align(16 if sizes.flags & _ALIGNED else 1)
    table = _expanded(data.part(table_at), [(sizes.table, sizes.stored_table, sizes.flags)])
    try:
        found, entries = _table(Cursor(table, 16), table.size, context)
    except ReadError:
        if version[0] or sizes.size > data.size:
            raise
        return nothing(0, _CLOSED)  # with no version to go by, the flag meant encryption after all
    if any(flags & 63 > _LZ4_HIGH for _, _, flags in found):
        return nothing(0, _UNKNOWN)
    span = min(sizes.size, data.size)
    space = _expanded(data.part(cursor.position, span - cursor.position), found)
    remarks = [Remark("error", "the bundle ends early; get a fresh copy")] * (span < sizes.size)
    return Members(entries, space, span, remarks, search_gaps=False)


def _table(
    cursor: Cursor, size: int, context: Context
) -> tuple[list[tuple[int, ...]], list[Entry]]:
    require_count(count := cursor.number(">I"), 10, size)
    found = [cursor.numbers(">IIH") for _ in range(count)]
    require_count(count := cursor.number(">I"), 21, size)
    entries = []
    for _ in range(count):
        offset, length = cursor.numbers(">QQ4x")
        entry = named_entry(cursor.terminated(), offset, length, context.options.code_page)
        entries.append(entry._replace(holds="image") if entry.path.endswith(".resS") else entry)
    return found, entries


def _expanded(stored: View, found: list[tuple[int, ...]]) -> View:
    """`found` has each block's size, stored size and flags."""
    methods = {flags & 63 for _, _, flags in found}
    if methods <= {_STORED}:
        return stored.part(0, sum(size for size, _, _ in found))
    starts = accumulate((each[1] for each in found), initial=0)
    if len(found) == 1 and methods == {_LZMA}:
        return Solid(stored.part(0, found[0][1]), found[0][0], _lzma_stream).view()
    ways = (None, _lzma_block, blocks.lz4, blocks.lz4)
    listed = zip(starts, found, strict=False)
    return Blocks(stored, (Block(at, b[1], b[0], ways[b[2] & 3]) for at, b in listed)).view()


def _lzma_stream(stored: View) -> streams.Pieces:
    """Unity leaves out the size that the .lzma header has."""
    return streams.xz(chain(stored.part(0, 5), b"\xff" * 8, stored.part(5)))


def _lzma_block(stored: bytes, size: int) -> bytes:
    return streams.at_most(_lzma_stream, chain(stored), size)


def _old(data: View, cursor: Cursor, is_packed: bool, format: int, context: Context) -> Members:
    cursor.position += 4 + (20 if format >= 4 else 0)
    start = cursor.number(">I")
    require(cursor.position <= start < data.size, "its body lies outside the file")
    body, span, remarks = data.part(start), None, []
    if is_packed:
        found = expand_whole(body, streams.xz, context)
        body, span = found.data, start + (found.consumed or body.size)
        remarks = [Remark("error", found.fault)] if found.fault else []
    cursor, entries = Cursor(body), []
    require_count(count := cursor.number(">I"), 9, body.size)
    for _ in range(count):
        name = cursor.terminated()
        entries.append(named_entry(name, *cursor.numbers(">II"), context.options.code_page))  # type: ignore[call-arg]
    end = max((entry.offset + entry.size for entry in entries), default=0)
    return Members(entries, body, span or min(start + end, data.size), remarks, search_gaps=False)
