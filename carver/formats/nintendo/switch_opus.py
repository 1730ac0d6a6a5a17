"""The Switch's Opus: a small header, then packets that each follow their size.

Many publishers put a header of their own in front. vgmstream (github.com/vgmstream/vgmstream)
reads it in src/meta/opus.c.
"""

from collections.abc import Sequence

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.decode.rewrapping import OPUS_RATE, OpusPackets
from carver.model import Encoding
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.blockwise import cut_short
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.packet_lengths import opus_frames
from carver.parsing.reader import reader
from carver.sources.view import CHUNK_SIZE, View

HEADER = Layout(
    "Switch Opus header",
    "magic" / Bytes(8) * "the chunk's kind, 0x80000001, and its size, 24",
    "version" / Int8ul * "0",
    "channels" / Int8ul * "channel count",
    "packet_size" / Int16ul * "0 if it varies",
    "rate" / Int32ul * "of the original; Opus itself runs at 48,000",
    "data_at" / Int32ul * "offset of the data chunk",
    "seek_at" / Int32ul * "ignored",
    "context_at" / Int32ul * "offset of the context chunk, or 0",
    "pre_skip" / Int16ul * "frames to drop at the start",
)
CHUNK = Layout(
    "Switch Opus chunk",
    "kind" / Int32ul * "0x80000003 context, 0x80000004 data, 0x80000005 channel map",
    "size" / Int32ul * "bytes",
)
CONTEXT = Layout(
    "Switch Opus context",
    "spare" / Int8ul * "ignored",
    "loops" / Int8ul * "1 if it loops",
    "padding" / Int16ul * "ignored",
    "frames" / Int32ul * "samples a channel",
    "loop_start" / Int32ul * "first frame of the loop",
    "loop_end" / Int32ul * "the frame after it",
)
_MAGIC = b"\1\0\0\x80\x18\0\0\0"
_CONTEXT, _DATA, _CHANNEL_MAP = 0x80000003, 0x80000004, 0x80000005
_LONGEST_PREFIX = 4096
_FRAMING = (8, 4, True, False)


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Audio:
    start = data.read(0, _LONGEST_PREFIX).find(_MAGIC) if context.is_own_file else 0
    require(start >= 0, "it has no header of the Switch's Opus")
    audio = _read(data.part(start))
    return audio._replace(stream=data) if context.is_own_file else audio


def side_by_side(data: View, offsets: Sequence[int], frames: int) -> Audio:
    """A sound that has a whole file of one channel at each offset."""
    layers = [_read(data.part(offset)) for offset in offsets]
    require(all(each.encoding.channels == 1 for each in layers), "a channel is not mono")
    frames = min(frames, *(each.frames or 0 for each in layers))
    require(frames, "it declares no audio")
    layers = [each._replace(frames=frames, tags={}) for each in layers]
    end = max(offset + each.stream.size for offset, each in zip(offsets, layers, strict=True))
    audio = layers[0]._replace(stream=data.part(0, end))
    if len(layers) > 1:
        audio = audio._replace(
            payload=data.part(min(offsets), end - min(offsets)),
            encoding=audio.encoding._replace(channels=len(layers)),
            rewrap=None,
            layers=(*layers,),
        )
    return cut_short(audio) if any(each.extent != "exact" for each in layers) else audio


def _read(data: View) -> Audio:
    header = HEADER.read(data)
    require(header.magic == _MAGIC, "it has no header of the Switch's Opus")
    require(1 <= header.channels <= 32, f"it declares {header.channels} channels")
    chunk, start = CHUNK.read(data, header.data_at), header.data_at + CHUNK.size
    require(chunk.kind == _DATA, "it has no data chunk")
    body = data.part(start, chunk.size)
    frames = _count(body) - header.pre_skip
    require(frames > 0, "it holds no whole packet")
    tags, mapping = loop_tags(0, 0, None), b""
    if header.context_at and CHUNK.read(data, header.context_at).kind == _CONTEXT:
        stated = CONTEXT.read(data, header.context_at + CHUNK.size)
        frames = min(frames, stated.frames or frames)
        if stated.loops:
            tags = loop_tags(stated.loop_start, stated.loop_end, frames)
    if header.channels > 2 and CHUNK.read(data, 32).kind == _CHANNEL_MAP:
        mapping = data.read(32 + CHUNK.size, 2 + header.channels)
    audio = Audio(
        data.part(0, start + body.size),
        body,
        Encoding("opus", header.channels, OPUS_RATE),
        frames,
        ".lopus",
        tags=tags,
        rewrap=OpusPackets(header.pre_skip, _FRAMING, mapping=mapping),
    )
    return cut_short(audio) if body.size < chunk.size else audio


def _count(body: View) -> int:
    """The frames of all whole packets."""
    frames = position = 0
    while len(raw := body.read(position, CHUNK_SIZE)) > 8:
        at = 0
        while at + 8 < len(raw):
            end = at + 8 + int.from_bytes(raw[at : at + 4])
            if end > len(raw) or end == at + 8:
                break
            frames, at = frames + opus_frames(raw[at + 8 : min(at + 10, end)]), end
        if not at:
            break
        position += at
    return frames
