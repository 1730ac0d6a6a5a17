"""Cryo APC: a header, then one unbroken IMA ADPCM stream.

Cryo's adventures, such as Atlantis and China, use it. vgmstream (github.com/vgmstream/vgmstream)
reads it in meta/apc.c.
"""

from typing import Any

from construct import Bytes, Int32sl, Int32ul

from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

FRAMES_AT = 12

HEADER = Layout(
    "APC header",
    "magic" / Bytes(8) * "CRYO_APC",
    "version" / Bytes(4) * "1.20",
    "frames" / Int32ul * "samples a channel",
    "rate" / Int32ul * "samples a second",
    "left" / Int32sl * "first predictor, left",
    "right" / Int32sl * "first predictor, right",
    "stereo" / Int32ul * "0 mono, 1 stereo",
)


def read_header(data: View) -> tuple[Any, Encoding]:
    header = HEADER.read(data)
    require(header.magic == b"CRYO_APC", "the APC header has no magic")
    require(header.stereo <= 0xFF, "the stereo field is above 255")
    channels = 2 if header.stereo else 1
    return header, Encoding("adpcm_ima_apc", channels, header.rate, 0, (header.left, header.right))


@reader()
def parse(data: View, context: Context) -> Audio:
    header, encoding = read_header(data)
    size, half_byte = divmod(header.frames * encoding.channels, 2)
    audio = after_header(data, HEADER.size, size + half_byte, encoding, context, ".apc")
    if audio.extent != "exact":
        return audio
    end = audio.stream.size
    # A byte that is not zero is no padding: the next stream starts there.
    padded = not half_byte and data.read(end, 1) == b"\0"
    if not (padded or half_byte):
        return audio
    return audio._replace(stream=data.part(0, end + padded), frames=header.frames)
