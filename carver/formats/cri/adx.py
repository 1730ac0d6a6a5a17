"""CRI ADX: a header that ends in a copyright, then frames of 18 bytes."""

import math

from construct import Int8ub, Int16ub, Int32ub

from carver.model import Encoding
from carver.parsing.audio import Audio, after_header, loop_tags, trimmed, undecodable
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout, numbers_at
from carver.parsing.results import Labels, nothing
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
_FRAME, _SAMPLES = 18, 32


def parse(data: View, context: Context) -> Audio | Labels:
    header = HEADER.read(data)
    start, channels = header.data_at + 4, header.channels
    require(header.magic == 0x8000 and data.read(start - 6, 6) == b"(c)CRI", "it has no copyright")
    require_rate(header.rate)
    if (header.type, header.frame_size, header.bits) != (3, _FRAME, 4):
        kind = "AHX audio" if header.type >= 16 else f"ADX audio of type {header.type}"
        return nothing(
            data.size if context.bounded else start,
            f"{kind}, which carver cannot decode; try vgmstream",
        )
    has_history = header.version == 4 and 24 + 4 * channels <= start - 6
    encoding = Encoding(
        "adpcm_adx",
        channels,
        header.rate,
        start=numbers_at(data, 24, f">{2 * channels}h") if has_history else (),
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
    if at + 24 <= start - 6:
        flag, first, end = numbers_at(data, at + 4, ">4sI4xI")
        if any(flag) and flag != b"AINF":
            audio = audio._replace(tags=loop_tags(first, end, audio.frames))
    if header.encryption in (8, 9):
        return undecodable(audio, "the ADX is encrypted, and carver breaks no encryption")
    return audio


def _filter(cutoff: int, rate: int) -> tuple[int, int]:
    a, b = math.sqrt(2) - math.cos(2 * math.pi * cutoff / rate), math.sqrt(2) - 1
    c = (a - math.sqrt(max((a + b) * (a - b), 0))) / b
    return int(8192 * c), int(-4096 * c * c)
