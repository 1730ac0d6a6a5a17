"""CRI's CPK: a directory of names or of numbers, and members that may be compressed."""

from construct import Bytes, Int64ul

from carver.formats.cri import awb, tables
from carver.formats.cri.tables import Row, number, rows_of
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Entry, Members, in_one_block, members
from carver.sources.view import View

PACKET = Layout(
    "CPK packet",
    "tag" / Bytes(4) * "CPK, TOC or ITOC",
    "flags" / Bytes(4) * "ignored",
    "size" / Int64ul * "bytes of its table",
)
_PLAIN_START = 256


def parse(data: View, context: Context) -> Members:
    header = _header(data)
    entries = []
    for path, id, offset, size in _members(data, header):
        head = data.read(offset, 12)
        entry = Entry(path or f"{id:05}{awb.extension_of(data.part(offset))}", offset, size)
        if head.startswith(b"CRILAYLA"):
            expanded = int.from_bytes(head[8:], "little") + _PLAIN_START
            entry = entry._replace(packing=in_one_block(_crilayla, expanded))
        # Early AWBs are CPKs.
        entries.append(entry._replace(keys=(awb.key_of(context.source.stem, id),)))
    parts = ("Toc", "Itoc", "Etoc", "Gtoc")
    end = max(number(header, f"{part}Offset") + number(header, f"{part}Size") for part in parts)
    return members(data, entries, end, search_gaps=False)


def numbered(data: View) -> list[tuple[int, int, int]]:
    """Each member's number, offset and size."""
    return [(id, offset, size) for _, id, offset, size in _members(data, _header(data))]


def _header(data: View) -> Row:
    rows = _table(data, 0, b"CPK ")
    require(rows, "its header is empty")
    return rows[0]


def _table(data: View, at: int, tag: bytes) -> list[Row]:
    packet = PACKET.read(data, at)
    require(packet.tag == tag, f"its {tag.decode().strip()} packet is missing")
    return rows_of(tables.unmasked(data.part(at + PACKET.size, packet.size)))


def _members(data: View, header: Row) -> list[tuple[str, int, int, int]]:
    content, directory = number(header, "ContentOffset"), number(header, "TocOffset")
    if directory:
        base = min(directory, content or directory)
        return [
            (
                _path(row),
                number(row, "ID"),
                base + number(row, "FileOffset"),
                number(row, "FileSize"),
            )
            for row in _table(data, directory, b"TOC ")
        ]
    require(number(header, "ItocOffset"), "it has no directory")
    index = next(iter(_table(data, number(header, "ItocOffset"), b"ITOC")), {})
    rows = rows_of(index.get("DataL")) + rows_of(index.get("DataH"))
    found, alignment = [], number(header, "Align") or 1
    for id, size in sorted((number(row, "ID"), number(row, "FileSize")) for row in rows):
        found.append(("", id, content, size))
        content += size + -size % alignment
    return found


def _path(row: Row) -> str:
    parts = (row.get("DirName"), row.get("FileName"))
    return "/".join(part for part in parts if isinstance(part, str) and part not in ("", "<NULL>"))


def _crilayla(stored: bytes, size: int) -> bytes:
    from carver.codecs import crilayla  # loads a kernel, which most scans can do without

    return crilayla.expand(stored, size)
