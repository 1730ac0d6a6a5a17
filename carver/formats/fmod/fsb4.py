"""FMOD's FSB3 and FSB4: sample headers with names, then the sounds in their order.

Games from about 2004 to 2013 use them, Manhunt 2 and Forza Motorsport 3 among them. vgmstream reads
them in src/meta/fsb.c.
"""

from typing import Any

from construct import Bytes, Int16ul, Int32ul

from carver.formats.fmod import streams
from carver.formats.fmod.fsb5 import encrypted_bank
from carver.parsing import dsp_records
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank
from carver.problems import Code
from carver.sources.view import View
from carver.text import split_extension

HEADER = Layout(
    "FSB header",
    "magic" / Bytes(4) * "FSB3 or FSB4",
    "count" / Int32ul * "sounds",
    "headers_size" / Int32ul * "bytes of the sample headers",
    "data_size" / Int32ul * "bytes of the sounds",
    "version" / Int32ul * "0x30000, 0x30001 or 0x40000",
    "flags" / Int32ul * "2 short headers, 4 encrypted, 8 big-endian, 16 planar, 64 aligned",
)
SAMPLE = Layout(
    "FSB sample header",
    "size" / Int16ul * "bytes of this header",
    "name" / Bytes(30) * "perhaps cut short",
    "frames" / Int32ul * "samples a channel",
    "data_size" / Int32ul * "bytes, with any padding",
    "loop_start" / Int32ul * "first frame of the loop",
    "loop_last" / Int32ul * "last frame of the loop",
    "mode" / Int32ul * "the codec; 1 never loops, 2 always loops",
    "rate" / Int32ul * "samples a second",
    "mixing" / Bytes(6) * "volume, pan and priority",
    "channels" / Int16ul * "channel count",
)
SHORT_SAMPLE = Layout(
    "short sample header",
    "frames" / Int32ul * "samples a channel",
    "data_size" / Int32ul * "bytes, with any padding",
)
SHORT_XMA = Layout(
    "XMA part of a short header",
    "unknown" / Bytes(12) * "ignored",
    "seek_size" / Int32ul * "bytes of the seek table that follows",
)
_SHORT_HEADERS, _ENCRYPTED, _BIG_ENDIAN, _PLANAR, _PADDED_2, _PADDED_4 = 2, 4, 8, 16, 32, 64
_NEVER_LOOPS, _LOOPS, _UNSIGNED, _REUSES, _MULTICHANNEL = 1, 2, 0x80, 0x8000, 0x4000000
_BYTES, _MPEG, _FLOATS, _IMA, _PSX = 8, 0x200, 0x200000, 0x400000, 0x800000
_XMA, _DSP, _CELT = 0x1000000, 0x2000000, 0x8000000
_SOURCES = (".wav", ".aif", ".aiff", ".mp2", ".mp3", ".ogg", ".flac", ".xma", ".vag")
_SHORTEST_MUSIC = 20  # seconds


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    header = HEADER.read(data)
    start = HEADER.size if header.magic == b"FSB3" else 48
    position = start + header.headers_size
    span = position + header.data_size
    if header.flags & _ENCRYPTED:
        return encrypted_bank(span if span <= data.size else 0)
    require_count(header.count, 8, min(header.headers_size, data.size))
    cursor, bank_header = Cursor(data.part(start, header.headers_size)), data.read(0, start)
    audios, remarks, sample, raw, stream = [], [], None, b"", data.part(0, 0)
    for number in range(header.count):
        if number and header.flags & _SHORT_HEADERS:
            sample, raw = _short_sample(cursor, sample, raw)
        else:
            sample, raw = _full_sample(cursor)
        if not sample.mode & _REUSES:
            if number and header.flags & _PADDED_4:
                position += -position % 32
            stream, position = data.part(position, sample.data_size), position + sample.data_size
        name = context.text(sample.name)
        if split_extension(name)[1] in _SOURCES:
            name = split_extension(name)[0]
        if not (sample.data_size and sample.frames):
            continue
        try:
            audio = _audio(stream, header, sample, raw)
        except Rejected as reason:
            remarks.append(Code.SOUND_LEFT_OUT(f"sound {name or number}", str(reason)))
            continue
        # `carve` writes each sound as a bank of its own.
        own = header._replace(count=1, headers_size=len(raw), data_size=stream.size)
        own = own._replace(flags=header.flags & ~_SHORT_HEADERS)
        alone = HEADER.build(**own._asdict()) + bank_header[HEADER.size :] + raw
        extent = "truncated" if stream.size < sample.data_size else audio.extent
        audios.append(
            audio._replace(name=name or None, extent=extent, extension=".fsb", header=alone)
        )
    require(audios or not context.in_blob, "none of its sounds is usable")
    return bank(data, context, audios, max(span, position), remarks[:100])


def _full_sample(cursor: Cursor) -> tuple[Any, bytes]:
    """A sample header, and all its bytes."""
    start, sample = cursor.position, cursor.read(SAMPLE)
    require(sample.size >= SAMPLE.size, "a sample header is too short")
    return sample, cursor.seek(start).take(sample.size, "sample header")


def _short_sample(cursor: Cursor, before: Any, raw: bytes) -> tuple[Any, bytes]:
    """It takes all but its sizes from the header before. Gives the full header it stands for."""
    short, records = cursor.read(SHORT_SAMPLE), b""
    if before.mode & _DSP:
        records = cursor.take(dsp_records.RECORD_SIZE * before.channels, "DSP records")
    elif before.mode & _XMA:  # Forza Motorsport 3
        cursor.skip(cursor.read(SHORT_XMA).seek_size, "seek table")
    sample = before._replace(name=bytes(30), loop_start=0, loop_last=0, **short._asdict())
    return sample, SAMPLE.build(**sample._asdict()) + raw[
        SAMPLE.size : len(raw) - len(records)
    ] + records


def _codec(header: Any, sample: Any) -> str:
    mode, order = sample.mode, "be" if header.flags & _BIG_ENDIAN else "le"
    if mode & _MPEG:
        return "mp3"
    if mode & _IMA:
        return "adpcm_ima_fsb" if sample.channels > 2 or mode & _MULTICHANNEL else "adpcm_ima_xbox"
    if mode & _PSX:
        return "adpcm_psx"
    if mode & _XMA:
        return "xma1" if header.magic == b"FSB3" else "xma2"
    if mode & _DSP:
        return "adpcm_thp"
    if mode & _CELT:
        return "celt"
    if mode & _BYTES:
        return "pcm_u8" if mode & _UNSIGNED else "pcm_s8"
    return f"pcm_f32{order}" if mode & _FLOATS else f"pcm_s16{order}"


def _audio(stream: View, header: Any, sample: Any, raw: bytes) -> Audio:
    require(stream.size, "it lies past the end of the file")
    codec, flags = _codec(header, sample), header.flags
    padding = 1
    if flags & (_PADDED_2 | _PADDED_4):
        padding = 4 if flags & _PADDED_4 else 2
    described = streams.Stream(
        stream,
        sample.channels,
        sample.rate,
        sample.frames,
        is_planar=bool(flags & _PLANAR) and codec in ("adpcm_thp", "adpcm_psx"),
        dsp_records=raw[64 if header.version == 0x30000 else 80 :],
        mpeg_padding=padding,
    )
    audio = streams.describe(described, codec)
    if not _loops(sample):
        return audio
    return audio._replace(tags=loop_tags(sample.loop_start, sample.loop_last + 1, audio.frames))


def _loops(sample: Any) -> bool:
    """The tools write a loop over every sound by default, which for a short one means nothing."""
    if sample.mode & _NEVER_LOOPS or sample.loop_last <= sample.loop_start:
        return False
    slack = 1152 if sample.mode & (_MPEG | _CELT) else 0
    is_all = sample.loop_start <= slack and sample.loop_last + 1 >= sample.frames - slack
    is_short = sample.frames < _SHORTEST_MUSIC * sample.rate
    return bool(sample.mode & _LOOPS) or not (is_all and is_short)
