"""BRSTM, BCSTM and BFSTM: the streamed music of the Wii, the 3DS, the Wii U and the Switch.

Nearly all of Nintendo's own games use them. vgmstream (github.com/vgmstream/vgmstream) reads them
in src/meta/brstm.c, bcstm.c and bfstm.c.
"""

from typing import Any

from construct import Int8ul, Int16ul, Int32ul

from carver.formats.nintendo import headers
from carver.formats.nintendo.headers import File
from carver.model import Encoding
from carver.parsing import blockwise, dsp_records
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, no_decoder, silent
from carver.sources.view import View

_FORM = (
    "codec" / Int8ul * "0 8-bit PCM, 1 16-bit, 2 DSP, 3 IMA",
    "loops" / Int8ul * "1 if it loops",
    "channels" / Int8ul * "of all its tracks together",
    "spare" / Int8ul * "ignored",
)
_LENGTH = (
    "loop_start" / Int32ul * "first frame of the loop",
    "frames" / Int32ul * "samples a channel",
)
_BLOCKS = (
    "blocks" / Int32ul * "of each channel",
    "block_size" / Int32ul * "bytes",
    "block_frames" / Int32ul * "samples",
    "last_size" / Int32ul * "bytes of the last block",
    "last_frames" / Int32ul * "its samples",
    "last_padded" / Int32ul * "its bytes with padding",
)
WII_INFO = Layout(
    "BRSTM stream info",
    *_FORM,
    "rate" / Int16ul * "samples a second",
    "padding" / Int16ul * "ignored",
    *_LENGTH,
    "audio_at" / Int32ul * "in the file",
    *_BLOCKS,
)
INFO = Layout("stream info", *_FORM, "rate" / Int32ul * "samples a second", *_LENGTH, *_BLOCKS)
_INFO, _SEEK, _DATA, _PREFETCH = 0x4000, 0x4001, 0x4002, 0x4004


@reader()
def brstm(data: View, context: Context) -> Audio:
    is_big = headers.is_big_endian(data)
    header = headers.WII_HEADER.ordered(is_big).read(data)
    file = File(data.part(0, header.size), header.size, is_big)
    is_early = header.version == b"\0\1" and data.read(header.info_at, 4) != b"HEAD"
    head_at = number_at(data, 12, Int16ul, "offset of HEAD", is_big) if is_early else header.info_at
    file.require_block(head_at, b"HEAD")
    base = head_at + 8
    info_at = base if is_early else base + file.number(base + 4, "offset of the stream info")
    info = WII_INFO.ordered(is_big).read(data, info_at)
    require(info.codec < 3, f"its codec is {info.codec}")
    places = []
    for channel in range(info.channels if info.codec == 2 else 0):
        if is_early:
            places.append(head_at + 56 + 48 * channel)
        else:
            table = base + file.number(base + 20, "offset of the channel table")
            record = base + file.number(table + 8 + 8 * channel, "offset of a channel")
            places.append(base + file.number(record + 4, "offset of its coefficients"))
    return _audio(file, info, info.audio_at, places)


@reader()
def bfstm(data: View, context: Context) -> Audio | Opaque:
    """Also BCSTM, which differs only in its magic."""
    file, blocks = headers.read_blocks(data)
    file.require_block(blocks.get(_INFO, 0), b"INFO")
    if _PREFETCH in blocks:  # only the start of a stream that is whole in another file
        return silent(file.data.size)
    require(_DATA in blocks, "it has no DATA block")
    base = blocks[_INFO] + 8
    info_at = base + file.number(base + 4, "offset of the stream info")
    info = INFO.ordered(file.is_big_endian).read(data, info_at)
    if info.codec == 2 and data.read(0, 4) == b"CSTM" and _SEEK in blocks:
        tag = data.read(blocks[_SEEK], 4)
        if len(tag) == 4 and tag != b"SEEK":
            return no_decoder(file.data.size, "a BCSTM in Camelot's own IMA")
    table, places = base + file.number(base + 20, "offset of the channel table"), []
    for channel in range(info.channels if info.codec >= 2 else 0):
        record = table + file.number(table + 8 + 8 * channel, "offset of a channel")
        places.append(record + file.number(record + 4, "offset of its decoder's state"))
    audio_at = blocks[_DATA] + 8 + file.number(info_at + 52, "offset of the audio")
    return _audio(file, info, audio_at, places)


def _audio(file: File, info: Any, audio_at: int, places: list[int]) -> Audio:
    data, is_big = file.data, file.is_big_endian
    encoding = Encoding(headers.codec_of(info.codec, is_big), info.channels, info.rate)
    if encoding.codec == "adpcm_thp":
        encoding = dsp_records.encoding_at(data, places, info.rate, is_big)
    elif places:
        starts = (headers.ima_start(data.read(place, 4), is_big) for place in places)
        encoding = encoding._replace(start=sum(starts, ()))
    require(info.blocks, "it declares no audio")
    size = (info.blocks - 1) * info.block_size + (info.last_padded or info.block_size)
    turns = blockwise.Turns(info.block_size, size)
    audio = blockwise.in_turns(data, audio_at, turns, encoding, info.frames)
    loop = (info.loop_start, info.frames) if info.loops else None
    return blockwise.as_file(audio, file.extension, file.size, loop)
