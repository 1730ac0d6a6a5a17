"""MP3: a run of frames that agree with each other, with any ID3 tags around it."""

from functools import lru_cache
from typing import NamedTuple

from construct import Bytes, Int8ub, Int24ub, Int32ub, Int32ul

from carver.model import Encoding
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.scattered import join
from carver.sources.view import View

ID3 = Layout(
    "ID3v2 tag",
    "magic" / Bytes(3) * "ID3",
    "version" / Bytes(2) * "major and minor",
    "flags" / Int8ub * "16: a footer follows",
    "size" / Bytes(4) * "of the tag, seven bits a byte",
)
FRAME = Layout("MP3 frame", "header" / Bytes(4) * "sync, version, layer, bit rate, rate and mode")
XING = Layout(
    "Xing header",
    "magic" / Bytes(4) * "Xing or Info",
    "flags" / Int32ub * "1 frame count, 2 size, 4 seek table, 8 quality",
    "count" / Int32ub * "frames after this one",
)
LAME = Layout(
    "LAME header",
    "encoder" / Bytes(21) * "its name and settings",
    "trim" / Int24ub * "samples to drop at the start and at the end, 12 bits each",
)
APE = Layout(
    "APE tag",
    "magic" / Bytes(12) * "APETAGEX and a version",
    "size" / Int32ul * "bytes after its 32-byte header",
)

_KILOBITS = {
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_DECODER_DELAY = 529
_FEWEST_TAGGED, _FEWEST_AT_START, _FEWEST_BARE = 2, 4, 10
_BARE = "Bare MP3 frames with no tag or directory around them: the start and end are guesses."


class _Frame(NamedTuple):
    size: int
    samples: int
    side_info: int
    encoding: Encoding


def parse(data: View, context: Context) -> Audio:
    start = _after_tags(data)
    first = _frame(data.read(start, 4))
    FRAME.read(data, start)
    require(first, "no MPEG audio frame follows")
    assert first
    count, end, cut = _run(data, start, first.encoding)
    if start or context.bounded:
        require(count >= _FEWEST_TAGGED, "fewer than two frames agree")
    else:
        is_whole = _after_trailers(data, end) == data.size == context.source.data.size
        fewest = _FEWEST_AT_START if is_whole else _FEWEST_BARE
        require(count >= fewest, f"fewer than {fewest} frames agree")
        require(_varies(data, first), "the frames are one pattern repeated")
    payload, frames, declared = _decodable(data.part(start, end - start), first, count)
    require(frames > 0, "it holds no audio")
    truncated = count <= declared if declared else cut and context.bounded
    size = data.size if cut and context.bounded else _after_trailers(data, end)
    guessed = not (start or declared or context.bounded or size == context.source.data.size)
    return Audio(
        data.part(0, size),
        payload,
        first.encoding,
        frames,
        "." + first.encoding.codec,
        "truncated" if truncated else "estimated" if guessed else "exact",
        warnings=(_BARE,) if guessed else (),
        playable=True,
    )


@lru_cache(maxsize=1024)
def _frame(raw: bytes) -> _Frame | None:
    bits = int.from_bytes(raw, "big")
    version, layer = bits >> 19 & 3, 4 - (bits >> 17 & 3)
    speed, rate_code = bits >> 12 & 15, bits >> 10 & 3
    if bits >> 21 != 0x7FF or version == 1 or layer not in (2, 3):
        return None
    if speed in (0, 15) or rate_code == 3:
        return None
    mpeg1 = version == 3
    rate = (44100, 48000, 32000)[rate_code] // {3: 1, 2: 2, 0: 4}[version]
    samples = 1152 if mpeg1 or layer == 2 else 576
    kilobits = _KILOBITS[mpeg1, layer if mpeg1 else 3][speed - 1]
    channels = 1 if bits >> 6 & 3 == 3 else 2
    side_info = ((9, 17), (17, 32))[mpeg1][channels - 1]
    size = samples * kilobits * 125 // rate + (bits >> 9 & 1)
    return _Frame(size, samples, side_info, Encoding(f"mp{layer}", channels, rate))


def _after_tags(data: View) -> int:
    position = 0
    for _ in range(4):
        if data.read(position, 3) != b"ID3":
            break
        tag = ID3.read(data, position)
        require(max(tag.size) < 128, "the ID3 tag's size is not valid")
        size = sum(byte << 7 * (3 - n) for n, byte in enumerate(tag.size))
        position += size + ID3.size * (2 if tag.flags & 16 else 1)
    padding = data.read(position, 4096) if position else b""
    return position + len(padding) - len(padding.lstrip(b"\0"))


def _run(data: View, position: int, encoding: Encoding) -> tuple[int, int, bool]:
    """The number of whole frames, their end, and whether a part of one more follows."""
    count, size = 0, 1 << 12
    while len(raw := data.read(position, size)) >= 4:
        at = 0
        while at + 4 <= len(raw):
            frame = _frame(raw[at : at + 4])
            if frame is None or frame.encoding != encoding:
                return count, position + at, False
            if count and raw.startswith((b"Xing", b"Info"), at + 4 + frame.side_info):
                return count, position + at, False  # the next file
            if position + at + frame.size > data.size:
                return count, position + at, True
            at += frame.size
            count += 1
        position, size = position + at, 1 << 16
    return count, position, False


def _varies(data: View, first: _Frame) -> bool:
    """A table that repeats a few bytes can pass for frames; coded sound has many values."""
    sample = data.read(0, 64 * first.size)
    body = sample[: _FEWEST_AT_START * first.size]
    return body.count(body[:2]) < 4 * _FEWEST_AT_START and len(set(sample)) > 128


def _after_trailers(data: View, end: int) -> int:
    if data.read(end, 8) == b"APETAGEX" and end + 32 <= data.size:
        after = end + 32 + APE.read(data, end).size
        end = after if after <= data.size else end
    return end + 128 if data.read(end, 3) == b"TAG" and end + 128 <= data.size else end


def _decodable(run: View, first: _Frame, count: int) -> tuple[View, int, int]:
    """What the decoder is given, the frames that it yields, and the count that Xing declares."""
    if first.encoding.codec != "mp3":
        return run, count * first.samples, 0
    at = 4 + first.side_info
    start = declared = delay = padding = 0
    if run.read(at, 4) in (b"Xing", b"Info"):
        xing = XING.read(run, at)
        start, count, declared = first.size, count - 1, xing.count if xing.flags & 1 else 0
        at += 8 + sum(size for bit, size in enumerate((4, 4, 100, 4)) if xing.flags >> bit & 1)
        if at + LAME.size <= first.size and (lame := LAME.read(run, at)).encoder[0]:
            delay, padding = divmod(lame.trim, 1 << 12)
    if count != declared:
        padding = 0
    prefix = _info_frame(run.read(0, 4), first, count, delay << 12 | padding)
    frames = count * first.samples - delay - max(padding, _DECODER_DELAY)
    return join(run, [(start, run.size - start)], prefix), frames, declared


def _info_frame(header: bytes, first: _Frame, count: int, trim: int) -> bytes:
    """libsndfile guesses a length from the first bit rate and stops there, unless it is told."""
    header = bytes([0xFF, header[1] | 1, header[2] & 0x0C | 0xE0, header[3]])
    frame = _frame(header)
    assert frame
    xing = b"Xing\0\0\0\1" + count.to_bytes(4, "big") + b"LAME3.100".ljust(21, b"\0")
    return (header + bytes(first.side_info) + xing + trim.to_bytes(3, "big")).ljust(
        frame.size, b"\0"
    )
