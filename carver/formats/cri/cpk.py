"""CRI's CPK archive: a directory of names or of numbers, and members that may be compressed.

Many Japanese games use it, Persona 5 among them. CriFsV2Lib (github.com/Sewer56/CriFsV2Lib) reads
it.
"""

from typing import NamedTuple

from construct import Bytes, Int32ul, Int64ul

from carver.formats.cri import awb, tables
from carver.formats.cri.tables import Row, number, rows_of
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, in_one_block, members
from carver.sources.recipes import restorable
from carver.sources.view import View

PACKET = Layout(
    "CPK packet",
    "tag" / Bytes(4) * "CPK, TOC or ITOC",
    "flags" / Bytes(4) * "ignored",
    "size" / Int64ul * "bytes of its table",
)
CRILAYLA = Layout(
    "CRILAYLA header",
    "magic" / Bytes(8) * "CRILAYLA, or zeros in early archives",
    "size" / Int32ul * "bytes once expanded, without the first 256",
    "stored_size" / Int32ul * "bytes of compressed data",
)
_PLAIN_START = 256
_FIRST_SECTOR = 0x800


class _File(NamedTuple):
    path: str
    id: int
    offset: int
    size: int
    expanded_size: int


@reader()
def parse(data: View, context: Context) -> Members:
    header = _header(data)
    entries = []
    for file in _members(data, header):
        stored = data.part(file.offset, file.size)
        entry = Entry(
            file.path or f"{file.id:05}{awb.extension_of(stored)}", file.offset, file.size
        )
        is_packed = file.expanded_size > file.size or stored.read(0, 8) == b"CRILAYLA"
        if is_packed and stored.size >= CRILAYLA.size:
            size = CRILAYLA.read(stored).size + _PLAIN_START
            entry = entry._replace(packing=in_one_block(_crilayla, size))
        # Early AWBs are CPKs.
        entries.append(entry._replace(keys=(awb.key_of(context.source.stem, file.id),)))
    parts = ("Toc", "Itoc", "Etoc", "Gtoc")
    end = max(number(header, f"{part}Offset") + number(header, f"{part}Size") for part in parts)
    return members(data, entries, end, search_gaps=False)


def numbered(data: View) -> list[tuple[int, int, int]]:
    """Each member's number, offset and size."""
    return [(file.id, file.offset, file.size) for file in _members(data, _header(data))]


def _header(data: View) -> Row:
    rows = _table(data, 0, b"CPK ")
    require(rows, "its header is empty")
    return rows[0]


def _table(data: View, at: int, tag: bytes) -> list[Row]:
    packet = PACKET.read(data, at)
    require(packet.tag == tag, f"its {tag.decode().strip()} packet is missing")
    return rows_of(tables.unmasked(data.part(at + PACKET.size, packet.size)))


def _members(data: View, header: Row) -> list[_File]:
    content, directory = number(header, "ContentOffset"), number(header, "TocOffset")
    if directory:
        rows = _table(data, directory, b"TOC ")
        base = min(directory, content or directory)
        # Where the directory comes last, some packers count from the first sector all the same.
        first = min((number(row, "FileOffset") for row in rows), default=0)
        if first + _FIRST_SECTOR == content:
            base = _FIRST_SECTOR
        return [_file(_path(row), row, base + number(row, "FileOffset")) for row in rows]
    require(number(header, "ItocOffset"), "it has no directory")
    index = next(iter(_table(data, number(header, "ItocOffset"), b"ITOC")), {})
    rows = rows_of(index.get("DataL")) + rows_of(index.get("DataH"))
    found, alignment = [], number(header, "Align") or 1
    for row in sorted(rows, key=lambda row: number(row, "ID")):
        found.append(_file("", row, content))
        content += found[-1].size + -found[-1].size % alignment
    return found


def _file(path: str, row: Row, offset: int) -> _File:
    size, expanded_size = number(row, "FileSize"), number(row, "ExtractSize")
    return _File(path, number(row, "ID"), offset, size, expanded_size)


def _path(row: Row) -> str:
    parts = (row.get("DirName"), row.get("FileName"))
    return "/".join(part for part in parts if isinstance(part, str) and part not in ("", "<NULL>"))


@restorable
def _crilayla(stored: bytes, size: int) -> bytes:
    from carver.codecs import crilayla  # loads a kernel, which most scans can do without

    return crilayla.expand(stored, size)
