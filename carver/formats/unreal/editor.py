"""The WAV that an asset of Unreal's editor keeps: plain, or in one of two compressed forms."""

import re

from construct import Bytes, Int8ub, Int32ub, Int64ub, Int64ul

from carver import extras
from carver.formats.unreal.common import needs_oodle
from carver.parsing.checks import Damaged, require, require_count
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.results import Entry, Members, Opaque, assembled, unsupported
from carver.sources import blocks
from carver.sources.blocks import Blocks
from carver.sources.recipes import restorable
from carver.sources.solid import Solid
from carver.sources.streams import Pieces
from carver.sources.view import View

BUFFER = Layout(
    "compressed buffer",
    "magic" / Bytes(8) * "B7 75 63 62, and a checksum",
    "method" / Int8ub * "0 stored, 3 Oodle, 4 LZ4",
    "compressor" / Bytes(2) * "and its level",
    "block_exponent" / Int8ub * "the block size, as a power of two",
    "blocks" / Int32ub * "whose sizes follow",
    "size" / Int64ub * "bytes once expanded",
    "stored_size" / Int64ub * "with this header",
    "hash" / Bytes(32) * "of the expanded bytes",
)
OLD_BUFFER = Layout(
    "compressed bulk data",
    "magic" / Bytes(8) * "C1 83 2A 9E, and four zeros",
    "block_size" / Int64ul * "bytes once expanded",
    "stored_size" / Int64ul * "of all blocks",
    "size" / Int64ul * "bytes once expanded",
)
_PAYLOAD = re.compile(
    rb"\xb7\x75\x63\x62....[\3\4]|\xc1\x83\x2a\x9e\0{6}\x02\0{5}|RIFF....WAVE", re.DOTALL
)
# Later editors filter 16-bit samples so that they compress better, and mark that as format 0xFFFF.
_FILTERED = re.compile(
    rb"RIFF.{8}.*?fmt ....(?P<tag>\xff\xff)(?P<channels>[\1-\x40])\0.{10}\x10\0"
    rb".*?data(?P<size>....)",
    re.DOTALL,
)
_HEADER_ROOM, _FRAMES_AT_ONCE = 1 << 16, 1 << 16
_BIAS = 0x80
_OODLE = 3
_MOST_READ = 1 << 22  # the names, the properties and a thumbnail come first


def source_wave(data: View) -> Members | Opaque:
    match = _PAYLOAD.search(data.read(0, _MOST_READ))
    advice = "export it from Unreal's editor"
    if not match:
        return unsupported(data.size, "an editor's SoundWave that does not hold its WAV", advice)
    rest = data.part(match.start())
    if match[0].startswith(b"RIFF"):
        wave = rest.part(0, int.from_bytes(match[0][4:8], "little") + 8)
    elif match[0].startswith(b"\xc1"):
        wave = _zlib_blocks(rest)
    elif BUFFER.read(rest).method == _OODLE and not extras.OODLE.is_installed:
        return Opaque("unsupported", data.size, needs_oodle())
    else:
        wave = _buffer(rest)
    if wave.read(0, 4) != b"RIFF":
        return unsupported(data.size, "an editor's SoundWave that holds no WAV", advice)
    if _FILTERED.match(wave.read(0, _HEADER_ROOM)):
        wave = Solid(wave, wave.size, _unfiltered).view()
    entry = Entry("", match.start(), rest.size, assembled(wave))
    return Members([entry], data, data.size, flat=True, search_gaps=False)


def _buffer(data: View) -> View:
    header = BUFFER.read(data)
    if header.stored_size > data.size:
        raise Damaged("it ends inside its sound")
    require(header.block_exponent < 31, "its blocks are too large")
    require_count(header.blocks, 4, data.size)
    sizes = array_at(data, BUFFER.size, Int32ub, header.blocks, "block sizes")
    method = blocks.oodle if header.method == _OODLE else blocks.lz4
    listed = blocks.back_to_back(sizes, 1 << header.block_exponent, header.size, method)
    # A block that did not shrink is stored as it is.
    chosen = (
        each._replace(method=None) if each.stored_size >= each.size else each for each in listed
    )
    return Blocks(data.part(BUFFER.size + 4 * header.blocks), chosen).view()


def _zlib_blocks(data: View) -> View:
    header = OLD_BUFFER.read(data)
    require_count(count := -(-header.size // header.block_size), 16, data.size)
    sizes = array_at(data, OLD_BUFFER.size, Int64ul, 2 * count, "block sizes")[::2]
    stored = data.part(OLD_BUFFER.size + 16 * count)
    if sum(sizes) > stored.size:
        raise Damaged("it ends inside its sound")
    listed = blocks.back_to_back(sizes, header.block_size, header.size, blocks.zlib)
    return Blocks(stored, listed).view()


@restorable
def _unfiltered(wave: View) -> Pieces:
    """All low bytes come first, and then all high ones. Each value is a step from the last."""
    import numpy as np

    header = _FILTERED.match(wave.read(0, _HEADER_ROOM))
    assert header
    yield header[0][: header.start("tag")] + b"\1\0" + header[0][header.end("tag") :]
    channels = header["channels"][0]
    body = wave.part(header.end(), int.from_bytes(header["size"], "little"))
    count = body.size // (2 * channels) * channels
    step = channels * _FRAMES_AT_ONCE
    last = np.full(channels, _BIAS)  # the first frame has no bias
    planes = zip(
        body.part(0, count).pieces(step), body.part(count, count).pieces(step), strict=True
    )
    for low, high in planes:
        steps = np.frombuffer(high, np.uint8).astype(np.int64) * 256 + np.frombuffer(low, np.uint8)
        samples = last + np.cumsum(steps.reshape(-1, channels) - _BIAS, axis=0)
        last = samples[-1]
        yield samples.astype("<i2").tobytes()
    yield from wave.part(header.end() + 2 * count).pieces()
    return wave.size
