"""Sun's AU.

Games for Unix and Java use it. libsndfile (github.com/libsndfile/libsndfile) reads it in src/au.c.
"""

from construct import Bytes, Int32ub

from carver.decode.tracks import read_tracks
from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

HEADER = Layout(
    "AU header",
    "magic" / Bytes(4) * ".snd",
    "data_at" / Int32ub * "offset of the audio",
    "size" / Int32ub * "bytes of audio; all ones if unknown",
    "coding" / Int32ub * "1 µ-law, 2 to 5 PCM, 6 and 7 float, 27 A-law",
    "rate" / Int32ub * "samples a second",
    "channels" / Int32ub * "channel count",
)
_CODECS = {1: "pcm_mulaw", 2: "pcm_s8", 3: "pcm_s16be", 4: "pcm_s24be", 5: "pcm_s32be"}
_CODECS |= {6: "pcm_f32be", 7: "pcm_f64be", 27: "pcm_alaw"}
_UNKNOWN = 0xFFFFFFFF


@reader()
def parse(data: View, context: Context) -> Audio:
    header = HEADER.read(data)
    require(header.data_at >= HEADER.size, "its audio lies inside its header")
    require(
        header.rate <= 192_000 and 1 <= header.channels <= 8, "its rate or channels are impossible"
    )
    is_whole = not context.in_blob
    if header.coding not in _CODECS and is_whole:
        audios = read_tracks(data, "au", ".au").audios
        require(audios, "its coding is unknown")
        return audios[0]
    require(header.coding in _CODECS, "its coding is unknown")
    require(header.size != _UNKNOWN or is_whole, "it has no size, and is no file of its own")
    encoding = Encoding(_CODECS[header.coding], header.channels, header.rate)
    size = None if header.size == _UNKNOWN else header.size
    return after_header(data, header.data_at, size, encoding, context, ".au", size_may_lie=True)
