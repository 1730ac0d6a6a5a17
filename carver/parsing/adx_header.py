"""The header of CRI's ADX, which stands before its frames in files and in movies alike."""

import math
from typing import Any

from construct import Int8ub, Int16sb, Int16ub, Int32ub

from carver.model import Encoding
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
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


def encoding_of(data: View, header: Any) -> Encoding:
    channels = header.channels
    has_history = header.version == 4 and 24 + 4 * channels <= header.data_at - 2
    return Encoding(
        "adpcm_adx",
        channels,
        header.rate,
        start=array_at(data, 24, Int16sb, 2 * channels, "history") if has_history else (),
        coefficients=_filter(header.cutoff, header.rate),
        steps=str(header.version),
    )


def _filter(cutoff: int, rate: int) -> tuple[int, int]:
    a, b = math.sqrt(2) - math.cos(2 * math.pi * cutoff / rate), math.sqrt(2) - 1
    c = (a - math.sqrt(max((a + b) * (a - b), 0))) / b
    return int(8192 * c), int(-4096 * c * c)
