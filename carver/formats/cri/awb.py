"""CRI's AWB: sounds by number. A cue sheet has their names."""

from collections.abc import Hashable

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.layout import Layout, numbers_at
from carver.parsing.results import Entry, Members, members
from carver.sources.view import View

HEADER = Layout(
    "AWB header",
    "magic" / Bytes(4) * "AFS2",
    "version" / Int8ul * "1 or 2",
    "offset_size" / Int8ul * "bytes of each offset",
    "id_size" / Int16ul * "bytes of each number",
    "count" / Int32ul * "members",
    "alignment" / Int16ul * "each member starts at a multiple of this",
    "subkey" / Int16ul * "part of an HCA's key",
)
_CODES = {2: "H", 4: "I", 8: "Q"}


def key_of(stem: str, id: int) -> Hashable:
    """Under which a cue sheet names a member of the AWB with this stem."""
    return "awb", stem.lower(), id


def extension_of(member: View) -> str:
    head = bytes(byte & 127 for byte in member.read(0, 4))
    return ".hca" if head == b"HCA\0" else ".adx" if head.startswith(b"\0\0") else ".bin"


def read(data: View) -> list[tuple[int, int, int]]:
    """Each member's number, offset and size."""
    header = HEADER.read(data)
    count, alignment = header.count, header.alignment or 1
    require(header.offset_size in _CODES and header.id_size in _CODES, "its fields have odd sizes")
    require_count(count, header.offset_size + header.id_size, data.size)
    ids = numbers_at(data, HEADER.size, f"<{count}{_CODES[header.id_size]}")
    offsets = numbers_at(
        data, HEADER.size + count * header.id_size, f"<{count + 1}{_CODES[header.offset_size]}"
    )
    require(list(offsets) == sorted(offsets), "its members are not in order")
    starts = (offset + -offset % alignment for offset in offsets)
    return [
        (id, at, max(end - at, 0)) for id, at, end in zip(ids, starts, offsets[1:], strict=False)
    ]


def parse(data: View, context: Context) -> Members:
    found = read(data)
    if found and found[0][1] >= data.size:  # a cue sheet keeps a copy of the header alone
        found = []
    entries = [
        Entry(
            f"{id:05}{extension_of(data.part(at))}",
            at,
            size,
            keys=(key_of(context.source.stem, id),),
        )
        for id, at, size in found
    ]
    return members(data, entries, HEADER.size, search_gaps=False)
