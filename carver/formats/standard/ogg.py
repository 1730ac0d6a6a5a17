"""Ogg with Vorbis or Opus: pages up to the one that ends the stream.

It is the commonest format for music in newer games. RFC 3533 defines it, and vgmstream
(github.com/vgmstream/vgmstream) reads it in meta/ogg_vorbis.c.
"""

from dataclasses import dataclass, field

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.model import Encoding, Extent
from carver.parsing import file_tags, ogg_pages, packet_lengths, text_tags
from carver.parsing.audio import Audio
from carver.parsing.checks import Damaged, Empty, Unlike, require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.ogg_pages import FIRST, LAST, MAGIC, Page, is_intact, page_at
from carver.parsing.reader import reader
from carver.problems import Code
from carver.sources.scattered import chain, join
from carver.sources.view import View
from carver.text import counted

_OPUS_RATE = 48000
_GAP = 1 << 17  # two of the largest pages
_NO_END = "No page marks the end of the stream, so it is taken to end with its last whole page."

OPUS = Layout(
    "Opus header",
    "magic" / Bytes(8) * "OpusHead",
    "version" / Int8ul * "1",
    "channels" / Int8ul * "channel count",
    "pre_skip" / Int16ul * "frames to drop at the start",
    "input_rate" / Int32ul * "of the original; Opus itself runs at 48,000",
)


@dataclass
class _Walk:
    """What following the pages has shown. A Skeleton stream does not count as a stream."""

    firsts: list[Page] = field(default_factory=list)
    ranges: list[tuple[int, int]] = field(default_factory=list)  # of the first stream's pages
    end: int = 0
    granule: int = 0
    has_end: bool = False
    is_cut: bool = False
    padding: int = 0
    lost_pages: int = 0

    def add(self, start: int, page: Page) -> None:
        if self.ranges and sum(self.ranges[-1]) == start:
            start = self.ranges.pop()[0]
        self.ranges.append((start, page.end - start))
        self.granule = max(self.granule, page.header.granule)
        self.has_end = bool(page.header.flags & LAST)


@reader()
def parse(data: View, context: Context) -> Audio:
    first = page_at(data, 0)
    require(first and first.header.flags & FIRST, "this is not the first page of a stream")
    assert first
    require(is_intact(data, first), "the first page's checksum is wrong")
    walk = _walk(data, first)
    packet = data.part(walk.firsts[0].body) if len(walk.firsts) == 1 else data.part(0, 0)
    kind, blocks, skipped = packet.read(0, 8), (0, 0), 0
    if kind.startswith(b"\1vorbis"):
        header = ogg_pages.VORBIS.read(packet)
        encoding, extension = Encoding("vorbis", header.channels, header.rate), ".ogg"
        blocks = (1 << (header.blocks & 15), 1 << (header.blocks >> 4))
    elif kind == b"OpusHead":
        header = OPUS.read(packet)
        encoding, extension = Encoding("opus", header.channels, _OPUS_RATE), ".opus"
        skipped = header.pre_skip
    else:
        raise Unlike("it is a movie, or has a codec other than Vorbis and Opus")
    require_rate(encoding.sample_rate)
    require(encoding.channels, "it declares no channels")
    payload = join(data, walk.ranges)
    origin, page, comments = _origin(payload, blocks)
    if encoding.codec == "opus":
        payload = _for_libsndfile(payload, page if origin < 0 else None, origin)
    frames = walk.granule - max(origin, 0) - skipped
    if frames <= 0 and walk.has_end:
        raise Empty("it holds no audio")
    if frames <= 0 and walk.is_cut and data.size - walk.end < _GAP // 2:
        raise Damaged("it ends before its first whole page of audio")
    require(frames > 0, "no whole page of audio follows the header")
    audio = Audio(data.part(0, walk.end), payload, encoding, frames, extension, playable=True)
    if b"=" in comments:
        pairs = text_tags.vorbis_comments(comments[7 if encoding.codec == "vorbis" else 8 :])
        audio = audio._replace(tags=text_tags.tags_of(pairs, encoding.sample_rate, frames))
    return _with_faults(audio, walk, context)


def _with_faults(audio: Audio, walk: _Walk, context: Context) -> Audio:
    extent: Extent = "exact"
    warnings = []
    if not walk.has_end and (walk.is_cut or context.open_extent == "truncated"):
        extent = "truncated"
    elif not walk.has_end:
        extent, warnings = "estimated", [_NO_END]
    if walk.lost_pages:
        audio = audio._replace(remark=Code.PAGES_LOST(counted(walk.lost_pages, "page")))
        warnings.append("Pages are missing, so the sound is shorter than its length says.")
    elif walk.padding:
        warnings.append(f"{counted(walk.padding, 'stray byte')} between the pages are skipped.")
    return audio._replace(extent=extent, warnings=(*warnings,))


def _walk(data: View, first: Page) -> _Walk:
    walk, latest = _Walk(), dict[int, Page]()  # of each stream that has not ended
    page: Page | None = first
    is_opening = True
    while page:
        serial, flags, start = page.header.serial, page.header.flags, page.start
        if flags & FIRST and (not is_opening or serial in latest):
            break  # another file
        if flags & FIRST:
            if data.read(page.body, 8) != b"fishead\0":
                walk.firsts.append(page)
        elif serial not in latest:
            break
        is_opening = bool(flags & FIRST)
        is_sound = bool(walk.firsts) and serial == walk.firsts[0].header.serial
        lost = page.header.sequence - latest[serial].header.sequence - 1 if serial in latest else 0
        if is_sound and len(latest) == 1 and not flags & LAST:
            page = ogg_pages.skip_plain_pages(data, page)
        # Where a file was cut inside a page, what follows it passes for the rest of that page.
        is_whole = data.read(page.end, 5) == MAGIC and not flags & LAST
        is_whole = is_whole or is_intact(data, page)
        if is_whole:
            latest[serial], walk.end = page, page.end
            if is_sound:
                walk.add(start, page)
                walk.lost_pages += max(lost, 0)
            if flags & LAST:
                del latest[serial]
        if not latest or (walk.has_end and len(walk.firsts) == 1 and not page_at(data, walk.end)):
            break
        page = _next_page(data, walk, latest, is_whole)
    return walk


def _next_page(data: View, walk: _Walk, latest: dict[int, Page], may_adjoin: bool) -> Page | None:
    """The page at the walk's end, or the next good one of these streams past a gap."""
    if may_adjoin and (page := page_at(data, walk.end)):
        return page
    raw = data.read(walk.end, 6)
    walk.is_cut = bool(raw) and MAGIC.startswith(raw[:5]) and raw[5:] != b"\2"
    start = file_tags.after_zeros(data, walk.end)
    window, at = data.read(start, _GAP), -1 + walk.is_cut
    while (at := window.find(MAGIC, at + 1)) >= 0:
        if (page := page_at(data, start + at)) and is_intact(data, page):
            before = latest.get(page.header.serial)
            if not before or page.header.flags & FIRST:
                return None
            if page.header.sequence <= before.header.sequence:
                return None
            walk.padding += page.start - walk.end
            walk.is_cut = False
            return page
    return None


def _origin(payload: View, blocks: tuple[int, int]) -> tuple[int, Page | None, bytes]:
    """The position at which the sound starts, which may be late, its first page, and its tags."""
    headers, seen = 3 if any(blocks) else 2, list[bytes]()
    for page, ended in ogg_pages.packets(payload, ogg_pages.pages(payload)):
        seen += ended
        if len(seen) > headers and page.header.granule > 0:
            if not any(blocks):
                frames = sum(map(packet_lengths.opus_frames, seen[headers:]))
            elif modes := packet_lengths.vorbis_modes(seen[2]):
                frames = packet_lengths.vorbis_frames(seen[headers:], modes, blocks)
            else:
                break
            origin = page.header.granule - frames
            return max(origin, 0) if page.header.flags & LAST else origin, page, seen[1]
        if len(seen) > 4096:
            break
    return 0, None, b"".join(seen[1:2])


def _for_libsndfile(payload: View, early: Page | None, origin: int) -> View:
    """It decodes Opus at the original's rate, and refuses a first position that is too early."""
    first = next(ogg_pages.pages(payload))
    parts: list[View | bytes] = [_patched(payload, first, first.body + 12, _OPUS_RATE, 4)]
    if early:
        parts.append(payload.part(first.end, early.start - first.end))
        parts.append(_patched(payload, early, early.start + 6, early.header.granule - origin, 8))
    return chain(*parts, payload.part((early or first).end))


def _patched(data: View, page: Page, at: int, value: int, size: int) -> bytes:
    before, after = (
        data.read(page.start, at - page.start),
        data.read(at + size, page.end - at - size),
    )
    return ogg_pages.sealed(before + value.to_bytes(size, "little") + after)
