"""CRI's wave bank (.awb): sounds by number. A cue sheet has their names.

It lies inside or beside the .acb files of most Japanese games since 2010. vgmstream reads it in
src/meta/awb.c.
"""

from collections.abc import Hashable

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.cri_keys import subkey_marks
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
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
_WIDTHS = {2: Int16ul, 4: Int32ul, 8: Int64ul}


def key_of(stem: str, id: int) -> Hashable:
    """Under which a cue sheet names a member of the AWB with this stem."""
    return "awb", stem.lower(), id


def marks_of(data: View) -> tuple[Hashable, ...]:
    return subkey_marks(HEADER.read(data).subkey)


def extension_of(member: View) -> str:
    head = bytes(byte & 127 for byte in member.read(0, 4))
    return ".hca" if head == b"HCA\0" else ".adx" if head.startswith(b"\0\0") else ".bin"


def read(data: View) -> list[tuple[int, int, int]]:
    """Each member's number, offset and size."""
    header = HEADER.read(data)
    count, alignment = header.count, header.alignment or 1
    require(
        header.offset_size in _WIDTHS and header.id_size in _WIDTHS, "its fields have odd sizes"
    )
    require_count(count, header.offset_size + header.id_size, data.size)
    cursor = Cursor(data, HEADER.size)
    ids = cursor.array(_WIDTHS[header.id_size], count, "member numbers")
    offsets = cursor.array(_WIDTHS[header.offset_size], count + 1, "member offsets")
    require(list(offsets) == sorted(offsets), "its members are not in order")
    starts = (offset + -offset % alignment for offset in offsets)
    return [
        (id, at, max(end - at, 0)) for id, at, end in zip(ids, starts, offsets[1:], strict=False)
    ]


@reader()
def parse(data: View, context: Context) -> Members:
    found = read(data)
    # A cue sheet keeps a copy of the header alone.
    if found and found[0][1] >= data.size and not context.is_own_file:
        found = []
    marks = marks_of(data)
    entries = [
        Entry(
            f"{id:05}{extension_of(data.part(at))}",
            at,
            size,
            keys=(key_of(context.source.stem, id), *marks),
        )
        for id, at, size in found
    ]
    return members(data, entries, HEADER.size, search_gaps=False)
