"""CRI HCA: chunks without sizes, then blocks of 1,024 frames."""

from construct import Bytes, Int8ub, Int16ub, Int24ub, Int32ub

from carver.model import Encoding
from carver.parsing.audio import Audio, loop_tags, undecodable
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout, number_at, numbers_at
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
_SIZES = {b"comp": 12, b"dec\0": 8, b"vbr\0": 4, b"ath\0": 2, b"loop": 12, b"ciph": 2}
_BLOCK = 1024
_KEYED = 56


def parse(data: View, context: Context) -> Audio:
    header = HEADER.read(data)
    require_rate(header.rate)
    require(1 <= header.channels <= 16, f"it declares {header.channels} channels")
    chunks, position = {}, HEADER.size
    while (
        tag := bytes(byte & 127 for byte in data.read(position, 4))
    ) in _SIZES and tag not in chunks:
        chunks[tag], position = position + 4, position + 4 + _SIZES[tag]
    coding = chunks.get(b"comp") or chunks.get(b"dec\0")
    require(coding and position <= header.size, "it does not say how it is coded")
    block_size = number_at(data, coding or 0, ">H")
    frames = _BLOCK * header.blocks - header.delay - header.padding
    require(block_size >= 8 and frames > 0, "it declares no audio")
    size = header.size + header.blocks * block_size
    stream = data.part(0, size)
    audio = Audio(stream, stream, Encoding("hca", header.channels, header.rate), frames, ".hca")
    if b"loop" in chunks:
        first, last, skipped, unused = numbers_at(data, chunks[b"loop"], ">IIHH")
        start, end = first * _BLOCK + skipped, (last + 1) * _BLOCK - unused
        audio = audio._replace(tags=loop_tags(start - header.delay, end - header.delay, frames))
    if stream.size < size:
        cut = audio._replace(extent="truncated", sure=header.size)
        return undecodable(cut, "an HCA that is cut short does not decode")
    if b"ciph" in chunks and number_at(data, chunks[b"ciph"], ">H") == _KEYED:
        return undecodable(audio, "the HCA is encrypted, and carver breaks no encryption")
    return audio
