"""Doom's digital sound. Its magic is two bytes, so it is trusted only as a whole lump.

Doom, Heretic, Hexen and their mods use it. DeuTex (Debian's deutex) reads it.
"""

from construct import Int16ul, Int32ul

from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

HEADER = Layout(
    "DMX header",
    "format" / Int16ul * "3",
    "rate" / Int16ul * "samples a second",
    "count" / Int32ul * "samples; the game skips 16 at each end, where many WADs have sound",
)
_USUAL_RATES = (11025, 22050, 44100)


@reader()
def parse(data: View, context: Context) -> Audio:
    source, header = context.source, HEADER.read(data)
    is_lump = source.within[-1:] == ("wad",) or source.extension == ".lmp"
    is_in_pk3 = bool(source.member) and not source.extension
    require(is_lump or is_in_pk3, "it is no lump")
    require(4000 <= header.rate <= 48000, f"its rate is {header.rate:,} Hz")
    spare = data.size - HEADER.size - header.count
    # Some editors wrote the count in 16 bits, so a long sound's count has wrapped round.
    lost = spare - spare % 0x10000 if spare > 0 and 0 < header.count < 0x10000 else 0
    is_cut = spare < 0 and source.extension == ".lmp" and header.rate in _USUAL_RATES
    require(is_cut or 0 <= spare - lost <= 16, "its count is not its size")
    encoding = Encoding("pcm_u8", 1, header.rate)
    return after_header(data, HEADER.size, header.count + lost, encoding, context, ".lmp")._replace(
        stream=data
    )
