"""Follows FLAC frames by their numbered headers, and measures the last one bit by bit."""

import re
from typing import NamedTuple

from carver.sources.view import View

_SYNC = re.compile(rb"\xff[\xf8\xf9]")
_LONGEST_HEADER = 16
_BLOCK_SIZES = (0, 192, 576, 1152, 2304, 4608, 0, 0, *(256 << n for n in range(8)))
_SIDE_CHANNEL = {8: 1, 9: 0, 10: 1}  # it has one bit more


def _crc_table(polynomial: int, width: int) -> list[int]:
    table = []
    for byte in range(256):
        crc = byte << width - 8
        for _ in range(8):
            crc = (crc << 1 ^ (polynomial if crc >> width - 1 else 0)) & (1 << width) - 1
        table.append(crc)
    return table


_CRC8, _CRC16 = _crc_table(0x07, 8), _crc_table(0x8005, 16)


class _Header(NamedTuple):
    size: int
    number: int
    frames: int
    assignment: int
    next_number: int


def follow(data: View, start: int, channels: int, bits: int, declared: int) -> tuple[int, int]:
    """The end of the last whole frame, and the samples a channel up to there."""
    header = _header(data.read(start, _LONGEST_HEADER))
    frames = 0
    while header:
        longest = header.frames * channels * (bits + 8) // 8 + 64
        raw = data.read(start, longest + _LONGEST_HEADER)
        is_last = 0 < declared <= frames + header.frames
        following = None if is_last else _next(raw, header)
        if following is None:
            size = _measure(raw, header, channels, bits)
            return (start + size, frames + header.frames) if size else (start, frames)
        frames += header.frames
        start, header = start + following[0], following[1]
    return start, frames


def _next(raw: bytes, header: _Header) -> tuple[int, _Header] | None:
    for sync in _SYNC.finditer(raw, header.size):
        at = sync.start()
        # The same rate and width too, or one stream in some hundreds would lose its way.
        if len(raw) > at + 4 and (raw[at + 2] & 15, raw[at + 3] & 15) == (raw[2] & 15, raw[3] & 15):
            found = _header(raw[at : at + _LONGEST_HEADER])
            if found and found.number == header.next_number:
                return at, found
    return None


def _header(raw: bytes) -> _Header | None:
    if len(raw) < 6 or not _SYNC.match(raw):
        return None
    size_code, rate_code = divmod(raw[2], 16)
    ones = 8 - (raw[4] ^ 0xFF).bit_length()  # the number is coded like UTF-8
    at = 4 + max(ones, 1)
    number = raw[4] & 0x7F >> ones
    for byte in raw[5:at]:
        number = number << 6 | byte & 0x3F
    frames = _BLOCK_SIZES[size_code]
    if size_code in (6, 7):
        frames = int.from_bytes(raw[at : at + size_code - 5], "big") + 1
        at += size_code - 5
    at += {12: 1, 13: 2, 14: 2}.get(rate_code, 0) + 1
    crc = 0
    for byte in raw[:at]:
        crc = _CRC8[crc ^ byte]
    if crc or not frames or at > len(raw):
        return None
    return _Header(at, number, frames, raw[3] >> 4, number + (frames if raw[1] & 1 else 1))


def _measure(raw: bytes, header: _Header, channels: int, bits: int) -> int:
    """The size of the frame that `raw` begins with, or 0 if it is not whole."""
    reader = _Bits(raw, header.size * 8)
    try:
        for channel in range(channels):
            is_side = _SIDE_CHANNEL.get(header.assignment) == channel
            _skip_subframe(reader, header.frames, bits + is_side)
    except ValueError:
        return 0
    size = -(-reader.position // 8) + 2
    crc = 0
    for byte in raw[:size]:
        crc = crc << 8 & 0xFFFF ^ _CRC16[crc >> 8 ^ byte]
    return size if size <= len(raw) and not crc else 0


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
