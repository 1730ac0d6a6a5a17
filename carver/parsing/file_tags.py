"""The ID3, APE and Lyrics3 tags that lie around audio files."""

import re

from construct import Bytes, Int8ub, Int32ul

from carver.parsing.checks import require
from carver.parsing.layout import Layout
from carver.sources.view import View

ID3 = Layout(
    "ID3v2 tag",
    "magic" / Bytes(3) * "ID3",
    "version" / Bytes(2) * "major and minor",
    "flags" / Int8ub * "16: a footer follows",
    "size" / Bytes(4) * "of the tag, seven bits a byte",
)
APE = Layout(
    "APE tag",
    "magic" / Bytes(12) * "APETAGEX and a version",
    "size" / Int32ul * "bytes of its items and footer",
    "items" / Int32ul * "how many",
    "flags" / Int32ul * "bit 29: this is the header",
)
_ID3 = re.compile(rb"ID3[\x02-\x04][^\xff].[\x00-\x7f]{4}", re.DOTALL)
_LYRICS_END = re.compile(rb"LYRICS(200|END)")


def after_id3(data: View, position: int) -> int:
    if not _ID3.match(data.read(position, ID3.size)):
        return position
    tag = ID3.read(data, position)
    size = sum(byte << 7 * (3 - n) for n, byte in enumerate(tag.size))
    return position + size + ID3.size * (2 if tag.flags & 16 else 1)


def after_zeros(data: View, position: int) -> int:
    size = 64
    while (raw := data.read(position, size)) and not raw[0]:
        position += len(raw) - len(raw.lstrip(b"\0"))
        size = min(size * 16, 1 << 20)
    return position


def after_leaders(data: View) -> int:
    """Past the tags at the start, and the padding that their sizes leave out."""
    position = 0
    for _ in range(16):
        after = after_trailers(data, after_id3(data, position))
        if after == position:
            break
        require(after < data.size, "the data ends inside a tag")
        position = after_zeros(data, after)
    return position


def after_trailers(data: View, end: int) -> int:
    for _ in range(8):
        raw, size = data.read(end, 32), 0
        if raw.startswith(b"APETAGEX") and len(raw) == 32:
            tag = APE.read(data, end)
            size = 32 + (tag.size if tag.flags >> 29 & 1 else 0)
        elif raw.startswith(b"LYRICSBEGIN"):
            last = _LYRICS_END.search(data.read(end, 1 << 20))
            size = last.end() if last else 0
        elif raw.startswith(b"TAG"):
            size = 227 if raw[3:4] == b"+" and data.read(end + 227, 3) == b"TAG" else 128
        elif raw.startswith(b"ID3") and raw[5:6] == b"\x10":  # made to be appended
            size = after_id3(data, end) - end
            size *= data.read(end + size, 1) != b"\xff"
        if not size or end + size > data.size:
            break
        end += size
    return end
