"""MPEG audio frames: their headers, walking a run of them, and what a decoder is given."""

import re
from functools import lru_cache
from typing import NamedTuple

from carver.model import Encoding, Tags
from carver.parsing.audio import loop_tags
from carver.sources.view import View

DECODER_DELAY = 529
VBRI_AT = 36

_KILOBITS = {
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_STRIDE = 64  # frames that one regular expression passes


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
    previous, singles = b"", _STRIDE  # a short sound is walked before an expression is compiled
    while count < most and len(raw := data.read(position, size)) >= 4:
        at, is_all = 0, position + len(raw) == data.size
        while count < most and at + (4 if is_all else 64) <= len(raw):
            if not singles and not as_clips and most - count > _STRIDE:
                many, before = _many(head[1] | 1, head[2] & 13, first).match, count
                while most - count > _STRIDE and (match := many(raw, at)):
                    last, at, count = position + match.start(1), match.end(), count + _STRIDE
                if count > before:
                    continue
                if len(raw) - at < _STRIDE * 1441 and not is_all:
                    break
                singles = _STRIDE
            header = frame(raw[at : at + 4])
            if not header or header.encoding != first.encoding:
                return Run(count, last, position + at)
            if position + at + header.size > data.size or (count and is_summary(raw, at, header)):
                return Run(count, last, position + at)
            if as_clips and previous and _starts_afresh(previous, raw, at, header):
                return Run(count, last, position + at)
            previous = raw[at : at + 40] if as_clips else b""
            last, at, count, singles = position + at, at + header.size, count + 1, singles - 1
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


@lru_cache(maxsize=32)
def _many_of(version: int, rate: int, mode: int, side_info: int) -> re.Pattern[bytes]:
    modes = rb"[\xc0-\xff]" if mode else rb"[\x00-\xbf]"
    no_summary = b".{%d}+(?!Xing|Info).{%d}+(?!VBRI)" % (side_info, VBRI_AT - 4 - side_info)
    choices = []
    for third in (speed << 4 | rate | pad for speed in range(14, 0, -1) for pad in (0, 2)):
        header = frame(bytes([0xFF, version, third, mode]))
        assert header
        if header.size >= VBRI_AT:  # a smaller frame is taken by itself
            rest = b"%s%s.{%d}+" % (modes, no_summary, header.size - VBRI_AT)
            choices.append(b"\\x%02x%s" % (third, rest))
    one = b"\\xff[\\x%02x\\x%02x](?:%s)" % (version, version - 1, b"|".join(choices))
    return re.compile(b"(?:%s){%d}+(%s)" % (one, _STRIDE - 1, one), re.DOTALL)


def _many(version: int, rate: int, like: Frame) -> re.Pattern[bytes]:
    return _many_of(version, rate, 0xC0 if like.encoding.channels == 1 else 0, like.side_info)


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
