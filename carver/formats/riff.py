"""RIFF WAVE, and RF64 for files past 4 GiB."""

from construct import Bytes, Int32ul, Int64ul

from carver.codecs import catalog
from carver.formats import chunks, waveformat
from carver.model import Tags
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.view import View

HEADER = Layout(
    "RIFF header",
    "magic" / Bytes(4) * "RIFF or RF64",
    "size" / Int32ul * "bytes after this field",
    "form" / Bytes(4) * "WAVE",
)
CHUNK = Layout("RIFF chunk", "id" / Bytes(4) * "what it holds", "size" / Int32ul * "bytes")
WIDE_SIZES = Layout(
    "ds64 chunk", "size" / Int64ul * "the RIFF size", "data_size" / Int64ul * "bytes of audio"
)
FACT = Layout("fact chunk", "frames" / Int32ul * "samples a channel")
SAMPLER = Layout(
    "smpl chunk",
    "instrument" / Bytes(28) * "maker, tuning and time code",
    "loops" / Int32ul * "loop count",
    "loop" / Bytes(12) * "extra size, and the first loop's id and type",
    "start" / Int32ul * "first frame of the loop",
    "last" / Int32ul * "last frame of the loop",
)
_FIXED_FRAMES = ("pcm_f32le", "pcm_f64le", "pcm_alaw", "pcm_mulaw")


def parse(data: View, context: Context) -> Audio:
    header = HEADER.read(data)
    require(header.form == b"WAVE", "the RIFF form is not WAVE")
    size, data_size = header.size, None
    if header.magic == b"RF64":
        wide = WIDE_SIZES.read(data, HEADER.size + CHUNK.size)
        size, data_size = wide.size, wide.data_size
    form = chunks.walk(data, CHUNK, size + 8, b"data", context, data_size)
    require(b"fmt " in form.chunks, "it has no fmt chunk")
    fields, encoding = waveformat.read_encoding(form.chunks[b"fmt "])
    require(b"data" in form.chunks, "it has no data chunk")
    body = form.chunks[b"data"]
    audio = chunks.audio_of(data, form, body, encoding, ".wav")
    frames = audio.frames
    fact = form.chunks.get(b"fact")
    if encoding.codec in _FIXED_FRAMES and fields.block_align:
        frames = body.size // fields.block_align
    elif frames and encoding.block_size and fact and fact.size >= FACT.size:
        declared = FACT.read(fact).frames
        # A count that ends before the last block is wrong rather than a trim.
        if 0 <= frames - declared < catalog.frame_count(encoding, encoding.block_size):
            frames = declared or frames
    return audio._replace(
        frames=frames,
        tags=_loop(form.chunks.get(b"smpl"), frames),
        # A header with wrong sizes upsets players, so such a file is written anew.
        playable=encoding.codec.startswith("pcm_") and form.extent == "exact",
    )


def _loop(chunk: View | None, frames: int | None) -> Tags:
    if chunk is None or chunk.size < SAMPLER.size:
        return {}
    sampler = SAMPLER.read(chunk)
    end = min(sampler.last + 1, frames or sampler.last + 1)
    if not sampler.loops or sampler.start >= end:
        return {}
    return {"loop_start": sampler.start, "loop_end": end}
