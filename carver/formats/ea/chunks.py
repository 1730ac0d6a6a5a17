"""The chunks, each with a tag and a size, that EA's streams and movies are made of."""

from collections.abc import Iterator

from construct import Bytes, Int32ul

from carver.parsing.layout import Layout
from carver.sources.view import View

CHUNK = Layout("EA chunk", "tag" / Bytes(4) * "what it holds", "size" / Int32ul * "with these 8")


def walk(data: View) -> Iterator[tuple[bytes, View]]:
    """Each whole chunk's tag and body. Early Mac and Saturn games have big-endian sizes."""
    first = data.read(4, 4)
    layout = CHUNK.ordered(int.from_bytes(first, "big") < int.from_bytes(first, "little"))
    position = 0
    while position + CHUNK.size <= data.size:
        chunk = layout.read(data, position)
        if not CHUNK.size <= chunk.size <= data.size - position:
            return
        yield (
            chunk.tag,
            View(data.store, data.start + position + CHUNK.size, chunk.size - CHUNK.size),
        )
        position += chunk.size


def end_in(data: View, body: View) -> int:
    return body.start + body.size - data.start
