"""Follows FLAC frames by their numbered headers, and measures the last one bit by bit."""

import sys
from typing import NamedTuple

from carver.model import Encoding
from carver.sources.view import View

_LONGEST_HEADER = 16
_BLOCK_SIZES = (0, 192, 576, 1152, 2304, 4608, 0, 0, *(256 << n for n in range(8)))
_SIDE_CHANNEL = {8: 1, 9: 0, 10: 1}  # it has one bit more


_RATES = (0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000)
_DEPTHS = (0, 8, 12, -1, 16, 20, 24, 32)
_BUFFER = 1 << 18


def _crc8_of(byte: int) -> int:
    for _ in range(8):
        byte = (byte << 1 ^ (7 if byte >> 7 else 0)) & 255
    return byte


_CRC8 = [_crc8_of(byte) for byte in range(256)]


def _passes_crc16(raw: bytes) -> bool:
    """The polynomial is (x + 1)(x^15 + x + 1), so a whole frame can be folded in a few steps."""
    bits = int.from_bytes(raw, "big")
    is_even = not bits.bit_count() % 2
    while bits >> 15:
        step = 1 << ((bits.bit_length() - 1) // 15).bit_length() - 1
        high = bits >> 15 * step
        bits = bits & (1 << 15 * step) - 1 ^ high ^ high << step
    return is_even and not bits


class Header(NamedTuple):
    size: int
    number: int  # of the frame, or of its first sample
    frames: int
    assignment: int
    rate: int
    bits: int

    @property
    def channels(self) -> int:
        return self.assignment + 1 if self.assignment < 8 else 2


class Run(NamedTuple):
    end: int
    frames: int  # at the stream's own rate
    stored_frames: int
    last_frames: int
    changes: bool
    is_old_style: bool  # numbered by sample, without the flag that says so


def follow(data: View, start: int, stream: Encoding) -> Run:
    """Up to the end of the last whole frame."""
    raw, origin, at = b"", start, 0
    current = header(data.read(start, _LONGEST_HEADER), stream)
    shape = (stream.sample_rate, stream.bits, stream.channels)
    frames, stored, last, size, changes, is_old_style = 0.0, 0, 0, 0, False, False
    while current:
        reach = current.frames * current.channels * (current.bits + 8) // 8 + 96
        if at + reach > len(raw) and origin + len(raw) < data.size:
            origin, at = origin + at, 0
            raw = data.read(origin, reach + (_BUFFER if stored else 0))
        after = None
        if stored and not is_old_style:
            end, size, count = _skip_plain(raw, at, size, reach, current)
            after = header(raw[end : end + _LONGEST_HEADER], stream) if count else None
        if not after:
            following = _next(raw, at, at + size * 7 // 8, at + reach, current, stream)
            size = following[0] - at if following else _last_size(raw[at : at + reach], current)
            if not size:
                break
            end, count = at + size, 1
            after = following[1] if following else header(raw[end : end + _LONGEST_HEADER], stream)
            if following and after and after.number != current.number + 1:
                is_old_style |= not raw[end + 1] & 1
        changes |= (current.rate, current.bits, current.channels) != shape
        frames += count * current.frames * stream.sample_rate / current.rate
        stored, last = stored + count * current.frames, current.frames
        at, current = end, after
    return Run(origin + at, round(frames), stored, last, changes, is_old_style)


def _skip_plain(raw: bytes, at: int, size: int, reach: int, first: Header) -> tuple[int, int, int]:
    """Past frames that differ only in their number and stereo mode: the offset, size and count."""
    sync, layout, number = raw[at : at + 3], raw[at + 3], first.number
    if sync[1] & 1 or sync[2] >> 4 in (6, 7) or sync[2] & 15 >= 12:
        return at, size, 0
    layouts = (
        [mode << 4 | layout & 15 for mode in (1, 8, 9, 10)] if first.channels == 2 else [layout]
    )
    find, has, last = raw.find, raw.startswith, len(raw) - reach
    while at <= last and number < sys.maxunicode:
        found = find(sync, at + size * 7 // 8 + 1, at + reach - _LONGEST_HEADER)
        coded = chr(number + 1).encode("utf-8", "surrogatepass")
        if found < 0 or not has(coded, found + 4) or raw[found + 3] not in layouts:
            break
        at, size, number = found, found - at, number + 1
    return at, size, number - first.number


def _next(
    raw: bytes, start: int, likely: int, stop: int, current: Header, stream: Encoding
) -> tuple[int, Header] | None:
    """Frames are of like sizes, so the search begins near where the last one would end."""
    numbers, sync = (current.number + 1, current.number + current.frames), raw[start : start + 3]
    for first, mark in ((max(likely, start + 1), sync), (start + current.size, sync[:2])):
        at = first - 1
        while (at := raw.find(mark, at + 1, stop)) >= 0:
            found = header(raw[at : at + _LONGEST_HEADER], stream)
            # The same rate and depth too, or one stream in some hundreds would lose its way.
            is_alike = found and (found.rate, found.bits) == (current.rate, current.bits)
            if found and is_alike and found.number in numbers:
                return at, found
    return None


def header(raw: bytes, stream: Encoding) -> Header | None:
    """A frame may leave its rate and depth to the stream's own header."""
    if len(raw) < 6 or raw[0] != 0xFF or raw[1] | 1 != 0xF9 or raw[3] & 1 or raw[3] >= 0xB0:
        return None
    size_code, rate_code = raw[2] >> 4, raw[2] & 15
    ones = 8 - (raw[4] ^ 0xFF).bit_length()  # the number is coded like UTF-8
    at = 4 + (ones or 1)
    number = raw[4] & 0x7F >> ones
    for byte in raw[5:at]:
        number = number << 6 | byte & 0x3F
    frames = _BLOCK_SIZES[size_code]
    if size_code in (6, 7):
        frames = int.from_bytes(raw[at : at + size_code - 5], "big") + 1
        at += size_code - 5
    if rate_code < 12:
        rate = _RATES[rate_code] or stream.sample_rate
    else:
        width, unit = ((1, 1000), (2, 1), (2, 10), (0, 0))[rate_code - 12]
        rate, at = int.from_bytes(raw[at : at + width], "big") * unit, at + width
    crc, bits = 0, _DEPTHS[raw[3] >> 1 & 7] or stream.bits
    for byte in raw[: at + 1]:
        crc = _CRC8[crc ^ byte]
    if crc or not frames or not rate or bits <= 0 or at >= len(raw):
        return None
    return Header(at + 1, number, frames, raw[3] >> 4, rate, bits)


def _last_size(raw: bytes, last: Header) -> int:
    """Most files end with their last frame, which spares reading it bit by bit."""
    is_all = raw[-1:] != b"\0" and raw[:2] not in raw[2:] and _passes_crc16(raw)
    return len(raw) if is_all else _measure(raw, last, last.channels, last.bits)


def _measure(raw: bytes, header: Header, channels: int, bits: int) -> int:
    """The size of the frame that `raw` begins with, or 0 if it is not whole."""
    reader = _Bits(raw, header.size * 8)
    try:
        for channel in range(channels):
            is_side = _SIDE_CHANNEL.get(header.assignment) == channel
            _skip_subframe(reader, header.frames, bits + is_side)
    except ValueError:
        return 0
    size = -(-reader.position // 8) + 2
    return size if size <= len(raw) and _passes_crc16(raw[:size]) else 0


class _Bits:
    """Bits as text, whose searches run at C speed. Reading past the end is a ValueError."""

    def __init__(self, raw: bytes, position: int) -> None:
        self.text = f"{int.from_bytes(raw, 'big'):0{len(raw) * 8}b}"
        self.position = position

    def read(self, count: int) -> int:
        self.position += count
        return int(self.text[self.position - count : self.position], 2)

    def skip_unary(self, codes: int, low_bits: int) -> None:
        position, find = self.position, self.text.index
        for _ in range(codes):
            position = find("1", position) + 1 + low_bits
        self.position = position


def _skip_subframe(reader: _Bits, frames: int, bits: int) -> None:
    kind, has_wasted_bits = divmod(reader.read(8), 2)
    if has_wasted_bits:
        before = reader.position
        reader.skip_unary(1, 0)
        bits = max(bits - (reader.position - before), 0)
    if kind <= 1:  # constant or verbatim
        reader.position += bits * (frames if kind else 1)
        return
    order = kind - 31 if kind >= 32 else kind & 7
    reader.position += order * bits
    if kind >= 32:
        precision = reader.read(4) + 1
        reader.position += 5 + order * precision
    parameter_bits = 4 + reader.read(2)
    partitions = reader.read(4)
    for partition in range(1 << partitions):
        count = max((frames >> partitions) - (0 if partition else order), 0)
        parameter = reader.read(parameter_bits)
        if parameter == (1 << parameter_bits) - 1:
            width = reader.read(5)
            reader.position += width * count
        else:
            reader.skip_unary(count, parameter)
