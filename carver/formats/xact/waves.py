"""One wave of an XACT wave bank: its codec, which depends on the bank's version, and its loop.

vgmstream's src/meta/xwb.c names the games that bend each rule here.
"""

import struct
from typing import NamedTuple

from construct import Int32ul

from carver.codecs.catalog import CODECS, stream_frames
from carver.model import Encoding
from carver.parsing import dsp_records, wave_headers
from carver.parsing.audio import Audio, headerless, lacking_codec, loop_tags, trimmed
from carver.parsing.checks import require, require_count, require_decodable
from carver.parsing.cursor import Cursor
from carver.sources.scattered import Interleaved, chain
from carver.sources.view import View

_NO_LOOP = 8
_BYTE_RATES = (12000, 24000, 4000, 6000, 8000, 20000, 2500)
_PACKET_SIZES = (
    *(929, 1487, 1280, 2230, 8917, 8192, 4459, 5945, 2304),
    *(1536, 1485, 1008, 2731, 4096, 6827, 5462, 1280),
)
_ATRAC3_BLOCKS = (0x60, 0x98, 0xC0)
_ATRAC3_DELAY = 1024  # the bank does not state it, so this is the value that vgmstream assumes
_ASF = b"\x30\x26\xb2\x75"


class Bank(NamedTuple):
    version: int
    is_big_endian: bool
    is_techland: bool
    wave_count: int
    seek_tables: View


class Wave(NamedTuple):
    length: int  # frames times 16, plus flags
    format: int
    offset: int
    size: int
    loop_start: int = 0
    loop_length: int = 0


class WholeFile(NamedTuple):
    extension: str
    size: int


class _Format(NamedTuple):
    tag: int
    channels: int
    rate: int
    align: int
    is_wide: bool


def _format_of(word: int, version: int) -> _Format:
    align, is_wide = word >> 23 & 255, bool(word >> 31)
    if 4 <= version <= 34:
        return _Format(word & 1, word >> 1 & 7, word >> 4 & 0x7FFFF, align, is_wide)
    return _Format(word & 3, word >> 2 & 7, word >> 5 & 0x3FFFF, align, is_wide)


def whole_file(body: View, wave: Wave, bank: Bank) -> WholeFile | None:
    """Some waves are files with a header of their own, whatever their entry says."""
    tag = _format_of(wave.format, bank.version).tag
    if bank.version <= 3 and tag == 2 and body.read(0, 4) == _ASF:
        return WholeFile(".wma", wave.size)
    if bank.version <= 3 and tag == 3:  # the entry's size is that of the decoded sound
        return WholeFile(".ogg", wave.loop_length or wave.size)
    head = body.read(0, 12) if bank.version == 46 and tag < 2 else b""
    if head.startswith(b"RIFF") and head.endswith(b"WAVE"):  # ATRAC9 in Stardew Valley on Vita
        return WholeFile(".at9", wave.size)
    return None


def describe(body: View, wave: Wave, number: int, bank: Bank) -> Audio:
    require(body.size, "it lies past the end of the file")
    format = _format_of(wave.format, bank.version)
    require(format.channels, "it declares no channels")
    frames = wave.length >> 4 if bank.version > 3 else 0
    encoding = Encoding(_codec(format, bank), format.channels, format.rate)
    if encoding.codec == "xma1":
        return lacking_codec(Audio(body, None, encoding, frames or None, ".xma"))
    if encoding.codec == "xma2" and bank.is_techland and format.align in _ATRAC3_BLOCKS:
        return wave_headers.atrac3(body, encoding, format.align, _ATRAC3_DELAY)
    if encoding.codec == "xma2" and _is_switch_dsp(body, encoding):
        audio = trimmed(_switch_dsp(body, encoding), frames)
    elif encoding.codec == "xma2":
        counted_frames = max(_seek_table(number, bank), default=0)
        if bank.is_techland:  # its music banks count the frames in another unit
            frames = counted_frames or frames
        audio = wave_headers.xma2(body, encoding, frames or counted_frames)
    elif encoding.codec == "wmav2":
        audio = _xwma(body, encoding, format, frames, _seek_table(number, bank))
    else:
        audio = trimmed(_plain(body, encoding, format.align), frames)
    if wave.length & _NO_LOOP:
        return audio
    start, end = wave.loop_start, wave.loop_start + wave.loop_length
    if bank.version <= 38:
        if encoding.codec not in CODECS:
            return audio
        start, end = (stream_frames(audio.encoding, each) for each in (start, end))
    return audio._replace(tags=loop_tags(start, end, audio.frames))


def _codec(format: _Format, bank: Bank) -> str:
    if format.tag == 0 and not format.is_wide:
        return "pcm_u8"
    if format.tag == 0:
        return "pcm_s16be" if bank.is_big_endian else "pcm_s16le"
    if bank.version <= 3:
        # Where tag 2 is no ASF file, the game was ported to the Xbox 360.
        return "adpcm_ima_xbox" if format.tag == 1 else "xma1"
    if format.tag == 1:
        return "xma2" if bank.version > 38 else "xma1"
    return "adpcm_ms" if format.tag == 2 else "wmav2"


def _is_switch_dsp(body: View, encoding: Encoding) -> bool:
    """Stardew Valley on the Switch marks Nintendo's ADPCM as XMA."""
    if body.size <= dsp_records.HEADER_SIZE * encoding.channels:
        return False
    header = dsp_records.HEADER.read(body)
    return (header.rate, header.format, header.first_nibble) == (encoding.sample_rate, 0, 2)


def _switch_dsp(body: View, encoding: Encoding) -> Audio:
    """The channels lie one after another, each behind a header of its own."""
    channels, step = encoding.channels, body.size // encoding.channels
    coefficients = dsp_records.coefficients(
        body.part(dsp_records.HEADER.size), channels, False, step
    )
    encoding = encoding._replace(codec="adpcm_thp", coefficients=coefficients)
    require_decodable(encoding)
    size = step - dsp_records.HEADER_SIZE
    parts = [body.part(n * step + dsp_records.HEADER_SIZE, size) for n in range(channels)]
    audio = headerless(Interleaved(chain(*parts), channels, 8).view(), encoding)
    require(audio.frames, "it holds less than one frame")
    return audio._replace(stream=body, extension=".dsp" if channels == 1 else "")


def _xwma(
    body: View, encoding: Encoding, format: _Format, frames: int, totals: tuple[int, ...]
) -> Audio:
    rate_code, size_code = format.align >> 5, format.align & 31
    is_known = rate_code < len(_BYTE_RATES) and size_code < len(_PACKET_SIZES)
    require(is_known, "its packet size is unknown")
    return wave_headers.xwma(
        body,
        0x161 + format.is_wide,
        encoding._replace(block_size=_PACKET_SIZES[size_code]),
        _BYTE_RATES[rate_code],
        frames or max(totals, default=0) // (2 * format.channels),
        struct.pack(f"<{len(totals)}I", *totals),
    )


def _plain(body: View, encoding: Encoding, align: int) -> Audio:
    channels, rate = encoding.channels, encoding.sample_rate
    if encoding.codec == "adpcm_ms":
        encoding = encoding._replace(block_size=(align + 22) * channels)
    require_decodable(encoding)
    audio = headerless(body, encoding)
    require(audio.frames, "it holds less than one frame")
    if encoding.codec == "pcm_s16be":
        fields = (1, channels, rate, 2 * channels * rate, 2 * channels, 16)
        header = wave_headers.header(b"WAVE", fields, body.size, order=">")
    elif encoding.codec == "adpcm_ima_xbox":
        fields = (0x69, channels, rate, 36 * channels * rate // 64, 36 * channels, 4)
        header = wave_headers.header(b"WAVE", fields, body.size, b"\2\0\x40\0")
    else:
        return audio
    return audio._replace(header=header, extension=".wav")


def _seek_table(number: int, bank: Bank) -> tuple[int, ...]:
    """For each packet, the frames (XMA) or the decoded bytes (xWMA) up to its end."""
    tables = bank.seek_tables
    if tables.size < 4 * bank.wave_count:
        return ()
    cursor = Cursor(tables, 4 * number, bank.is_big_endian, 0)
    offset = cursor.number(Int32ul, "seek table offset")
    if offset >= tables.size:
        return ()
    count = cursor.seek(4 * bank.wave_count + offset).number(Int32ul, "seek table length")
    require_count(count, 4, tables.size - cursor.position)
    return cursor.array(Int32ul, count, "seek table")
