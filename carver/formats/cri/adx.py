"""CRI's ADX: a header that ends in a copyright, then frames of 18 bytes.

Japanese games have used it since the Saturn and the Dreamcast. vgmstream reads it in
src/meta/adx.c.
"""

from construct import Bytes, Int32ub

from carver.formats.cri.adx_cipher import unmasked
from carver.parsing.adx_header import HEADER, encoding_of
from carver.parsing.audio import Audio, after_header, locked, loop_tags, trimmed
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, no_decoder
from carver.sources.view import View

LOOP = Layout(
    "ADX loop",
    "padding" / Bytes(4) * "ignored",
    "flag" / Bytes(4) * "not zero if it loops; AINF begins other data",
    "start" / Int32ub * "first frame of the loop",
    "start_at" / Int32ub * "its offset",
    "end" / Int32ub * "the frame after the loop",
    "end_at" / Int32ub * "its offset",
)
_FRAME, _SAMPLES = 18, 32


@reader()
def parse(data: View, context: Context) -> Audio | Opaque:
    header = HEADER.read(data)
    start, channels = header.data_at + 4, header.channels
    require(header.magic == 0x8000 and data.read(start - 6, 6) == b"(c)CRI", "it has no copyright")
    require_rate(header.rate)
    if (header.type, header.frame_size, header.bits) != (3, _FRAME, 4):
        kind = "AHX audio" if header.type >= 16 else f"ADX audio of type {header.type}"
        return no_decoder(data.size if context.is_own_file else start, kind)
    encoding = encoding_of(data, header)
    size = -(-header.frames // _SAMPLES) * _FRAME * channels
    audio = trimmed(after_header(data, start, size, encoding, context, ".adx"), header.frames)
    if len(mark := data.read(start + size, 4)) == 4 and mark.startswith(b"\x80\1"):
        audio = audio._replace(
            stream=data.part(0, start + size + 4 + int.from_bytes(mark[2:], "big"))
        )
    at = {3: 20, 4: 24 + max(8, 4 * channels)}.get(header.version, start)
    if at + LOOP.size <= start - 6:
        loop = LOOP.read(data, at)
        if any(loop.flag) and loop.flag != b"AINF":
            audio = audio._replace(tags=loop_tags(loop.start, loop.end, audio.frames))
    if header.encryption not in (8, 9):
        return audio
    assert audio.payload
    if not (plain := unmasked(audio.payload, header.encryption, context)):
        return locked(audio, "the ADX", context)
    return audio._replace(payload=plain.view(), encoding=encoding._replace(key=plain.given))
