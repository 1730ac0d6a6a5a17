"""Ogg with Vorbis or Opus: pages up to the one that ends the stream."""

import zlib
from typing import Any, NamedTuple

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64sl

from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import Empty, require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Skipped
from carver.sources.scattered import join
from carver.sources.view import View

_FIRST, _LAST = 2, 4
_OPUS_RATE = 48000
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))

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
)
OPUS = Layout(
    "Opus header",
    "magic" / Bytes(8) * "OpusHead",
    "version" / Int8ul * "1",
    "channels" / Int8ul * "channel count",
    "pre_skip" / Int16ul * "frames to drop at the start",
    "input_rate" / Int32ul * "of the original; Opus itself runs at 48,000",
)


class _Page(NamedTuple):
    header: Any
    start: int
    body: int
    end: int


def parse(data: View, context: Context) -> Audio | Skipped:
    first = _page(data, 0)
    require(first and first.header.flags & _FIRST, "this is not the first page of a stream")
    assert first
    require(_is_intact(data, first), "the first page's checksum is wrong")
    pages, streams, complete = _walk(data, first)
    stream = data.part(0, pages[-1].end)
    packet = data.part(first.body, first.end - first.body)
    kind = packet.read(0, 8)
    payload, skipped = stream, 0
    if streams == 1 and kind.startswith(b"\1vorbis"):
        header = VORBIS.read(packet)
        encoding, extension = Encoding("vorbis", header.channels, header.rate), ".ogg"
    elif streams == 1 and kind == b"OpusHead":
        header = OPUS.read(packet)
        encoding, extension = Encoding("opus", header.channels, _OPUS_RATE), ".opus"
        payload, skipped = _at_full_rate(stream, first), header.pre_skip
    else:
        notice = "an Ogg with video, or with a codec other than Vorbis and Opus; try FFmpeg"
        return Skipped(stream.size, notice)
    require_rate(encoding.sample_rate)
    require(encoding.channels, "it declares no channels")
    frames = max(page.header.granule for page in pages) - skipped
    if frames <= 0 and complete:
        raise Empty("it holds no audio")
    require(frames > 0, "no whole page of audio follows the header")
    extent: Extent = "exact" if complete else "truncated"
    return Audio(stream, payload, encoding, frames, extension, extent, playable=True)


def _page(data: View, start: int) -> _Page | None:
    raw = data.read(start, PAGE.size + 255)
    if len(raw) < PAGE.size or not raw.startswith(b"OggS\0"):
        return None
    header = PAGE.parse(raw, data, start)
    body = start + PAGE.size + header.segments
    end = body + sum(raw[PAGE.size : PAGE.size + header.segments])
    return _Page(header, start, body, end) if end <= data.size else None


def _walk(data: View, first: _Page) -> tuple[list[_Page], int, bool]:
    """The last few pages, the number of streams, and whether all of them end."""
    pages = [first]
    unfinished = {first.header.serial}
    streams = 1
    while unfinished and (page := _page(data, pages[-1].end)):
        if page.header.flags & _FIRST:
            if not pages[-1].header.flags & _FIRST or page.header.serial in unfinished:
                break  # another file
            unfinished.add(page.header.serial)
            streams += 1
        elif page.header.serial not in unfinished:
            break
        if page.header.flags & _LAST:
            unfinished.remove(page.header.serial)
        pages = [*pages[-7:], page]
    # Where a file was cut inside a page, what follows it passes for the rest of that page.
    if len(pages) > 1 and not _is_intact(data, pages[-1]):
        return pages[:-1], streams, False
    return pages, streams, not unfinished


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits of each byte reversed and no inversion."""
    blank = page[:22] + bytes(4) + page[26:]
    crc = zlib.crc32(blank.translate(_REVERSED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return crc.to_bytes(4, "big").translate(_REVERSED)


def _is_intact(data: View, page: _Page) -> bool:
    return bool(_checksum(data.read(page.start, page.end - page.start)) == page.header.crc)


def _at_full_rate(stream: View, first: _Page) -> View:
    """libsndfile decodes at the original's rate, so the header that it sees says 48,000."""
    page = bytearray(stream.read(0, first.end))
    page[first.body + 12 : first.body + 16] = _OPUS_RATE.to_bytes(4, "little")
    page[22:26] = _checksum(bytes(page))
    return join(stream, [(first.end, stream.size - first.end)], bytes(page))
