"""Moves Vorbis and Opus packets from a bank's framing into Ogg pages. Nothing is decoded."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.jit import inline, kernel
from carver.codecs.primitives import unsigned, widened
from carver.parsing.ogg_pages import CONTINUED, FIRST, LAST

_WINDOW = 1 << 20
_PAGE = 4096
_LARGEST_PACKET = 255 * 254
_START, _SIZE, _POSITION = range(3)  # the columns of a table of packets
_MORE, _ENDED = 0, 1
_NEVER = 1 << 62


def _crc_tables() -> State:
    table = np.arange(256, dtype=np.int64) << 24
    for _ in range(8):
        table = (table << 1 ^ (table >> 31) * 0x04C11DB7) & 0xFFFFFFFF
    tables = [table]
    for _ in range(7):
        tables.append((tables[-1] << 8 & 0xFFFFFFFF) ^ table[tables[-1] >> 24])
    return np.array(tables)


_CRC = _crc_tables()


class Framing(NamedTuple):
    """What comes before each packet: `header` bytes that begin with its size."""

    header: int = 2
    width: int = 2
    is_big_endian: bool = False
    zero_ends: bool = False


class Vorbis(NamedTuple):
    modes: tuple[int, ...]  # 1 for each mode with long blocks
    blocks: tuple[int, int]
    is_stripped: bool  # Wwise leaves out the packet's type and the window's shape


@kernel
def _split(
    data: Bytes, packets: State, header: int, width: int, is_big: int, zero_ends: int
) -> tuple[int, int, int]:
    """Gives the whole packets found, the bytes that they take, and whether an end mark follows."""
    count = at = 0
    while at + header <= len(data) and count < len(packets):
        size = 0
        for byte in range(width):
            size = size << 8 | widened(data[at + (byte if is_big else width - 1 - byte)])
        if size > _LARGEST_PACKET or (zero_ends and not size):
            return count, at, _ENDED
        if at + header + size > len(data):
            break
        if size:
            packets[count, _START], packets[count, _SIZE] = at + header, size
            count += 1
        at += header + size
    return count, at, _MORE


@inline
def _is_long(first: int, modes: State, mode_bits: int, is_stripped: int) -> int:
    mode = widened(first) >> 1 - is_stripped & (1 << mode_bits) - 1
    return widened(modes[mode]) if mode < len(modes) else 0


@kernel
def _place_vorbis(
    data: Bytes,
    packets: State,
    count: int,
    modes: State,
    mode_bits: int,
    short: int,
    long: int,
    restored: Bytes,
    state: State,
) -> None:
    """Fill in the positions. With room in `restored`, put the packets there, made whole."""
    is_stripped, at = 1 if len(restored) else 0, 0
    position, previous = state[0], state[1]  # `previous` is 0 at first, then 1 + the last flag
    for number in range(count):
        start, size = packets[number, _START], packets[number, _SIZE]
        flag = _is_long(data[start], modes, mode_bits, is_stripped)
        if previous:
            position += ((long if previous == 2 else short) + (long if flag else short)) // 4
        if is_stripped:
            first, added = widened(data[start]), 1 + 2 * flag
            bits = (first & (1 << mode_bits) - 1) << 1 | first >> mode_bits << mode_bits + added
            if flag and number + 1 < len(packets):
                following = _is_long(data[packets[number + 1, _START]], modes, mode_bits, 1)
                bits |= following << mode_bits + 2
            if flag and previous == 2:
                bits |= 1 << mode_bits + 1
            source, target = data[start : start + size], restored[at : at + size + 1]
            target[0], target[size] = bits & 255, widened(source[size - 1]) >> 8 - added
            for i in range(1, size):
                low = widened(source[unsigned(i - 1)]) >> 8 - added
                target[unsigned(i)] = (widened(source[unsigned(i)]) << added | low) & 255
            target[1] = target[1] >> added << added | bits >> 8
            packets[number, _START], packets[number, _SIZE] = at, size + 1
            at += size + 1
        packets[number, _POSITION], previous = position, 1 + flag
    state[0], state[1] = position, previous


@kernel
def _place_opus(data: Bytes, packets: State, count: int, state: State) -> None:
    for number in range(count):
        start = packets[number, _START]
        config, code = widened(data[start]) >> 3, widened(data[start]) & 3
        if config < 12:
            each = 2880 if config & 3 == 3 else 480 << (config & 3)
        else:
            each = 480 << (config & 1) if config < 16 else 120 << (config & 3)
        frames = 2 if code else 1
        if code == 3:
            frames = widened(data[start + 1]) & 63 if packets[number, _SIZE] > 1 else 0
        state[0] += each * frames
        packets[number, _POSITION] = state[0]


@inline
def _put(out: Bytes, at: int, value: int, size: int) -> None:
    for byte in range(size):
        out[at + byte] = value >> 8 * byte & 255


@inline
def _checksum(page: Bytes) -> int:
    crc = 0
    for at in range(0, len(page) - 7, 8):
        word, crc = crc, 0
        for i in range(8):
            above = word >> 24 - 8 * i & 255 if i < 4 else 0
            crc ^= _CRC[7 - i, unsigned(above ^ widened(page[unsigned(at + i)]))]
    for at in range(len(page) & -8, len(page)):
        crc = (crc << 8 & 0xFFFFFFFF) ^ _CRC[0, crc >> 24 ^ widened(page[at])]
    return crc


@kernel
def _paginate(
    data: Bytes,
    packets: State,
    count: int,
    flags: int,
    frames: int,
    page_size: int,
    out: Bytes,
    state: State,
) -> tuple[int, int]:
    """Gives the bytes written, and whether the stream has ended, as it does at `frames`.

    With a `page_size`, pages end between packets at about that size. Without, each is filled.
    `flags` may mark the first page as FIRST and the last as LAST.
    """
    number = done = at = has_ended = 0  # `done` counts the bytes of a packet that is split
    while number < count and not has_ended:
        page_flags = (CONTINUED if done else 0) | (0 if at else flags & FIRST)
        first, first_done, position, segments, size = number, done, -1, 0, 0
        while number < count and not has_ended and not (page_size and size >= page_size):
            left, room = packets[number, _SIZE] - done, 255 - segments
            if left // 255 >= room:
                if not (page_size and segments):
                    segments, size, done = 255, size + 255 * room, done + 255 * room
                break
            segments, size = segments + left // 255 + 1, size + left
            position = min(packets[number, _POSITION], frames)
            has_ended = 1 if packets[number, _POSITION] >= frames else 0
            number, done = number + 1, 0
        if number == count and flags & LAST:
            has_ended = 1
        page = out[at : at + 27 + segments + size]
        _put(page, 0, 0x5367674F | (page_flags | LAST * has_ended) << 40, 6)
        _put(page, 6, position, 8)
        _put(page, 14, 1 | state[2] << 32, 8)
        _put(page, 22, segments << 32, 5)
        lacing, body = 27, 27 + segments
        for each in range(first, number + (1 if done else 0)):
            start = packets[each, _START] + (first_done if each == first else 0)
            source = data[
                start : packets[each, _START] + (packets[each, _SIZE] if each < number else done)
            ]
            for _ in range(len(source) // 255):
                page[lacing], lacing = 255, lacing + 1
            if each < number:
                page[lacing], lacing = len(source) % 255, lacing + 1
            target = page[body : body + len(source)]
            for i in range(len(source)):
                target[i] = source[i]
            body += len(source)
        _put(page, 22, _checksum(page), 4)
        at, state[2] = at + len(page), state[2] + 1
    return at, has_ended


def lay_out(
    contents: Sequence[bytes], position: int, flags: int, sequence: int
) -> tuple[bytes, int]:
    """These packets on one page, or on as few as hold them. Also gives the next page's number."""
    data, packets, start = as_bytes(b"".join(contents)), [], 0
    for each in contents:
        # Only the last packet's position is known, except among headers, where all are 0.
        packets.append((start, len(each), -1 if position else 0))
        start += len(each)
    table, state = np.array(packets, np.int64), np.array([0, 0, sequence], np.int64)
    table[-1, _POSITION] = min(position, _NEVER - 1)
    out = np.empty(len(data) + len(data) // 200 + 28 * len(packets) + 28, np.uint8)
    size, _ = _paginate(data, table, len(packets), flags, _NEVER, 0, out, state)
    return out[:size].tobytes(), int(state[2])


Read = Callable[[int, int], bytes]
_Window = tuple[Bytes, State, bool]  # bytes, the packets in them, and whether they are the last


def framed(read: Read, framing: Framing) -> Iterator[_Window]:
    """All but the last window hold one packet more, which the next one begins with."""
    position, is_last = 0, False
    while not is_last:
        data = as_bytes(read(position, _WINDOW))
        packets = np.empty((len(data) // (framing.header + 1) + 1, 3), np.int64)
        count, size, ended = _split(data, packets, *map(int, framing))
        is_last = bool(ended) or len(data) < _WINDOW or count < 2
        position += 0 if is_last else int(packets[count - 1, _START]) - framing.header
        yield data[:size], packets[:count], is_last


def listed(read: Read, sizes: bytes, is_big_endian: bool) -> Iterator[_Window]:
    """As `framed`, for packets that lie back to back and have their sizes in a table."""
    table = np.frombuffer(sizes, ">u2" if is_big_endian else "<u2", len(sizes) // 2)
    table, position, is_last = table[(table > 0) & (table <= _LARGEST_PACKET)], 0, False
    while not is_last:
        some = table[:257].astype(np.int64)
        data, ends = as_bytes(read(position, int(some.sum()))), some.cumsum()
        packets = np.stack([ends - some, some, some], axis=1)[ends <= len(data)]
        is_last = len(table) <= 257 or len(packets) < len(some)
        position, table = position + int(some[:256].sum()), table[256:]
        yield data, np.ascontiguousarray(packets), is_last


def pages(
    windows: Iterator[_Window], vorbis: Vorbis | None, frames: int, sequence: int
) -> Iterator[bytes]:
    """The audio pages, numbered from `sequence`. `frames` is the last one's position."""
    state = np.array([0, 0, sequence], np.int64)
    for data, packets, is_last in windows:
        count = len(packets) - (not is_last)
        if vorbis:
            restored = np.empty((len(data) + count + 1) * vorbis.is_stripped, np.uint8)
            modes, bits = np.array(vorbis.modes, np.int64), (len(vorbis.modes) - 1).bit_length()
            _place_vorbis(data, packets, count, modes, bits, *vorbis.blocks, restored, state)
            data = restored if vorbis.is_stripped else data
        else:
            _place_opus(data, packets, count, state)
        out = np.empty(len(data) + len(data) // 255 + 28 * count, np.uint8)
        size, has_ended = _paginate(
            data, packets, count, LAST if is_last else 0, frames, _PAGE, out, state
        )
        yield out[:size].tobytes()
        if has_ended:
            return


def load(is_vorbis: bool) -> None:
    vorbis = Vorbis((0,), (256, 256), False) if is_vorbis else None
    for _ in pages(framed(lambda *_: b"", Framing()), vorbis, 0, 0):
        pass
