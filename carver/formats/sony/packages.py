"""Sony's packages: PBP, which holds a PSP game, and PSARC, the archive of the PS3 and later.

PPSSPP (github.com/hrydgard/ppsspp) reads PBP in Core/ELF/PBPReader.cpp.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from construct import Bytes, Int32ub, Int32ul

from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    Packing,
    encrypted,
    members,
    named_entry,
    unsupported,
)
from carver.problems import Code
from carver.sources import blocks, streams
from carver.sources.recipes import restorable
from carver.sources.view import Memory, View

PSARC = Layout(
    "PSARC header",
    "magic" / Bytes(8) * "PSAR and a version",
    "method" / Bytes(4) * "zlib or lzma",
    "tables_size" / Int32ub * "bytes of this header and both tables",
    "entry_size" / Int32ub * "30",
    "count" / Int32ub * "entries; the first is the list of names",
    "block_size" / Int32ub * "bytes of a block once expanded",
    "flags" / Int32ub * "4 if the tables are encrypted",
)
PSARC_ENTRY = Layout(
    "PSARC entry",
    "digest" / Bytes(16) * "the MD5 of its name",
    "first_block" / Int32ub * "in the table of block sizes",
    "size" / Bytes(5) * "bytes once expanded",
    "offset" / Bytes(5) * "in the archive",
)
_PBP_PARTS = (
    *("PARAM.SFO", "ICON0.PNG", "ICON1.PMF", "PIC0.PNG", "PIC1.PNG"),
    *("SND0.AT3", "DATA.PSP", "DATA.PSAR"),
)
_ENCRYPTED = 4
_MOST_NAME_BYTES = 1 << 27


@reader()
def pbp(data: View, context: Context) -> Members:
    starts = array_at(data, 8, Int32ul, len(_PBP_PARTS), "offsets of the parts")
    require(starts[0] >= 40 and list(starts) == sorted(starts), "its parts are out of order")
    ends = [*starts[1:], max(data.size, starts[-1])]
    rows = zip(_PBP_PARTS, starts, ends, strict=True)
    entries = [Entry(name, start, end - start) for name, start, end in rows if end > start]
    remarks = []
    if data.read(starts[-1], 8) == b"NPUMDIMG":
        entries[-1] = entries[-1]._replace(holds="archive")
        remarks.append(Code.ENCRYPTED("it holds an encrypted disc image", ""))
    elif data.read(starts[-1], 8) in (b"PSISOIMG", b"PSTITLEI"):
        remarks.append(Code.UNSUPPORTED("it holds a packed PlayStation disc", "scan its BIN/CUE"))
    return members(data, entries, remarks=remarks)


@reader()
def psarc(data: View, context: Context) -> Members | Opaque:
    header = PSARC.read(data)
    is_usual = header.entry_size == PSARC_ENTRY.size and 0 < header.block_size <= 1 << 26
    require(is_usual and header.count, "its header is odd")
    if header.flags & _ENCRYPTED:
        return encrypted(0, "a PSARC whose table is encrypted")
    if header.method not in (b"zlib", b"lzma"):
        return unsupported(0, "a PSARC with another compression", "unpack it with its game's tools")
    rows = PSARC_ENTRY.rows(data, PSARC.size, header.count)
    sizes_at = PSARC.size + header.count * PSARC_ENTRY.size
    require(sizes_at <= header.tables_size <= data.size, "the data ends inside its tables")
    sizes = data.read(sizes_at, header.tables_size - sizes_at)
    listing = _entry(rows[0], b"", header, sizes, context)
    assert listing.packing
    require(listing.packing.size <= _MOST_NAME_BYTES, "its list of names is too long")
    text = listing.packing.expand(data.part(listing.offset, listing.size))
    names = text.read(0, text.size).replace(b"\0", b"\n").splitlines()
    entries = []
    for number, row in enumerate(rows[1:]):
        name = names[number].lstrip(b"/") if number < len(names) else b""
        entries.append(_entry(row, name or b"%05d.bin" % number, header, sizes, context))
    return members(data, entries, listing.offset + listing.size, search_gaps=False)


def _entry(row: Any, name: bytes, header: Any, table: bytes, context: Context) -> Entry:
    size, block_size = int.from_bytes(row.size), header.block_size
    width = max(-(-(block_size - 1).bit_length() // 8), 2)
    first, end = width * row.first_block, width * (row.first_block - (-size // block_size))
    require(end <= len(table), "an entry's blocks lie past the end of their table")
    stored = tuple(
        int.from_bytes(table[at : at + width]) or block_size for at in range(first, end, width)
    )
    layout = (stored, block_size, size, header.method == b"lzma")
    packing = Packing(size, partial(_expand, *layout))
    offset, code_page = int.from_bytes(row.offset), context.options.code_page
    if name and all(each.method is None for each in _blocks(*layout)):
        return named_entry(name, offset, size, code_page)
    return named_entry(name, offset, sum(stored), code_page, packing=packing)


def _expand(sizes: tuple[int, ...], block_size: int, size: int, is_lzma: bool, data: View) -> View:
    return blocks.Blocks(data, _blocks(sizes, block_size, size, is_lzma)).view()


def _blocks(
    sizes: tuple[int, ...], block_size: int, size: int, is_lzma: bool
) -> Iterator[blocks.Block]:
    """Some packers compress a block even where that makes it longer."""
    for block in blocks.back_to_back(sizes, block_size, size, _lzma if is_lzma else blocks.zlib):
        is_plain = block.stored_size in (block.size, block_size)
        yield block._replace(method=None) if is_plain else block


@restorable
def _lzma(stored: bytes, size: int) -> bytes:
    return streams.at_most(streams.xz, Memory(stored).view(), size)
