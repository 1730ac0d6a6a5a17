"""FLAC. No field gives its size, so the frames are followed to the last.

Some newer games use it for music. RFC 9639 defines it, and the tests compare it with FFmpeg.
"""

from construct import Bytes, Int8ub, Int16ub, Int24ub, Int64ub

from carver.formats.standard import flac_frames
from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.file_tags import after_zeros
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.text_tags import tags_of, vorbis_comments
from carver.sources.scattered import chain
from carver.sources.view import View

_LAST_BLOCK = 0x80
_COMMENTS, _MOST_COMMENT_BYTES = 4, 1 << 20
_MOST_BLOCKS = 1024
_NO_HEADER = "The file has frames but no FLAC header, so one was made from the first frame."
_CHANGES = "The rate, depth or channels change midway; decoding converts all to the first."
_NO_COUNT = "The header counts no frames, so the sound is taken to end where they do."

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


@reader()
def parse(data: View, context: Context) -> Audio:
    if data.read(0, 4) != b"fLaC":
        return _without_header(data, context)
    block = BLOCK.read(data, 4)
    require(
        block.type & ~_LAST_BLOCK == 0 and block.size == STREAM_INFO.size,
        "the first block is not the stream info",
    )
    info = STREAM_INFO.read(data, 4 + BLOCK.size)
    rate, channels = info.packed >> 44, (info.packed >> 41 & 7) + 1
    bits, declared = (info.packed >> 36 & 31) + 1, info.packed & (1 << 36) - 1
    require_rate(rate)
    position, comments = 4 + BLOCK.size + block.size, b""
    for _ in range(_MOST_BLOCKS):
        if block.type & _LAST_BLOCK:
            break
        block = BLOCK.read(data, position)
        require(0 < block.type & ~_LAST_BLOCK < 127, "a block is of no valid type")
        if block.type & ~_LAST_BLOCK == _COMMENTS:
            comments = data.read(position + BLOCK.size, min(block.size, _MOST_COMMENT_BYTES))
        position += BLOCK.size + block.size
    encoding = Encoding("flac", channels, rate, bits=bits)
    run = flac_frames.follow(data, after_zeros(data, position), encoding)
    require(run.frames, "no whole frame follows the header")
    stream = data.part(0, run.end)
    frames, warnings = run.frames, [_CHANGES] if run.changes else []
    extent: Extent = "truncated" if run.stored_frames < declared else "exact"
    if not declared and (run.end < data.size or context.open_extent == "truncated"):
        is_cut = flac_frames.header(data.read(run.end, 16), encoding) or context.source.cut_short
        extent, warnings = ("truncated", warnings) if is_cut else ("estimated", [_NO_COUNT])
    if declared and run.stored_frames - declared >= run.last_frames and not run.changes:
        warnings.append(f"The header declares {declared:,} frames, but {frames:,} follow.")
    elif not run.changes:
        frames = min(frames, declared or frames)
    # libsndfile stops at the declared count, and knows neither old variable blocks nor changes.
    is_irregular = bool(run.changes or run.is_old_style or frames > declared > 0)
    encoding = encoding._replace(irregular=is_irregular)
    audio = Audio(stream, stream, encoding, frames, ".flac", extent, playable=True)
    tags = tags_of(vorbis_comments(comments), rate, frames) if b"=" in comments else {}
    return audio._replace(warnings=(*warnings,), tags=tags)


def _without_header(data: View, context: Context) -> Audio:
    first = flac_frames.header(data.read(0, 16), Encoding("flac", 0, 0))
    require(
        first and first.rate and first.bits, "no frame that states its rate and depth begins it"
    )
    assert first
    require_rate(first.rate)
    encoding = Encoding("flac", first.channels, first.rate, bits=first.bits, irregular=True)
    run = flac_frames.follow(data, 0, encoding)
    require(run.frames > (0 if context.is_own_file else first.frames), "no whole frame follows")
    packed = first.rate << 44 | first.channels - 1 << 41 | first.bits - 1 << 36 | run.frames
    sizes = (16, 65535) if data.read(1, 1) == b"\xf9" or run.is_old_style else (first.frames,) * 2
    info = (
        b"".join(size.to_bytes(2, "big") for size in sizes) + bytes(6) + packed.to_bytes(8, "big")
    )
    made, stream = b"fLaC\x80\0\0\x22" + info + bytes(16), data.part(0, run.end)
    return Audio(
        stream,
        chain(made, stream),
        encoding,
        run.frames,
        ".flac",
        "estimated",
        warnings=(_NO_HEADER, _CHANGES) if run.changes else (_NO_HEADER,),
        playable=True,
        header=made,
    )
