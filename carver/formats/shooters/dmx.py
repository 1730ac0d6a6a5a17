"""Doom's digital sound. Its magic is two bytes, so it is trusted only as a whole lump."""

from construct import Int16ul, Int32ul

from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.view import View

HEADER = Layout(
    "DMX header",
    "format" / Int16ul * "3",
    "rate" / Int16ul * "samples a second",
    "count" / Int32ul * "samples; the game skips 16 at each end, where many WADs have sound",
)


def parse(data: View, context: Context) -> Audio:
    source, header = context.source, HEADER.read(data)
    is_lump = source.within[-1:] == ("wad",) or source.extension == ".lmp"
    is_in_pk3 = bool(source.member) and not source.extension
    require(is_lump or is_in_pk3, "it is no lump")
    require(4000 <= header.rate <= 48000, f"its rate is {header.rate:,} Hz")
    require(0 <= data.size - HEADER.size - header.count <= 16, "its count is not its size")
    encoding = Encoding("pcm_u8", 1, header.rate)
    return after_header(data, HEADER.size, header.count, encoding, context, ".lmp")._replace(
        stream=data
    )
