"""FLAC. No field gives its size, so the frames are followed to the last."""

from construct import Bytes, Int8ub, Int16ub, Int24ub, Int64ub

from carver.formats import flac_frames
from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.view import View

_LAST_BLOCK = 0x80
_MOST_BLOCKS = 1024

BLOCK = Layout(
    "FLAC block", "type" / Int8ub * "0 stream info; 128 marks the last", "size" / Int24ub * "bytes"
)
STREAM_INFO = Layout(
    "FLAC stream info",
    "least_block" / Int16ub * "frames in the shortest block",
    "most_block" / Int16ub * "frames in the longest block",
    "frame_sizes" / Bytes(6) * "bytes of the smallest and largest coded block",
    "packed" / Int64ub * "rate (20 bits), channels - 1 (3), bits - 1 (5), frames (36)",
    "md5" / Bytes(16) * "of the samples",
)


def parse(data: View, context: Context) -> Audio:
    block = BLOCK.read(data, 4)
    require(
        block.type & ~_LAST_BLOCK == 0 and block.size == STREAM_INFO.size,
        "the first block is not the stream info",
    )
    info = STREAM_INFO.read(data, 4 + BLOCK.size)
    rate, channels = info.packed >> 44, (info.packed >> 41 & 7) + 1
    bits, declared = (info.packed >> 36 & 31) + 1, info.packed & (1 << 36) - 1
    require_rate(rate)
    position = 4 + BLOCK.size + block.size
    for _ in range(_MOST_BLOCKS):
        if block.type & _LAST_BLOCK:
            break
        block = BLOCK.read(data, position)
        require(0 < block.type & ~_LAST_BLOCK < 127, "a block is of no valid type")
        position += BLOCK.size + block.size
    end, frames = flac_frames.follow(data, position, channels, bits, declared)
    require(frames, "no whole frame follows the header")
    stream = data.part(0, end)
    extent: Extent = "truncated" if frames < declared else "exact"
    frames = min(frames, declared or frames)
    encoding = Encoding("flac", channels, rate)
    return Audio(stream, stream, encoding, frames, ".flac", extent, playable=True)
