"""The boxes of MP4 and QuickTime files."""

from collections.abc import Iterator

from construct import Bytes, Int32ub, Int64ub

from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.sources.view import View

BOX = Layout(
    "MP4 box",
    "size" / Int32ub * "bytes; 1 if a wider size follows",
    "type" / Bytes(4) * "what it holds",
)
_OUTERMOST = b"ftyp moov mdat free skip wide pnot PICT uuid meta moof mfra sidx styp udta".split()


def boxes(data: View) -> Iterator[tuple[bytes, View, int]]:
    """The type, the body and the end of each."""
    position = 0
    for _ in range(1 << 16):
        if position + BOX.size > data.size or not (box := BOX.read(data, position)).type.isascii():
            return
        header, size = (
            (16, number_at(data, position + 8, Int64ub, "wide size"))
            if box.size == 1
            else (8, box.size)
        )
        size = size or data.size - position
        if size < header or not box.type.decode().isprintable():
            return
        yield box.type, data.part(position + header, size - header), position + size
        position += size


def end_of_file(data: View) -> int:
    """Where the boxes end, or where another file begins. It may lie past the data's end."""
    last = 0
    for type, _, end in boxes(data):
        if type not in _OUTERMOST or (last and type == b"ftyp"):
            break
        last = end
    return last
