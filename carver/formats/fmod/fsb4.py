"""FSB3 and FSB4: sample headers with names, then the sounds in their order."""

import struct
from typing import Any

from construct import Bytes, Int16ul, Int32ul

from carver.formats.fmod import streams
from carver.formats.fmod.fsb5 import ENCRYPTED
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout
from carver.parsing.results import Index, Labels, Remark, bank, nothing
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
    "mode" / Int32ul * "the codec, and 2 for a loop",
    "rate" / Int32ul * "samples a second",
    "mixing" / Bytes(6) * "volume, pan and priority",
    "channels" / Int16ul * "channel count",
)
_SHORT_HEADERS, _ENCRYPTED, _BIG_ENDIAN, _PLANAR, _PADDED_2, _PADDED_4 = 2, 4, 8, 16, 32, 64
_LOOPS, _REUSES, _DSP, _MULTICHANNEL = 2, 0x8000, 0x2000000, 0x4000000
_CODECS = (
    *((0x200, "mp3"), (0x400000, "adpcm_ima_xbox"), (0x800000, "adpcm_psx"), (0x1000000, "xma2")),
    *((_DSP, "adpcm_thp"), (0x8000000, "celt"), (0x8, "pcm_s8")),
)
_SOURCES = (".wav", ".aif", ".aiff", ".mp2", ".mp3", ".ogg", ".flac", ".xma", ".vag")


def parse(data: View, context: Context) -> Index | Labels:
    header = HEADER.read(data)
    start = 48 if header.magic == b"FSB4" else HEADER.size
    position = start + header.headers_size
    span = position + header.data_size
    if header.flags & _ENCRYPTED:
        return nothing(span if span <= data.size else 0, ENCRYPTED)
    require_count(header.count, 8, min(header.headers_size, data.size))
    cursor, bank_header = Cursor(data.part(start, header.headers_size)), data.read(0, start)
    audios, remarks, sample, raw, stream = [], [], None, b"", data.part(0, 0)
    for number in range(header.count):
        sample, raw = _sample(cursor, header, sample, raw)
        if not sample.mode & _REUSES:
            position += -position % 32 if header.flags & _PADDED_4 else 0
            stream, position = data.part(position, sample.data_size), position + sample.data_size
        name = context.text(sample.name)
        name = split_extension(name)[0] if split_extension(name)[1] in _SOURCES else name
        if not (sample.data_size and sample.frames):
            continue
        try:
            audio = _audio(stream, header, sample, raw)
        except Rejected as reason:
            remarks.append(Remark("error", f"sound {name or number} is left out: {reason}"))
            continue
        fields = (1, len(raw), stream.size, header.version, header.flags & ~_SHORT_HEADERS)
        padding = -(start + len(raw)) % 32 if header.flags & _PADDED_4 else 0
        alone = (
            bank_header[:4] + struct.pack("<5I", *fields) + bank_header[24:] + raw + bytes(padding)
        )
        extent = "truncated" if stream.size < sample.data_size else audio.extent
        audios.append(
            audio._replace(name=name or None, extent=extent, extension=".fsb", header=alone)
        )
    require(audios or not context.offset_of(data), "none of its sounds is usable")
    return bank(data, context, audios, max(span, position), remarks[:100])


def _sample(cursor: Cursor, header: Any, first: Any, raw: bytes) -> tuple[Any, bytes]:
    """A sample header, and its bytes. A short one takes the rest from the one before."""
    if first is None or not header.flags & _SHORT_HEADERS:
        start, sample = cursor.position, cursor.read(SAMPLE)
        require(sample.size >= SAMPLE.size, "a sample header is too short")
        cursor.position = start
        return sample, cursor.take(sample.size, "a sample header")
    sizes = cursor.take(8, "a sample header")
    records = cursor.take(streams.DSP_RECORD * first.channels * bool(first.mode & _DSP), "a header")
    frames, data_size = struct.unpack("<II", sizes)
    sample = type(first)(
        first, name=b"", frames=frames, data_size=data_size, mode=first.mode & ~_LOOPS
    )
    return sample, raw[:2] + bytes(30) + sizes + raw[40 : len(raw) - len(records)] + records


def _audio(stream: View, header: Any, sample: Any, raw: bytes) -> Audio:
    require(stream.size, "it lies past the end of the file")
    mode, flags = sample.mode, header.flags
    codec = next((name for bit, name in _CODECS if mode & bit), "pcm_s16le")
    if codec == "adpcm_ima_xbox" and (sample.channels > 2 or mode & _MULTICHANNEL):
        codec = "adpcm_ima_fsb"
    codec = {
        "xma2": "xma2" if header.magic == b"FSB4" else "xma1",
        "pcm_s8": "pcm_u8" if mode & 0x80 else codec,
        "pcm_s16le": "pcm_s16be" if flags & _BIG_ENDIAN else codec,
    }.get(codec, codec)
    described = streams.Stream(
        stream,
        sample.channels,
        sample.rate,
        sample.frames,
        is_planar=bool(flags & _PLANAR) and codec in ("adpcm_thp", "adpcm_psx"),
        dsp_records=raw[64 if header.version == 0x30000 else 80 :],
        mpeg_padding=4 if flags & _PADDED_4 else 2 if flags & _PADDED_2 else 1,
    )
    audio = streams.describe(described, codec)
    if not mode & _LOOPS:
        return audio
    return audio._replace(tags=loop_tags(sample.loop_start, sample.loop_last + 1, audio.frames))
