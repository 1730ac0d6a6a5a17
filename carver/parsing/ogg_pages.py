"""Ogg pages: reading and checking them."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from construct import Bytes, Int8ul, Int32ul, Int64sl

from carver.parsing.layout import Layout
from carver.sources.view import View

CONTINUED, FIRST, LAST = 1, 2, 4
MAGIC = b"OggS\0"
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_FIELDS = struct.Struct("<5sBqII4xB")

PAGE = Layout(
    "Ogg page",
    "magic" / Bytes(5) * "OggS and version 0",
    "flags" / Int8ul * "2 first page, 4 last page",
    "granule" / Int64sl * "frames up to the end of this page",
    "serial" / Int32ul * "the stream that it belongs to",
    "sequence" / Int32ul * "page number",
    "crc" / Bytes(4) * "checksum of the page",
    "segments" / Int8ul * "lengths that follow",
)
VORBIS = Layout(
    "Vorbis header",
    "magic" / Bytes(7) * "1 and vorbis",
    "version" / Int32ul * "0",
    "channels" / Int8ul * "channel count",
    "rate" / Int32ul * "samples a second",
    "bit_rates" / Bytes(12) * "ignored",
    "blocks" / Int8ul * "the long and the short block size, as powers of two",
)


class Page(NamedTuple):
    header: Any
    start: int
    lacing: bytes
    end: int

    @property
    def body(self) -> int:
        return self.start + PAGE.size + len(self.lacing)


def page_at(data: View, start: int) -> Page | None:
    """None unless a whole page is there."""
    raw = data.read(start, PAGE.size + 255)
    if len(raw) < PAGE.size or not raw.startswith(MAGIC):
        return None
    header = PAGE.parse(raw, data, start)
    lacing = raw[PAGE.size : PAGE.size + header.segments]
    end = start + PAGE.size + header.segments + sum(lacing)
    return Page(header, start, lacing, end) if end <= data.size else None


def pages(data: View) -> Iterator[Page]:
    position = 0
    while page := page_at(data, position):
        yield page
        position = page.end


def skip_plain_pages(data: View, page: Page) -> Page:
    """The furthest page with a position that follows `page` in order, with nothing odd between."""
    serial, expected = page.header.serial, page.header.sequence + 1
    position, size = page.end, 1 << 15
    last = unconfirmed = page.start
    unpack, total = _FIELDS.unpack_from, zlib.adler32
    is_plain = True
    while is_plain and (limit := len(raw := data.read(position, size)) - PAGE.size - 255) >= 0:
        at = 0
        while at <= limit:
            magic, flags, granule, own, sequence, count = unpack(raw, at)
            if magic == MAGIC:
                last = unconfirmed
            if sequence != expected or own != serial or magic != MAGIC or flags > CONTINUED:
                is_plain = False
                break
            if granule >= 0:
                unconfirmed = position + at
            at += 27 + count
            at += total(raw[at - count : at], 0) & 0xFFFF  # Adler-32's low half is a sum
            expected += 1
        position, size = position + at, 1 << 18
    return page if last == page.start else page_at(data, last) or page


def checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits of each byte reversed and no inversion."""
    blank = page[:22] + bytes(4) + page[26:]
    crc = zlib.crc32(blank.translate(_REVERSED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return crc.to_bytes(4, "big").translate(_REVERSED)


def sealed(page: bytes) -> bytes:
    return page[:22] + checksum(page) + page[26:]


def is_intact(data: View, page: Page) -> bool:
    return bool(checksum(data.read(page.start, page.end - page.start)) == page.header.crc)


def packets(data: View, pages: Iterable[Page]) -> Iterator[tuple[Page, list[bytes]]]:
    """Each page, with the packets that end on it."""
    begun = b""
    for page in pages:
        raw, ended, start, end = data.read(page.body, page.end - page.body), [], 0, 0
        for size in page.lacing:
            end += size
            if size < 255:
                ended.append(begun + raw[start:end])
                begun, start = b"", end
        begun = (begun + raw[start:])[: 1 << 20]  # only a picture in the comments is longer
        yield page, ended
