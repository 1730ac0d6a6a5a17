"""Wwise's Vorbis, whose headers and packets are stripped of all that the engine can assume.

vgmstream describes the three generations of its `vorb` data in src/meta/wwise.c.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.decode.rewrapping import Framing, VorbisPackets
from carver.errors import DecodeError
from carver.parsing import ogg_pages, riff
from carver.parsing.audio import Audio, Rewrap, undecodable
from carver.parsing.checks import require
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.sources.view import Memory, View
from carver.workers.isolation import isolated

_IN_FORMAT = 0x18
_WITH_POSITIONS, _WITH_HEADERS = (0x32, 0x34), (0x28, 0x2C)  # the sizes of older vorb chunks
_OLD_CODEBOOKS = "its Vorbis needs Wwise's codebooks of before 2012 (try vgmstream or ww2ogg)"
_NO_LIBRARY = "Wwise's Vorbis needs the package wem2ogg, which this platform lacks (try vgmstream)"
_SURROUND = "Its channels are in Wwise's order, so a player may swap the centre and the sides."


VORB = Layout(
    "Vorbis data",
    "frames" / Int32ul * "samples a channel",
    "loop" / Bytes(12) * "where the loop's packets lie",
    "setup_at" / Int32ul * "offset of the setup in the data",
    "audio_at" / Int32ul * "offset of the first packet in the data",
)
OLD_VORB = Layout(
    "vorb chunk",
    "frames" / Int32ul * "samples a channel",
    "loop" / Bytes(20) * "where the loop's packets lie",
    "setup_at" / Int32ul * "offset of the setup in the data",
    "audio_at" / Int32ul * "offset of the first packet in the data",
)
BLOCKS = Layout(
    "Vorbis block sizes",
    "limits" / Bytes(16) * "largest packet, memory needed and the setup's id",
    "short" / Int8ul * "as a power of two",
    "long" / Int8ul * "as a power of two",
)


def metadata_size(wave: riff.Wave) -> int:
    """Gears of War 4 and 5 put data of their own before the audio, and say so in a chunk."""
    chunk = wave.form.chunks.get(b"meta")
    if chunk is None or chunk.size < 8:
        return 0
    return number_at(chunk, 4, Int32ul, "metadata size", wave.is_big_endian)


def describe(audio: Audio, wave: riff.Wave) -> Audio:
    block, body = wave.form.chunks.get(b"vorb") or wave.format.part(_IN_FORMAT), wave.body
    is_big = wave.is_big_endian
    is_old = b"vorb" in wave.form.chunks and block.size in (*_WITH_POSITIONS, *_WITH_HEADERS)
    cursor = Cursor(block, 0, is_big)
    vorb = cursor.read(OLD_VORB if is_old else VORB)
    require(vorb.frames, "it declares no length")
    setup_at = vorb.setup_at + metadata_size(wave)
    require(setup_at < vorb.audio_at < body.size, "no audio follows its setup")
    channels = audio.encoding.channels
    audio = audio._replace(
        encoding=audio.encoding._replace(codec="vorbis"),
        frames=vorb.frames,
        payload=body.part(vorb.audio_at),
        warnings=(*audio.warnings, _SURROUND) if channels > 2 else audio.warnings,
    )
    if is_old and block.size in _WITH_HEADERS:
        return audio._replace(rewrap=_standard(body.part(setup_at), is_big))
    blocks = cursor.read(BLOCKS)
    require(6 <= blocks.short <= blocks.long <= 13, "its block sizes are impossible")
    framing = (6 if is_old else 2, 2, is_big, False)
    size = number_at(body, setup_at, Int16ul, "setup size", is_big)
    if not _has_library():
        return undecodable(audio, _NO_LIBRARY)
    setup = body.read(setup_at + framing[0], size)
    return audio._replace(rewrap=_stripped(setup, channels, blocks.short, blocks.long, framing))


def _standard(headers: View, is_big_endian: bool) -> VorbisPackets:
    """The oldest files keep all three headers."""
    cursor, packets = Cursor(headers, 0, is_big_endian), []
    for _ in range(3):
        size = cursor.number(Int32ul, "packet size")
        cursor.skip(4, "packet position")
        packets.append(headers.read(cursor.position, min(size, 1 << 16)))
        cursor.position += size
    require(len(packets[0]) >= 30 and packets[2].startswith(b"\5vorbis"), "its headers are damaged")
    return VorbisPackets(packets[2], packets[0][28], (8, 4, is_big_endian, False))


@cache
def _has_library() -> bool:
    from importlib.util import find_spec

    return find_spec("wem2ogg") is not None


@lru_cache(maxsize=256)
def _stripped(setup: bytes, channels: int, short: int, long: int, framing: Framing) -> Stripped:
    """A game has few setups, so its sounds need not each hold a copy."""
    return Stripped(setup, channels, short, long, framing)


@dataclass(frozen=True)
class Stripped(Rewrap):
    setup: bytes
    channels: int
    short: int
    long: int
    framing: Framing
    extension: str = field(default=".ogg", kw_only=True)

    is_ready = False

    def load(self) -> None:
        from carver.decode import ogg_packets

        ogg_packets.load(is_vorbis=True)

    def ready(self, audio: Audio) -> Rewrap:
        if self not in _restored:
            _restored[self] = next(iter([*isolated(_restore, self, audio)]))
        return _restored[self]

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        return self.ready(audio).pieces(audio)


_restored: dict[Stripped, VorbisPackets] = {}


def _restore(stripped: Stripped, audio: Audio) -> Iterator[VorbisPackets]:
    """wem2ogg is slow, so it is given only the setup, for which it has the codebooks."""
    import wem2ogg

    try:
        ogg = Memory(wem2ogg.wem_to_ogg(_smallest_wem(stripped))).view()
    except (ValueError, RuntimeError) as error:
        raise DecodeError(_OLD_CODEBOOKS) from error
    packets = [each for _, ended in ogg_pages.packets(ogg, ogg_pages.pages(ogg)) for each in ended]
    is_stripped = stripped.framing[0] == 2 and stripped.short != stripped.long
    exponents = stripped.short | stripped.long << 4
    rewrap = VorbisPackets(b"".join(packets[2:3]), exponents, stripped.framing, is_stripped)
    _require_playable(rewrap, audio)
    yield rewrap


def _smallest_wem(stripped: Stripped) -> bytes:
    body = struct.pack("<H", len(stripped.setup)) + stripped.setup + b"\1\0\0"
    block = struct.pack("<HHI8xH6xI16xI16x", 0xFFFF, stripped.channels, 48000, 48, 1, len(body) - 3)
    block += bytes([stripped.short, stripped.long])
    chunks = struct.pack("<4s4sI", b"WAVE", b"fmt ", len(block)) + block
    chunks += struct.pack("<4sI", b"data", len(body)) + body
    return struct.pack("<4sI", b"RIFF", len(chunks)) + chunks


def _require_playable(rewrap: VorbisPackets, audio: Audio) -> None:
    """With the wrong codebooks wem2ogg raises nothing, and gives a setup that no decoder takes."""
    import io

    from carver.decode import sndfile

    assert audio.payload
    start = audio._replace(payload=audio.payload.part(0, 1 << 14), extent="truncated")
    try:
        file = io.BytesIO(b"".join(rewrap.pieces(start)))
        with closing(sndfile.decode(file, audio.encoding, None, False)) as pieces:  # type: ignore[type-var]
            list(islice(pieces, 1))
    except DecodeError as error:
        raise DecodeError(_OLD_CODEBOOKS) from error
