"""CRI's HCA: chunks without sizes, then blocks of 1,024 frames.

It is the usual codec in the .acb and .awb files of Japanese games. vgmstream reads it in
src/meta/hca.c.
"""

from itertools import islice

from construct import Bytes, Int8ub, Int16ub, Int24ub, Int32ub

from carver.decode.backends import missing_package
from carver.model import Encoding
from carver.parsing.audio import Audio, locked, loop_tags, undecodable
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.cri_keys import cri_keys
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View
from carver.workers.guard import entering_native_code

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
_TRIAL_BLOCKS = 64
_MOST_CLIPPED = 0.03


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
        return _with_key(audio, header.size, block_size, context)
    return audio


def _with_key(audio: Audio, header_size: int, block_size: int, context: Context) -> Audio:
    """With a wrong key a block does not decode, or it gives noise that clips."""
    keys = list(cri_keys(context))
    if not keys or missing_package("hca"):
        return locked(audio, "the HCA", context) if not keys else audio
    entering_native_code()
    from carver.decode.hca import trial

    body = audio.stream.part(header_size)
    # A silent block is the same under every key, so it proves nothing.
    loud = (raw for raw in body.pieces(block_size) if any(raw[8:-2]))
    blocks = list(islice(loud, _TRIAL_BLOCKS)) or [body.read(0, block_size)]
    header, best, least = audio.stream.read(0, header_size), None, _MOST_CLIPPED
    for key in keys:
        encoding = audio.encoding._replace(key=key)
        clipped = trial(header, blocks, encoding)
        if clipped is not None and clipped < least:
            best, least = encoding, clipped
    return audio._replace(encoding=best) if best else locked(audio, "the HCA", context)
