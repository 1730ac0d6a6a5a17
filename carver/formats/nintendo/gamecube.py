"""The GameCube's streams of blocks: AST, HAL's HPS, and the sound of THP movies.

Twilight Princess uses AST, Super Smash Bros. Melee HPS, and most games THP. vgmstream
(github.com/vgmstream/vgmstream) reads them in src/meta/ast.c, halpst.c and thp.c.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from construct import Bytes, Int16sb, Int16ul, Int32sb, Int32ub, Int32ul

from carver.codecs.catalog import frame_count
from carver.model import Encoding
from carver.parsing import blockwise, dsp_records
from carver.parsing.audio import Audio
from carver.parsing.blockwise import Block, Blockwise, one_channel
from carver.parsing.checks import Damaged, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, silent
from carver.sources.view import View

AST = Layout(
    "AST header",
    "magic" / Bytes(4) * "STRM, or MRTS in the Switch's ports",
    "size" / Int32ul * "bytes after the 64 of this header",
    "codec" / Bytes(2) * "00 00 AFC, 00 01 16-bit PCM",
    "bits" / Int16ul * "16",
    "channels" / Int16ul * "channel count",
    "loops" / Int16ul * "0xFFFF if it loops",
    "rate" / Int32ul * "samples a second",
    "frames" / Int32ul * "samples a channel",
    "loop_start" / Int32ul * "first frame of the loop",
    "loop_end" / Int32ul * "the frame after it",
)
AST_BLOCK = Layout(
    "AST block", "magic" / Bytes(4) * "BLCK", "size" / Int32ul * "bytes of each channel"
)
HPS = Layout(
    "HPS header",
    "magic" / Bytes(8) * "HALPST",
    "rate" / Int32ub * "samples a second",
    "channels" / Int32ub * "56 bytes follow for each",
)
HPS_BLOCK = Layout(
    "HPS block",
    "size" / Int32ub * "bytes of all channels",
    "last_nibble" / Int32ub * "address of the last sample",
    "next" / Int32sb * "offset of the next block, or of the loop's; -1 at the end",
)
THP = Layout(
    "THP header",
    "magic" / Bytes(4) * "THP",
    "version" / Int32ub * "0x10000 or 0x11000",
    "largest_frame" / Int32ub * "bytes",
    "most_samples" / Int32ub * "in one frame; 0 without sound",
    "frame_rate" / Bytes(4) * "ignored",
    "count" / Int32ub * "frames of the movie",
    "first_size" / Int32ub * "bytes of the first frame",
    "data_size" / Int32ub * "bytes of all frames",
    "components_at" / Int32ub * "offset of the list of tracks",
    "offsets_at" / Int32ub * "ignored",
    "first_at" / Int32ub * "offset of the first frame",
)
THP_FRAME = Layout(
    "THP frame",
    "next_size" / Int32ub * "bytes of the next frame",
    "previous_size" / Int32ub * "ignored",
    "picture_size" / Int32ub * "bytes",
    "audio_size" / Int32ub * "bytes",
)
THP_SOUND = Layout(
    "THP sound",
    "size" / Int32ub * "bytes of each channel",
    "frames" / Int32ub * "samples a channel; coefficients and histories follow",
)
_AST_HEADER, _BLOCK_HEADER, _HPS_HEADER, _THP_SOUND_HEADER = 64, 32, 128, 80
_THP_AUDIO = 1


def _channels(data: View, start: int, size: int, count: int) -> list[bytes]:
    return [data.read(start + channel * size, size) for channel in range(count)]


@dataclass(frozen=True)
class _AstBlocks(Blockwise):
    is_big_endian: bool

    def places(self, body: View, channels: int) -> Iterator[tuple[int, int]]:
        """Where the audio of each whole block begins, and its size for one channel."""
        position, layout = 0, AST_BLOCK.ordered(self.is_big_endian)
        while position + _BLOCK_HEADER < body.size:
            block, start = layout.read(body, position), position + _BLOCK_HEADER
            position = start + block.size * channels
            if block.magic not in (b"BLCK", b"KCLB") or not block.size or position > body.size:
                return
            yield start, block.size

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        for start, size in self.places(payload, encoding.channels):
            parts = _channels(payload, start, size, encoding.channels)
            yield Block(parts, frame_count(one_channel(encoding), size))


@reader(shares_extension=True)
def ast(data: View, context: Context) -> Audio:
    is_big = data.read(0, 4) == b"STRM"
    header = AST.ordered(is_big).read(data)
    size = _AST_HEADER + header.size
    require(header.codec in (b"\0\0", b"\0\1", b"\1\0"), "its codec is unknown")
    codec = "pcm_s16be" if any(header.codec) else "adpcm_afc"
    encoding, layout = Encoding(codec, header.channels, header.rate), _AstBlocks(is_big)
    blockwise.require_channels(encoding)
    body, mono = data.part(_AST_HEADER, header.size), one_channel(encoding)
    present = sum(frame_count(mono, each) for _, each in layout.places(body, header.channels))
    audio = blockwise.described(data.part(0, size), body, encoding, header.frames, present, layout)
    loop = (header.loop_start, header.loop_end) if header.loops else None
    return blockwise.as_file(audio, ".ast", size, loop)


@dataclass(frozen=True)
class _HpsBlocks(Blockwise):
    def places(self, body: View, channels: int) -> Iterator[tuple[int, Any, int]]:
        """Each whole block's offset in the body, its header and its frames."""
        position = 0
        while position + _BLOCK_HEADER <= body.size:
            block = HPS_BLOCK.read(body, position)
            end = position + _BLOCK_HEADER + block.size
            if end > body.size:
                return
            stated = dsp_records.frames_before(block.last_nibble) + 1
            yield position, block, min(stated, block.size // channels // 8 * 14)
            if block.next - _HPS_HEADER < end:
                return
            position = block.next - _HPS_HEADER

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        channels = encoding.channels
        for position, block, count in self.places(payload, channels):
            start = position + _BLOCK_HEADER
            yield Block(_channels(payload, start, block.size // channels, channels), count)


@reader()
def hps(data: View, context: Context) -> Audio:
    """The header's length is in no reliable unit, so the blocks are added up."""
    header, layout = HPS.read(data), _HpsBlocks()
    require(1 <= header.channels <= 2, f"it declares {header.channels:,} channels")
    places = [32 + 56 * channel for channel in range(header.channels)]
    encoding = dsp_records.encoding_at(data, places, header.rate, True)
    blockwise.require_channels(encoding)
    frames, end, link, starts = 0, 0, 0, dict[int, int]()
    for position, block, count in layout.places(data.part(_HPS_HEADER), header.channels):
        starts[_HPS_HEADER + position] = frames
        frames, link = frames + count, block.next
        end = _HPS_HEADER + position + _BLOCK_HEADER + block.size
    require(frames, "it ends before its first whole block")
    stream = data.part(0, end)
    audio = blockwise.described(stream, stream.part(_HPS_HEADER), encoding, frames, frames, layout)
    loop = (starts[link], frames) if link in starts else None
    return blockwise.as_file(audio, ".hps", link + 1 if link >= end else end, loop)


@dataclass(frozen=True)
class _ThpFrames(Blockwise):
    count: int
    first_size: int

    def places(self, body: View) -> Iterator[tuple[View, Any, int]]:
        """Each whole frame's sound, that sound's header, and where the frame ends."""
        position, size = 0, self.first_size
        for _ in range(self.count):
            if not THP_FRAME.size < size <= body.size - position:
                return
            frame = THP_FRAME.read(body, position)
            sound = body.part(position, size).part(THP_FRAME.size + frame.picture_size)
            position, size = position + size, frame.next_size
            if sound.size < _THP_SOUND_HEADER:
                return
            yield sound, THP_SOUND.read(sound), position

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        channels = encoding.channels
        for sound, header, _ in self.places(payload):
            signed = array_at(sound, THP_SOUND.size, Int16sb, 36, "coefficients and histories")
            restart = encoding._replace(coefficients=signed[: 16 * channels], start=signed[32:])
            parts = _channels(sound, _THP_SOUND_HEADER, header.size, channels)
            yield Block(parts, header.frames, restart)


@reader()
def thp(data: View, context: Context) -> Audio | Opaque:
    header = THP.read(data)
    require(THP.size <= header.components_at < header.first_at, "its header is odd")
    kinds = data.read(header.components_at + 4, 16)
    if not header.most_samples or _THP_AUDIO not in kinds:
        return silent(min(header.first_at + header.data_size, data.size))
    picture_size = 12 if header.version == 0x11000 else 8
    record_at = header.components_at + 20 + picture_size * kinds.index(_THP_AUDIO)
    channels, rate = array_at(data, record_at, Int32ub, 2, "channels and rate")
    encoding = Encoding("adpcm_thp", channels, rate)
    require(channels <= 2, f"it declares {channels:,} channels")
    blockwise.require_channels(encoding)
    layout, frames, whole, end = _ThpFrames(header.count, header.first_size), 0, 0, 0
    for _, sound, frame_end in layout.places(data.part(header.first_at)):
        frames, whole, end = frames + min(sound.frames, 2 * sound.size), whole + 1, frame_end
    if not frames and context.is_own_file:
        raise Damaged("it ends before its first whole frame")
    stream = data.part(0, header.first_at + end)
    audio = blockwise.described(
        stream, stream.part(header.first_at), encoding, frames, frames, layout
    )
    return blockwise.as_file(audio, ".thp", stream.size + (whole < header.count), None)
