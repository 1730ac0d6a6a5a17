"""The Amiga's IFF 8SVX.

Amiga games and their PC ports keep effects in it. libsndfile (github.com/libsndfile/libsndfile)
reads it in src/svx.c.
"""

from construct import Bytes, Int8ub, Int16ub, Int32ub

from carver.model import Encoding
from carver.parsing import chunks
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.blocks import one_block
from carver.sources.recipes import restorable
from carver.sources.scattered import Interleaved, chain
from carver.sources.view import View

VOICE = Layout(
    "VHDR chunk",
    "once" / Int32ub * "samples that play once",
    "repeat" / Int32ub * "samples after those, which loop",
    "cycle" / Int32ub * "ignored",
    "rate" / Int16ub * "samples a second",
    "octaves" / Int8ub * "each follows the last, twice as long",
    "compression" / Int8ub * "0 none, 1 Fibonacci",
    "volume" / Bytes(4) * "ignored",
)
_STEREO = 6
_SHORT = "The file ends before its BODY chunk does, as many of these do."


@reader()
def parse(data: View, context: Context) -> Audio:
    layout = chunks.CHUNK.big_endian
    form = chunks.walk(data, layout, layout.read(data).size + 8, b"BODY", context)
    require(b"VHDR" in form.chunks and b"BODY" in form.chunks, "it lacks VHDR or BODY")
    if form.extent == "truncated" and context.open_extent == "exact":
        form = form._replace(extent="estimated", warnings=(_SHORT,))
    voice, body, sides = (
        VOICE.read(form.chunks[b"VHDR"]),
        form.chunks[b"BODY"],
        form.chunks.get(b"CHAN"),
    )
    channels = (
        2
        if sides and sides.size >= 4 and number_at(sides, 0, Int32ub, "channel mask") == _STEREO
        else 1
    )
    # The second channel starts halfway through the declared size, even in a short file.
    each = number_at(data, body.start - data.start - 4, Int32ub, "BODY size") // channels
    if channels == 1 or not 0 < each < body.size:
        each = body.size // channels
    halves = [
        body.part(number * each, min(each, body.size - each * (channels - 1)))
        for number in range(channels)
    ]
    codec = {0: "pcm_s8", 1: "8svx_fib"}.get(voice.compression, f"8svx_{voice.compression}")
    if codec == "8svx_fib":
        halves = [one_block(half, 2 * max(half.size - 2, 0), _fibonacci) for half in halves]
    samples = Interleaved(chain(*halves), 2, 1).view() if channels == 2 else halves[0]
    audio = chunks.audio_of(data, form, samples, Encoding(codec, channels, voice.rate), ".8svx")
    title = (
        context.text(form.chunks[b"NAME"].read(0, 256)).strip() if b"NAME" in form.chunks else ""
    )
    tags = loop_tags(voice.once, voice.once + voice.repeat, audio.frames)
    return audio._replace(name=title or None, tags={**tags, "title": title} if title else tags)


@restorable
def _fibonacci(stored: bytes, size: int) -> bytes:
    from carver.codecs import eight_bit

    return eight_bit.fibonacci(stored, size)
