"""A VAB bank of instruments: a header (.VH) and a body (.VB), in one file or two.

PlayStation games use it for effects and instruments. vgmstream (github.com/vgmstream/vgmstream)
reads it in meta/vab.c.
"""

from construct import Bytes, Int16ul, Int32ul

from carver.codecs.catalog import PSX_FRAME, stream_frames
from carver.model import Encoding
from carver.parsing import psx_frames
from carver.parsing.audio import headerless
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed, Opaque
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "VAB header",
    "magic" / Bytes(4) * "pBAV",
    "version" / Int32ul * "5 to 7, or 32",
    "bank" / Int32ul * "its number",
    "size" / Int32ul * "often wrong",
    "reserved" / Bytes(2) * "ignored",
    "programs" / Int16ul * "1 to 128",
    "tones" / Int16ul * "ignored",
    "waves" / Int16ul * "may count empty ones",
)
_ENCODING = Encoding("adpcm_psx", 1, 22050)
_GUESS = "A VAB stores no rate, since that depends on the note played; 22,050 Hz is assumed."


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    source, programs = context.source, HEADER.read(data).programs
    require(1 <= programs <= 128, f"it declares {programs:,} programs")
    sizes = [8 * each for each in array_at(data, 2080 + 512 * programs, Int16ul, 256, "wave sizes")]
    require(
        not sizes[0] and not any(size % PSX_FRAME for size in sizes), "its table of sizes is odd"
    )
    span, offset = 2592 + 512 * programs, context.offset
    holder, body = source, data.part(span)
    if not offset and body.size < sum(sizes) and (other := source.folder.find(f"{source.stem}.vb")):
        holder, body = other, other.data
    stem = f"0x{offset:08x}" if offset else source.stem
    sounds, position = list[Indexed](), 0
    for number, size in enumerate(sizes):
        stream, position = body.part(position, size), position + size
        if not size or (sounds and not stream.size):
            continue
        if not stream.size or not psx_frames.are_valid(stream.read(0, 2 * PSX_FRAME)):
            return Opaque("incomplete", span, Code.VAB_WITHOUT_BODY())
        if (run := psx_frames.follow(stream)).size:
            audio = headerless(
                stream, _ENCODING, name=f"{stem}_{number:03}", tags=run.tags, warnings=(_GUESS,)
            )
            audio = audio._replace(
                payload=stream.part(0, run.size), frames=stream_frames(_ENCODING, run.size)
            )
            sounds.append(Indexed(audio, holder, (source.name,)))
    remarks = [Code.ENDS_EARLY("the bank's body")] if position > body.size else []
    require(not (remarks and offset), "it runs past the end")
    return Index(sounds, min(span + position * (holder is source), data.size), remarks)
