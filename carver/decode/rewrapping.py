"""A bank's Vorbis or Opus packets as an ordinary Ogg, without decoding them."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from carver.errors import DecodeError
from carver.model import Tags
from carver.parsing.audio import Audio, Rewrap
from carver.parsing.ogg_pages import FIRST
from carver.parsing.packet_lengths import vorbis_modes
from carver.sources.view import View

# The bytes before each packet, those of them that are its size, their order, and whether 0 ends.
Framing = tuple[int, int, bool, bool]

OPUS_RATE = 48000
# For each channel count: how many of its streams are stereo, and which channel is which.
_OPUS_LAYOUTS = {3: (1, "021"), 4: (2, "0123"), 5: (2, "04123"), 6: (2, "041235")}
_OPUS_LAYOUTS |= {7: (3, "0412356"), 8: (3, "06123457")}


@dataclass(frozen=True)
class VorbisPackets(Rewrap):
    setup: bytes
    block_exponents: int  # as the first header has them
    framing: Framing
    is_stripped: bool = False
    extension: str = field(default=".ogg", kw_only=True)

    def load(self) -> None:
        from carver.decode import ogg_packets

        ogg_packets.load(is_vorbis=True)

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        from carver.decode import ogg_packets

        assert audio.payload
        encoding, exponents = audio.encoding, self.block_exponents
        if not (modes := vorbis_modes(self.setup)):
            raise DecodeError("its Vorbis setup is damaged")
        first = struct.pack(
            "<7s4xBI12xBB", b"\1vorbis", encoding.channels, encoding.sample_rate, exponents, 1
        )
        headers, count = _header_pages(
            first, b"\3vorbis" + _comments(audio.tags) + b"\1", self.setup
        )
        vorbis = ogg_packets.Vorbis(
            modes, (1 << (exponents & 15), 1 << (exponents >> 4)), self.is_stripped
        )
        windows = ogg_packets.framed(audio.payload.read, ogg_packets.Framing(*self.framing))
        pages = ogg_packets.pages(windows, vorbis, audio.frames or 0, count)
        return _joined(headers, pages, audio.frames or 0, audio)


@dataclass(frozen=True)
class OpusPackets(Rewrap):
    pre_skip: int
    framing: Framing
    family: int = 0
    sizes: View | None = None  # a table of them, where the packets have no framing
    mapping: bytes = b""  # the streams, the stereo ones and each channel's, if not the usual
    extension: str = field(default=".opus", kw_only=True)

    def load(self) -> None:
        from carver.decode import ogg_packets

        ogg_packets.load(is_vorbis=False)

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        from carver.decode import ogg_packets

        assert audio.payload
        channels, framing = audio.encoding.channels, ogg_packets.Framing(*self.framing)
        family = self.family or (channels > 2)
        family = 255 if family == 1 and channels not in _OPUS_LAYOUTS and channels > 2 else family
        first = struct.pack(
            "<8sBBHI2xB", b"OpusHead", 1, channels, self.pre_skip, OPUS_RATE, family
        )
        if family and self.mapping:
            first += self.mapping
        elif family == 1:
            pairs, order = _OPUS_LAYOUTS.get(channels, (channels - 1, "01"[:channels]))
            first += bytes([channels - pairs, pairs, *map(int, order)])
        elif family:
            first += bytes([channels, 0, *range(channels)])
        headers, count = _header_pages(first, b"OpusTags" + _comments(audio.tags))
        windows = ogg_packets.framed(audio.payload.read, framing)
        if self.sizes:
            table = self.sizes.read(0, self.sizes.size)
            windows = ogg_packets.listed(audio.payload.read, table, framing.is_big_endian)
        end = (audio.frames or 0) + self.pre_skip
        return _joined(headers, ogg_packets.pages(windows, None, end, count), end, audio)


def loop_comments(tags: Tags) -> bytes:
    start, end = int(tags["loop_start"]), int(tags["loop_end"])
    lines = (b"LOOPSTART=%d" % start, b"LOOPLENGTH=%d" % (end - start))
    return b"".join(struct.pack("<I", len(line)) + line for line in lines)


def _comments(tags: Tags) -> bytes:
    loop = loop_comments(tags) if "loop_end" in tags else b""
    return struct.pack("<I6sI", 6, b"carver", 2 if loop else 0) + loop


@lru_cache(maxsize=32)
def _header_pages(first: bytes, *others: bytes) -> tuple[bytes, int]:
    """The pages, and how many they are."""
    from carver.decode.ogg_packets import lay_out

    rest, count = lay_out(others, 0, 0, 1)
    return lay_out([first], 0, FIRST, 0)[0] + rest, count


def _joined(headers: bytes, pages: Iterator[bytes], end: int, audio: Audio) -> Iterator[bytes]:
    if not (last := next(pages, b"")):
        raise DecodeError(f"the {audio.encoding.codec} data holds no whole packet")
    yield headers + last
    for last in pages:
        yield last
    at = len(last)
    while (at := last.rfind(b"OggS\0\4", 0, at)) >= 0 and last[at + 14 : at + 18] != b"\1\0\0\0":
        pass
    reached = int.from_bytes(last[at + 6 : at + 14], "little") if at >= 0 else end
    # A header may count one block more than its packets give.
    if end - reached > 8192 and audio.extent != "truncated":
        raise DecodeError(f"its packets end after {reached:,} of its {end:,} frames")
