"""Cryo ZIK: music with no header at all.

Cryo's adventures use it. It is always 16-bit stereo PCM at 22,050 Hz, which only the extension
tells.
"""

from carver.model import Encoding
from carver.parsing.audio import Audio, headerless
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.sources.view import View

_GUESS = "A ZIK has no header: 16-bit stereo at 22,050 Hz is assumed from its extension."


@reader()
def parse(data: View, context: Context) -> Audio:
    require(data.size >= 4, "it is shorter than one frame")
    extent = "truncated" if data.size % 4 else context.open_extent
    return headerless(data, Encoding("pcm_s16le", 2, 22050), extent=extent, warnings=(_GUESS,))
