"""MPEG audio frames: their headers, walking a run of them, and what a decoder is given."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from carver.model import Encoding, Tags
from carver.parsing.audio import loop_tags
from carver.sources.view import View

DECODER_DELAY = 529
VBRI_AT = 36
STRAY_REACH = 16  # in a chain, the next frame's sync word lies within so many bytes

_KILOBITS = {
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_STRIDES = (64, 8, 1)  # frames that one regular expression passes
_WALKED_FIRST = 3  # frames; a false stream ends before any expression is compiled


class Frame(NamedTuple):
    size: int
    samples: int
    side_info: int
    encoding: Encoding

    @property
    def is_mpeg1(self) -> bool:
        return self.encoding.sample_rate >= 32000


@lru_cache(maxsize=1024)
def frame(raw: bytes) -> Frame | None:
    """What four header bytes say; None if they are no header."""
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
    return Frame(size, samples, side_info, Encoding(f"mp{layer}", channels, rate))


@cache
def _frame_size(second: int, third: int) -> int:
    """By those two bytes of a header, which alone decide it. 0 if they are none."""
    header = frame(bytes([0xFF, second, third, 0]))
    return header.size if header else 0


def may_be_chain(raw: bytes | memoryview, at: int) -> bool:
    """A quick look for two more frames after the one at `at`. True if `raw` ends too soon."""
    for _ in range(2):
        if not (size := _frame_size(raw[at + 1], raw[at + 2])):
            return False
        after = bytes(raw[at + size : at + size + STRAY_REACH + 2])
        if len(after) < STRAY_REACH + 2:
            return True
        if 0xFF not in after:
            return False
        stray = max(after.find(raw[at : at + 2], 0, STRAY_REACH), 0)
        if after[stray] != 0xFF:
            return False
        at += size + stray
    return _frame_size(raw[at + 1], raw[at + 2]) > 0


def is_summary(raw: bytes, at: int, header: Frame) -> bool:
    """Whether the frame at `at` holds a Xing, Info or VBRI header rather than sound."""
    xing = raw.startswith((b"Xing", b"Info"), at + 4 + header.side_info)
    return xing or raw.startswith(b"VBRI", at + VBRI_AT)


def _side_bits(raw: bytes, at: int, header: Frame) -> int:
    start = at + (4 if raw[at + 1] & 1 else 6)  # a checksum may come first
    return int.from_bytes(raw[start : start + header.side_info].ljust(header.side_info), "big")


def borrowed(raw: bytes, at: int, header: Frame) -> int:
    """`main_data_begin`: the bytes that a frame takes from those before it. A first takes none."""
    return _side_bits(raw, at, header) >> 8 * header.side_info - (9 if header.is_mpeg1 else 8)


def left_unused(raw: bytes, at: int, header: Frame) -> int:
    """The bytes that a Layer III frame leaves for the next one to borrow."""
    channels, bits = header.encoding.channels, _side_bits(raw, at, header)
    first, step, count = (16 + 2 * channels, 59, 2) if header.is_mpeg1 else (8 + channels, 63, 1)
    ends = range(first + 12, first + 12 + step * count * channels, step)
    used = sum(bits >> 8 * header.side_info - end & 0xFFF for end in ends)
    room = header.size - header.side_info - (4 if raw[at + 1] & 1 else 6)
    return borrowed(raw, at, header) + room - -(-used // 8)


class Run(NamedTuple):
    count: int  # type: ignore[assignment]
    last: int  # where its last frame starts
    end: int


def run(data: View, position: int, most: int, as_clips: bool) -> Run:
    """Whole frames of one format, back to back, up to the next summary frame.

    With `as_clips` it also ends where an encoder plainly started afresh.
    """
    head = data.read(position, 4)
    first, count, last, size = frame(head), 0, position, 1 << 13
    assert first
    previous = b""
    while count < most and len(raw := data.read(position, size)) >= 4:
        at, is_all = 0, position + len(raw) == data.size
        while count < most and at + (4 if is_all else 64) <= len(raw):
            if count >= _WALKED_FIRST:
                passed, start, end = _plain_frames(raw, at, most - count, head, as_clips)
                if passed:
                    last, at, count = position + start, end, count + passed
                    previous = raw[start : start + 40]
                    continue
            header = frame(raw[at : at + 4])
            if not header or header.encoding != first.encoding:
                return Run(count, last, position + at)
            if position + at + header.size > data.size or (count and is_summary(raw, at, header)):
                return Run(count, last, position + at)
            if as_clips and previous and _starts_afresh(previous, raw, at, header):
                return Run(count, last, position + at)
            previous = raw[at : at + 40]
            last, at, count = position + at, at + header.size, count + 1
        position, size = position + at, min(size * 8, 1 << 18)
    return Run(count, last, position)


def _starts_afresh(previous: bytes, raw: bytes, at: int, header: Frame) -> bool:
    """At a steady bit rate, an encoder that borrows never lets spare bytes go to waste."""
    if raw[at + 4] and raw[at + 1] & 1:
        return False
    before = frame(previous[:4])
    assert before
    return (
        header.encoding.codec == "mp3"
        and previous[2] >> 4 == raw[at + 2] >> 4
        and not borrowed(raw, at, header)
        and borrowed(previous, 0, before) > 0
        and left_unused(previous, 0, before) > 8
    )


def _plain_frames(raw: bytes, at: int, most: int, like: bytes, as_clips: bool) -> Run:
    """The frames from `at` on that need no closer look. `like` is the first frame's header."""
    count = last = 0
    kind = (like[1] | 1, like[2] & 13, 0xC0 if like[3] >= 0xC0 else 0, as_clips)
    size = _frame_size(like[1], like[2])
    for stride in _STRIDES:
        if stride > 1 and len(raw) - at < stride * size // 2:
            continue  # so many are unlikely to fit, and a match that fails late is wasted
        many = _expression_for(*kind, stride).match
        while count + stride <= most and (match := many(raw, at)):
            count, (last, at) = count + stride, match.span(1)
    return Run(count, last, at)


@lru_cache(maxsize=96)
def _expression_for(
    version: int, rate: int, mode: int, as_clips: bool, count: int
) -> re.Pattern[bytes]:
    """So many frames, none of which is a summary. Its group is the last of them."""
    modes = rb"[\xc0-\xff]" if mode else rb"[\x00-\xbf]"
    if as_clips:  # a frame that borrows nothing may begin the next clip
        modes += rb"(?!\x00)"
    choices = []
    for third in (speed << 4 | rate | pad for speed in range(14, 0, -1) for pad in (0, 2)):
        header = frame(bytes([0xFF, version, third, mode]))
        assert header
        if header.size >= VBRI_AT + 4:  # a smaller frame is taken by itself
            choices.append(b"\\x%02x.{%d}+" % (third, header.size - 3))
    assert header
    side_info = header.side_info
    no_summary = b".{%d}+(?!Xing|Info).{%d}+(?!VBRI)" % (side_info, VBRI_AT - 4 - side_info)
    # A checksum would stand where the borrowing is looked for.
    versions = bytes([version] if as_clips else [version, version - 1])
    one = b"\xff[%s](?=.%s%s)(?:%s)" % (versions, modes, no_summary, b"|".join(choices))
    before = b"(?:%s){%d}+" % (one, count - 1) if count > 1 else b""
    return re.compile(b"%s(%s)" % (before, one), re.DOTALL)


def info_frame(header: bytes, count: int, delay: int, padding: int) -> bytes:
    """libsndfile guesses a length from the first bit rate and stops there, unless it is told."""
    header = bytes([0xFF, header[1] | 1, header[2] & 0x0C | 0xE0, header[3]])
    made = frame(header)
    assert made
    xing = b"Xing\0\0\0\1" + count.to_bytes(4, "big") + b"LAME3.100".ljust(21, b"\0")
    trim = (delay << 12 | padding).to_bytes(3, "big")
    return (header + bytes(made.side_info) + xing + trim).ljust(made.size, b"\0")


def loop_of_bytes(body: View, start: int, end: int) -> Tags:
    """A loop that is given in bytes of a stream with a constant bit rate."""
    first = frame(body.read(0, 4))
    if first is None:
        return {}
    return loop_tags(
        first.samples * round(start / first.size), first.samples * round(end / first.size), None
    )
