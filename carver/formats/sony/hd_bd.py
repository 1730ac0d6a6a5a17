"""The PlayStation 2's bank of instruments: a header (.hd) and a body (.bd), in two files or one.

vgmstream (github.com/vgmstream/vgmstream) reads it in src/meta/hd_bd.c.
"""

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.model import Encoding
from carver.parsing import psx_frames
from carver.parsing.audio import headerless, loop_tags
from carver.parsing.checks import RATES, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed, Opaque
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "HD header",
    "version" / Bytes(16) * "SCEIVers, stored backwards, and a version",
    "magic" / Bytes(12) * "SCEIHead, stored backwards, and its size",
    "size" / Int32ul * "bytes of the .hd",
    "body_size" / Int32ul * "bytes of the .bd",
    "instruments" / Bytes(12) * "ignored",
    "waves_at" / Int32ul * "offset of the table of waves",
)
WAVE = Layout(
    "HD wave",
    "offset" / Int32ul * "in the .bd",
    "rate" / Int16ul * "samples a second",
    "loops" / Int8ul * "1 if it loops",
)


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    header, source = HEADER.read(data), context.source
    table = data.part(header.waves_at)
    require(table.read(0, 8) == b"IECSigaV", "it has no table of waves")
    count = number_at(table, 12, Int32ul, "highest index") + 1
    places = array_at(table, 16, Int32ul, count, "offsets")
    waves = [WAVE.read(table, at) for at in places if 0 < at < 0xFFFFFFFF]
    waves = [wave for wave in waves if wave.offset < header.body_size and wave.rate in RATES]
    holder, body = source, data.part(header.size, header.body_size)
    is_joined = body.size == header.body_size and psx_frames.are_valid(body.read(0, 256))
    if not is_joined:
        other = None if context.in_blob else source.folder.find(f"{source.stem}.bd")
        if other is None:
            remark = Code.PART_ELSEWHERE("its sounds are", "a .bd file")
            return Opaque("incomplete", min(header.size, data.size), remark)
        holder, body = other, other.data.part(0, header.body_size)
    starts = sorted({wave.offset for wave in waves})
    ends = dict(zip(starts, [*starts[1:], header.body_size], strict=False))
    stem, sounds = f"0x{context.offset:08x}" if context.in_blob else source.stem, []
    for number, wave in enumerate(waves):
        stream = body.part(wave.offset, ends[wave.offset] - wave.offset)
        audio = headerless(stream, Encoding("adpcm_psx", 1, wave.rate), name=f"{stem}_{number:03}")
        if audio.frames:
            if wave.loops:
                audio = audio._replace(
                    tags=psx_frames.follow(stream).tags or loop_tags(0, audio.frames, None)
                )
            sounds.append(Indexed(audio, holder, (source.name,)))
    remarks = [Code.ENDS_EARLY("the bank's body")] if body.size < header.body_size else []
    return Index(sounds, min(header.size + (body.size if is_joined else 0), data.size), remarks)
