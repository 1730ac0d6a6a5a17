"""The soundtrack of Cryo's movies: APC in HNM6, and DPCM in the others.

Cryo's adventures use them. ScummVM (github.com/scummvm/scummvm) has a reader in
video/hnm_decoder.cpp.
"""

from typing import NamedTuple

from construct import Bytes, Int8ul, Int16ul, Int24ul, Int32ul

from carver.formats.cryo import apc
from carver.model import Encoding
from carver.parsing.audio import Audio, after_header, headerless
from carver.parsing.checks import Damaged, Rejected, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, no_decoder, silent
from carver.sources.scattered import join
from carver.sources.view import View

HEADER = Layout(
    "HNM header",
    "magic" / Bytes(4) * "HNM6, HNM4, UBB2, HNS6, HNS4 or UBS2",
    "flags" / Bytes(4) * "sound flags, which are not reliable",
    "width" / Int16ul * "pixels",
    "height" / Int16ul * "pixels",
    "file_size" / Int32ul * "bytes; 4 short in China's panoramas",
    "frames" / Int16ul * "video frames",
    "reserved" / Bytes(6) * "ignored",
    "bits" / Int16ul * "HNM4: 16 for mono sound; UBB2: 0 for stereo",
    "sound" / Int16ul * "HNM4 and UBB2: 2 for DPCM",
    "other" / Bytes(20) * "ignored",
    "copyright" / Bytes(16) * "-Copyright CRYO-",
)
FRAME = Layout(
    "HNM frame", "size" / Int24ul * "bytes, with this field", "flags" / Int8ul * "ignored"
)
CHUNK = Layout(
    "HNM chunk",
    "size" / Int32ul * "bytes, with this header",
    "tag" / Bytes(2) * "AA, BB and SD hold sound",
    "flags" / Int16ul * "ignored",
)


class _Track(NamedTuple):
    ranges: list[tuple[int, int]]
    end: int  # of the last whole frame
    complete: bool


@reader()
def parse(data: View, context: Context) -> Audio | Opaque:
    header = HEADER.read(data)
    require(0 < header.width <= 4096 and 0 < header.height <= 4096, "the picture has no real size")
    is_apc = header.magic == b"HNM6"
    if is_apc and b"HNMS" in data.read(HEADER.size, 16):
        span = min(max(header.file_size, HEADER.size), data.size)
        return no_decoder(span, "an HNM6 movie with Riverworld's HNMS sound", "it is left as it is")
    track = _walk(data, header.file_size, header.magic)
    require(track.end > HEADER.size or track.ranges, "no frame follows the header")
    if not track.ranges:
        require(track.complete or context.in_blob, "it ends before any sound")
        return silent(track.end)
    try:
        audio = _apc(data, track, context) if is_apc else _dpcm(data, track, header.bits)
    except Rejected as reason:
        raise Damaged(f"the movie's sound is damaged ({reason})") from reason
    end = max(track.end, sum(track.ranges[-1]))
    return audio._replace(span=end, sure=end)


def _walk(data: View, file_size: int, magic: bytes) -> _Track:
    tags = (b"AA", b"BB") if magic == b"HNM6" else (b"SD",)
    alignment = 4 if magic.endswith(b"6") else 1
    ranges: list[tuple[int, int]] = []
    position = HEADER.size
    while position + FRAME.size <= data.size:
        size = FRAME.read(data, position).size
        if size == 0:
            return _Track(ranges, position + FRAME.size, position + 16 >= file_size)
        if position >= file_size > HEADER.size or size < FRAME.size:
            break
        at, end = position + FRAME.size, position + size
        while at + CHUNK.size <= min(end, data.size):
            chunk = CHUNK.read(data, at)
            if not CHUNK.size <= chunk.size <= end - at or not chunk.tag.isalnum():
                return _Track(ranges, position, False)
            if chunk.tag in tags:
                ranges.append((at + CHUNK.size, min(chunk.size, data.size - at) - CHUNK.size))
            at += chunk.size + -chunk.size % alignment
        if end > data.size:
            return _Track(ranges, position, False)
        position = end
    # Nine movies of Egypt II have no end mark.
    return _Track(ranges, position, position + FRAME.size >= file_size)


def _apc(data: View, track: _Track, context: Context) -> Audio:
    (start, size), *rest = track.ranges
    first = data.part(start, size)
    header, encoding = apc.read_header(first)
    ranges = [(start + apc.HEADER.size, size - apc.HEADER.size), *rest]
    available = sum(size for _, size in ranges) * 2 // encoding.channels
    frames = min(header.frames, available) or available
    raw = first.read(0, apc.HEADER.size)
    repaired = raw[: apc.FRAMES_AT] + frames.to_bytes(4, "little") + raw[apc.FRAMES_AT + 4 :]
    stream = join(data, track.ranges) if raw == repaired else join(data, ranges, repaired)
    body_size = stream.size - apc.HEADER.size
    audio = after_header(stream, apc.HEADER.size, body_size, encoding, context, ".apc")
    warning = f"The header declares {header.frames:,} frames, but the movie holds {frames:,}."
    return audio._replace(
        frames=frames,
        warnings=() if raw == repaired else (warning,),
        extent="exact" if track.complete or raw == repaired else "truncated",
    )


def _dpcm(data: View, track: _Track, bits: int) -> Audio:
    encoding = Encoding("cryo_dpcm", 1 if bits else 2, 22050)
    audio = headerless(
        join(data, track.ranges), encoding, extent="exact" if track.complete else "truncated"
    )
    require(audio.frames, "it ends inside its table")
    return audio
