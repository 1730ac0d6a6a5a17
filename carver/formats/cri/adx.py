"""CRI's ADX: a header that ends in a copyright, then frames of 18 bytes.

Japanese games have used it since the Saturn and the Dreamcast. vgmstream reads it in
src/meta/adx.c.
"""

import math

from construct import Bytes, Int8ub, Int16sb, Int16ub, Int32ub

from carver.model import Encoding
from carver.parsing.audio import Audio, after_header, loop_tags, trimmed, undecodable
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, no_decoder
from carver.sources.view import View

HEADER = Layout(
    "ADX header",
    "magic" / Int16ub * "0x8000",
    "data_at" / Int16ub * "offset of the audio, less 4",
    "type" / Int8ub * "3; 16 and 17 are AHX",
    "frame_size" / Int8ub * "18",
    "bits" / Int8ub * "4",
    "channels" / Int8ub * "channel count",
    "rate" / Int32ub * "samples a second",
    "frames" / Int32ub * "samples a channel",
    "cutoff" / Int16ub * "of the filter, in Hz",
    "version" / Int8ub * "3, 4 or 5",
    "encryption" / Int8ub * "8 or 9 if encrypted",
)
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
    has_history = header.version == 4 and 24 + 4 * channels <= start - 6
    encoding = Encoding(
        "adpcm_adx",
        channels,
        header.rate,
        start=array_at(data, 24, Int16sb, 2 * channels, "history") if has_history else (),
        coefficients=_filter(header.cutoff, header.rate),
        steps=str(header.version),
    )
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
    if header.encryption in (8, 9):
        return undecodable(audio, "the ADX is encrypted, and carver breaks no encryption")
    return audio


def _filter(cutoff: int, rate: int) -> tuple[int, int]:
    a, b = math.sqrt(2) - math.cos(2 * math.pi * cutoff / rate), math.sqrt(2) - 1
    c = (a - math.sqrt(max((a + b) * (a - b), 0))) / b
    return int(8192 * c), int(-4096 * c * c)
