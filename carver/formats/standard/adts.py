"""AAC with a header on each frame, and no container.

Phone games use it. The tests compare it with FFmpeg.
"""

from construct import Bytes

from carver.formats.standard.mp4 import AAC_RATES
from carver.model import Encoding
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.file_tags import after_trailers
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

FRAME = Layout("ADTS frame", "header" / Bytes(7) * "sync, rate, channels, size and block count")
_FEWEST, _FEWEST_NAMED = 8, 2
_NO_LENGTH = "The format gives no length, so it is taken to end where its frames do."


@reader()
def parse(data: View, context: Context) -> Audio:
    first = FRAME.read(data).header
    code, channels = first[2] >> 2 & 15, (first[2] << 2 | first[3] >> 6) & 7
    require(code < len(AAC_RATES) and channels, "it declares no rate or no channels")
    position = count = blocks = 0
    while len(raw := data.read(position, 1 << 18)) >= FRAME.size:
        at = 0
        while raw.startswith(first[:3], at) and at + FRAME.size <= len(raw):
            size = (raw[at + 3] & 3) << 11 | raw[at + 4] << 3 | raw[at + 5] >> 5
            if size < FRAME.size or at + size > len(raw):
                break
            at, count, blocks = at + size, count + 1, blocks + 1 + (raw[at + 6] & 3)
        if not at:
            break
        position += at
    require(count >= (_FEWEST_NAMED if context.is_own_file else _FEWEST), "too few frames agree")
    encoding = Encoding("aac", 8 if channels == 7 else channels, AAC_RATES[code])
    end = after_trailers(data, position)
    audio = Audio(
        data.part(0, end), data.part(0, position), encoding, 1024 * blocks, ".aac", playable=True
    )
    if end == data.size:
        return audio._replace(extent="truncated" if context.source.cut_short else "exact")
    stream = data if context.is_own_file else audio.stream
    return audio._replace(stream=stream, extent="estimated", warnings=(_NO_LENGTH,), sure=end)
