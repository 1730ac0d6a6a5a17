"""Nintendo's wave files, in which each channel is one piece: BRWAV, BNS, BCWAV, BFWAV and BWAV.

They are the effects and voices of the Wii, the 3DS, the Wii U and the Switch. vgmstream
(github.com/vgmstream/vgmstream) reads them in src/meta/bfwav.c, bns.c and bwav.c.
"""

from construct import Bytes, Int8ul, Int16ul, Int32sl, Int32ul

from carver.formats.nintendo import headers, switch_opus
from carver.formats.nintendo.headers import File
from carver.model import Encoding
from carver.parsing import blockwise, dsp_records
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, silent
from carver.sources.view import View

WII_INFO = Layout(
    "Wii wave info",
    "codec" / Int8ul * "0 8-bit PCM, 1 16-bit, 2 DSP; in BNS always DSP",
    "loops" / Int8ul * "1 if it loops",
    "channels" / Int8ul * "channel count",
    "spare" / Int8ul * "ignored",
    "rate" / Int16ul * "samples a second",
    "padding" / Int16ul * "ignored",
    "loop_start" / Int32ul * "a frame in BNS, and a nibble address in BRWAV",
    "end" / Int32ul * "likewise",
    "table_at" / Int32ul * "offset of the channels' offsets",
)
INFO = Layout(
    "wave info",
    "codec" / Int8ul * "0 8-bit PCM, 1 16-bit, 2 DSP, 3 IMA",
    "loops" / Int8ul * "1 if it loops",
    "padding" / Int16ul * "ignored",
    "rate" / Int32ul * "samples a second",
    "loop_start" / Int32ul * "first frame of the loop",
    "frames" / Int32ul * "samples a channel",
    "spare" / Int32ul * "ignored",
    "channels" / Int32ul * "channel count; their table follows",
)
BWAV = Layout(
    "BWAV header",
    "magic" / Bytes(4) * "BWAV",
    "mark" / Bytes(2) * "FF FE for little-endian",
    "version" / Int16ul * "1",
    "checksum" / Int32ul * "ignored",
    "is_prefetch" / Int16ul * "1 if this is only the start of a stream",
    "channels" / Int16ul * "channel count",
)
BWAV_CHANNEL = Layout(
    "BWAV channel",
    "codec" / Int16ul * "0 16-bit PCM, 1 DSP, 2 Opus",
    "pan" / Int16ul * "ignored",
    "rate" / Int32ul * "samples a second",
    "whole_frames" / Int32ul * "of the whole stream",
    "frames" / Int32ul * "in this file",
    "coefficients" / Bytes(32) * "for DSP",
    "whole_at" / Int32ul * "offset in the whole stream's file",
    "audio_at" / Int32ul * "offset in this file",
    "flags" / Int32ul * "ignored",
    "loop_end" / Int32sl * "-1 for no loop",
    "loop_start" / Int32sl * "first frame of the loop",
    "state" / Bytes(8) * "the first frame's header, and the history",
)
_INFO, _DATA = 0x7000, 0x7001


@reader()
def brwav(data: View, context: Context) -> Audio:
    """Also BNS, the jingle of a Wii disc or channel."""
    is_big = headers.is_big_endian(data)
    header = headers.WII_HEADER.ordered(is_big).read(data)
    file, is_bns = File(data.part(0, header.size), header.size, is_big), header.magic == b"BNS "
    file.require_block(header.info_at, b"INFO")
    base = header.info_at + 8
    info = WII_INFO.ordered(is_big).read(data, base)
    require(info.channels and info.codec < 3, "it declares no channels, or an unknown codec")
    table = base + info.table_at
    records = [base + file.number(table + 4 * n, "channel") for n in range(info.channels)]
    offsets = [header.next_at + 8 + file.number(at, "offset of its audio") for at in records]
    encoding = Encoding(headers.codec_of(info.codec, is_big), info.channels, info.rate)
    if is_bns or info.codec == 2:
        places = [base + file.number(at + 4, "offset of its coefficients") for at in records]
        encoding = dsp_records.encoding_at(data, places, info.rate, is_big)
    start, end = info.loop_start, info.end
    if not is_bns:
        start, end = dsp_records.frames_before(start), dsp_records.frames_before(end)
    audio = blockwise.planar(file.data, offsets, encoding, end)
    extension = ".bns" if is_bns else ".brwav"
    return blockwise.as_file(audio, extension, file.size, (start, end) if info.loops else None)


@reader()
def bfwav(data: View, context: Context) -> Audio:
    """Also BCWAV, which differs only in its magic."""
    file, blocks = headers.read_blocks(data)
    is_big = file.is_big_endian
    file.require_block(blocks.get(_INFO, 0), b"INFO")
    require(_DATA in blocks, "it has no DATA block")
    info, table = INFO.ordered(is_big).read(data, blocks[_INFO] + 8), blocks[_INFO] + 28
    encoding = Encoding(headers.codec_of(info.codec, is_big), info.channels, info.rate)
    blockwise.require_channels(encoding)
    records = [table + file.number(table + 8 + 8 * n, "channel") for n in range(info.channels)]
    offsets = [blocks[_DATA] + 8 + file.number(at + 4, "offset of its audio") for at in records]
    if info.codec >= 2:
        places = [at + file.number(at + 12, "offset of its decoder's state") for at in records]
        if info.codec == 2:
            encoding = dsp_records.encoding_at(data, places, info.rate, is_big)
        else:
            starts = (headers.ima_start(data.read(place, 4), is_big) for place in places)
            encoding = encoding._replace(start=sum(starts, ()))
    audio = blockwise.planar(file.data, offsets, encoding, info.frames)
    loop = (info.loop_start, info.frames) if info.loops else None
    return blockwise.as_file(audio, file.extension, file.size, loop)


@reader()
def bwav(data: View, context: Context) -> Audio | Opaque:
    is_big = headers.is_big_endian(data)
    header = BWAV.ordered(is_big).read(data)
    require(1 <= header.channels <= 32, f"it declares {header.channels:,} channels")
    rows = BWAV_CHANNEL.ordered(is_big).rows(data, BWAV.size, header.channels)
    first, offsets = rows[0], [row.audio_at for row in rows]
    tables_end = BWAV.size + len(rows) * BWAV_CHANNEL.size
    require(first.codec < 3 and min(offsets) >= tables_end, "its channel table is odd")
    if header.is_prefetch:
        return silent(data.size if context.is_own_file else max(offsets))
    if first.codec == 2:
        audio = switch_opus.side_by_side(data, offsets, first.frames)
        end = audio.stream.size
    else:
        encoding = Encoding(headers.codec_of(1, is_big), len(rows), first.rate)
        if first.codec == 1:
            places = [BWAV.size + n * BWAV_CHANNEL.size + 16 for n in range(len(rows))]
            encoding = dsp_records.encoding_at(data, places, first.rate, is_big, history_at=54)
        audio = blockwise.planar(data, offsets, encoding, first.frames)
        end = blockwise.end_of(audio)
    if not context.is_own_file:  # no size is stored, so it ends with its last channel
        audio = audio._replace(stream=data.part(0, end))
    return blockwise.as_file(audio, ".bwav", 0, (first.loop_start, first.loop_end))
