"""The DS's sounds: a wave (SWAV), a bank of waves (SWAR), a stream (STRM) and a sequence (SSEQ).

Most DS games keep them in an SDAT. vgmstream (github.com/vgmstream/vgmstream) reads the waves in
src/meta/swav.c and the stream in nds_strm.c.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.codecs.catalog import frame_count
from carver.formats.nintendo.headers import ima_start
from carver.model import Encoding
from carver.parsing import blockwise
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.blockwise import Block, Blockwise
from carver.parsing.checks import Rejected, require, require_decodable
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, bank
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "DS file header",
    "magic" / Bytes(4) * "the kind of file",
    "mark" / Bytes(4) * "the byte order and the version",
    "size" / Int32ul * "bytes of the file",
    "header_size" / Int16ul * "16, or 64 in an SDAT",
    "blocks" / Int16ul * "how many follow",
)
WAVE = Layout(
    "DS wave",
    "codec" / Int8ul * "0 8-bit PCM, 1 16-bit, 2 IMA",
    "loops" / Int8ul * "1 if it loops",
    "rate" / Int16ul * "samples a second",
    "timer" / Int16ul * "the rate, as the hardware takes it",
    "loop_start" / Int16ul * "in units of 4 bytes",
    "loop_size" / Int32ul * "the rest, in the same units",
)
STREAM = Layout(
    "STRM info",
    "codec" / Int8ul * "0 8-bit PCM, 1 16-bit, 2 IMA",
    "loops" / Int8ul * "1 if it loops",
    "channels" / Int16ul * "channel count",
    "rate" / Int16ul * "samples a second",
    "timer" / Int16ul * "the rate, as the hardware takes it",
    "loop_start" / Int32ul * "first frame of the loop",
    "frames" / Int32ul * "samples a channel",
    "audio_at" / Int32ul * "in the file",
    "blocks" / Int32ul * "of each channel",
    "block_size" / Int32ul * "bytes",
    "block_frames" / Int32ul * "samples",
    "last_size" / Int32ul * "bytes of the last block",
)
_CODECS = ("pcm_s8", "pcm_s16le", "adpcm_ima_ws")
_IMA, _IMA_START = 2, 4
_CONTENT_AT, _WAVE_COUNT_AT = 24, 56


@reader()
def swav(data: View, context: Context) -> Audio:
    size = HEADER.read(data).size
    audio = _wave(data.part(_CONTENT_AT))
    return audio._replace(stream=data.part(0, max(size, _CONTENT_AT + audio.stream.size)))


@reader()
def swar(data: View, context: Context) -> Index:
    size = HEADER.read(data).size
    count = number_at(data, _WAVE_COUNT_AT, Int32ul, "waves")
    audios, remarks = [], []
    for number, offset in enumerate(array_at(data, _WAVE_COUNT_AT + 4, Int32ul, count, "offsets")):
        try:
            audio = _wave(data.part(0, size).part(offset))
        except Rejected as reason:
            require(not context.in_blob, str(reason))
            remarks.append(Code.SOUND_LEFT_OUT(f"wave {number}", str(reason)))
            continue
        own = audio.stream.size + 8  # `carve` writes each wave as a SWAV
        header = struct.pack("<8sIHH4sI", b"SWAV\xff\xfe\0\1", own + 16, 16, 1, b"DATA", own)
        audios.append(audio._replace(header=header))
    return bank(data, context, audios, size, remarks[:100])


def _wave(data: View) -> Audio:
    wave = WAVE.read(data)
    require(wave.codec < len(_CODECS), f"its codec is {wave.codec}")
    encoding = Encoding(_CODECS[wave.codec], 1, wave.rate)
    require_decodable(encoding)
    size, skip = 4 * (wave.loop_start + wave.loop_size), _IMA_START if wave.codec == _IMA else 0
    stream = data.part(0, WAVE.size + size)
    if skip:
        encoding = encoding._replace(start=ima_start(data.read(WAVE.size, skip)))
    payload = stream.part(WAVE.size + skip)
    frames = frame_count(encoding, payload.size)
    require(frames, "it holds no audio")
    start = frame_count(encoding, max(4 * wave.loop_start - skip, 0))
    tags = loop_tags(start, frames, None) if wave.loops else {}
    audio = Audio(stream, payload, encoding, frames, ".swav", tags=tags)
    return blockwise.cut_short(audio) if stream.size < WAVE.size + size else audio


@dataclass(frozen=True)
class _ImaBlocks(Blockwise):
    """Each block begins with its decoder's state."""

    turns: blockwise.Turns

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        for block in self.turns.blocks(payload, encoding, frames):
            start = sum(map(ima_start, block.parts), ())
            parts = [part[_IMA_START:] for part in block.parts]
            yield Block(parts, 2 * len(parts[-1]), encoding._replace(start=start))


@reader(shares_extension=True)
def strm(data: View, context: Context) -> Audio:
    file_size, info = HEADER.read(data).size, STREAM.read(data, _CONTENT_AT)
    require(info.codec < len(_CODECS) and info.blocks, "its codec is unknown, or it is empty")
    encoding = Encoding(_CODECS[info.codec], info.channels & 255, info.rate)
    size = (info.blocks - 1) * info.block_size + info.last_size
    turns = blockwise.Turns(info.block_size, size)
    audio = blockwise.in_turns(data.part(0, file_size), info.audio_at, turns, encoding, info.frames)
    if info.codec == _IMA:
        assert audio.payload
        frames, size = info.frames, audio.payload.size // encoding.channels
        if size < turns.channel_size:
            frames = size // info.block_size * 2 * max(info.block_size - _IMA_START, 0)
        audio = blockwise.described(
            audio.stream, audio.payload, encoding, info.frames, frames, _ImaBlocks(turns)
        )
    loop = (info.loop_start, info.frames) if info.loops else None
    return blockwise.as_file(audio, ".strm", file_size, loop)


@reader()
def sseq(data: View, context: Context) -> Audio:
    """Sequenced music, which is copied."""
    size = HEADER.read(data).size
    require(size > _CONTENT_AT and (size <= data.size or not context.in_blob), "its size is odd")
    audio = Audio(data.part(0, size), None, Encoding("sseq", 0, 0), None, ".sseq", playable=True)
    return blockwise.cut_short(audio) if size > data.size else audio
