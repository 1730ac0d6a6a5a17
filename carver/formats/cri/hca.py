"""CRI's HCA: chunks without sizes, then blocks of 1,024 frames.

It is the usual codec in the .acb and .awb files of Japanese games. vgmstream reads it in
src/meta/hca.c.
"""

from construct import Bytes, Int8ub, Int16ub, Int24ub, Int32ub

from carver.model import Encoding
from carver.parsing.audio import Audio, loop_tags, undecodable
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

HEADER = Layout(
    "HCA header",
    "magic" / Bytes(4) * "HCA; each tag may have its top bits set",
    "version" / Int16ub * "0x200 or 0x300, mostly",
    "size" / Int16ub * "bytes of the header",
    "tag" / Bytes(4) * "fmt",
    "channels" / Int8ub * "channel count",
    "rate" / Int24ub * "samples a second",
    "blocks" / Int32ub * "of 1,024 frames",
    "delay" / Int16ub * "frames to drop at the start",
    "padding" / Int16ub * "frames to drop at the end",
)
LOOP = Layout(
    "HCA loop",
    "first" / Int32ub * "block in which the loop starts",
    "last" / Int32ub * "block in which it ends",
    "skipped" / Int16ub * "frames of the first block before the loop",
    "unused" / Int16ub * "frames of the last block after it",
)
_SIZES = {b"comp": 12, b"dec\0": 8, b"vbr\0": 4, b"ath\0": 2, b"loop": 12, b"ciph": 2}
_BLOCK = 1024
_KEYED = 56


@reader()
def parse(data: View, context: Context) -> Audio:
    header = HEADER.read(data)
    require_rate(header.rate)
    require(1 <= header.channels <= 16, f"it declares {header.channels} channels")
    chunks, position = {}, HEADER.size
    while True:
        tag = bytes(byte & 127 for byte in data.read(position, 4))
        if tag not in _SIZES or tag in chunks:
            break
        chunks[tag], position = position + 4, position + 4 + _SIZES[tag]
    coding = chunks.get(b"comp") or chunks.get(b"dec\0")
    require(coding and position <= header.size, "it does not say how it is coded")
    block_size = number_at(data, coding or 0, Int16ub, "block size")
    frames = _BLOCK * header.blocks - header.delay - header.padding
    require(block_size >= 8 and frames > 0, "it declares no audio")
    size = header.size + header.blocks * block_size
    stream = data.part(0, size)
    audio = Audio(stream, stream, Encoding("hca", header.channels, header.rate), frames, ".hca")
    if b"loop" in chunks:
        first, last, skipped, unused = LOOP.read(data, chunks[b"loop"])
        start, end = first * _BLOCK + skipped, (last + 1) * _BLOCK - unused
        audio = audio._replace(tags=loop_tags(start - header.delay, end - header.delay, frames))
    if stream.size < size:
        cut = audio._replace(extent="truncated", sure=header.size)
        return undecodable(cut, "an HCA that is cut short does not decode")
    if b"ciph" in chunks and number_at(data, chunks[b"ciph"], Int16ub, "cipher") == _KEYED:
        return undecodable(audio, "the HCA is encrypted, and carver breaks no encryption")
    return audio
