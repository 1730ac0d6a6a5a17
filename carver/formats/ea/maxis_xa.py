"""Maxis's XA, which has nothing to do with CD-XA: a short header, then frames of EA-XA.

SimCity 3000 and The Sims use it. vgmstream (github.com/vgmstream/vgmstream) reads it in
src/meta/maxis_xa.c.
"""

from construct import Bytes, Int32ul

from carver.codecs.catalog import stream_size, unit_size
from carver.model import Encoding
from carver.parsing import waveformat
from carver.parsing.audio import Audio, after_header, trimmed
from carver.parsing.checks import require, require_decodable
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.scattered import chain
from carver.sources.view import View

HEADER = Layout(
    "Maxis XA header",
    "magic" / Bytes(4) * "XA, then I, J or 0",
    "size" / Int32ul * "bytes once decoded",
)
_AUDIO_AT = HEADER.size + waveformat.FORMAT.size


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Audio:
    decoded_size, fields = HEADER.read(data).size, waveformat.FORMAT.read(data, HEADER.size)
    encoding = Encoding("adpcm_ea_maxis_xa", fields.channels, fields.rate)
    require_decodable(encoding)
    require(fields.byte_rate == 2 * fields.channels * fields.rate, "its format is not 16-bit PCM")
    frames = decoded_size // (2 * fields.channels)
    size = stream_size(encoding, frames)
    audio = after_header(data, _AUDIO_AT, size, encoding, context, ".xa")
    # The encoder leaves out the unused bytes of the last frame, and sometimes one more.
    missing, unused = _AUDIO_AT + size - data.size, -frames % 28 // 2 * fields.channels
    if 0 < missing <= min(unused + fields.channels, unit_size(encoding) - 1) and unused:
        payload = chain(data.part(_AUDIO_AT), bytes(missing))
        return audio._replace(payload=payload, frames=frames, extent="exact", sure=None)
    return trimmed(audio, frames)
