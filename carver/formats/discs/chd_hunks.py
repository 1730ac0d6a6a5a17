"""The data of a CHD image. Its hunks are compressed one by one, so it can be read at random."""

import binascii
import lzma
import zlib
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
from construct import Bytes, Int8ub, Int16ub, Int32ub, Int64ub

from carver.codecs import chd_huffman
from carver.codecs.chd_huffman import COPY, FROM_PARENT, OFFSET, SIZE, STORED, TYPE
from carver.errors import DamagedError
from carver.parsing.cd_sectors import RAW_SIZE, SYNC
from carver.parsing.layout import Layout
from carver.sources import blocks
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View

HEADER = Layout(
    "CHD header",
    "magic" / Bytes(8) * "MComprHD",
    "header_size" / Int32ub * "124",
    "version" / Int32ub * "5",
    "codecs" / Bytes(16) * "four tags",
    "size" / Int64ub * "bytes once expanded",
    "map_at" / Int64ub * "offset of the map of hunks",
    "metadata_at" / Int64ub * "offset of the first record of metadata",
    "hunk_size" / Int32ub * "bytes",
    "unit_size" / Int32ub * "2,448 for a CD",
    "hashes" / Bytes(40) * "of the data",
    "parent" / Bytes(20) * "the hash of an image that it builds on; zeros if none",
)
MAP = Layout(
    "CHD map",
    "size" / Int32ub * "bytes that follow",
    "first" / Bytes(6) * "offset of the first hunk",
    "crc" / Int16ub * "ignored",
    "size_bits" / Int8ub * "of a hunk's stored size",
    "copy_bits" / Int8ub * "of a hunk's number",
    "unused" / Bytes(2) * "ignored",
)
CD_UNIT = 2448
CODECS = (b"zlib", b"lzma", b"zstd", b"huff", b"flac", b"cdzl", b"cdlz", b"cdzs", b"cdfl")
_OF_CD = {b"cdzl": b"zlib", b"cdlz": b"lzma", b"cdzs": b"zstd"}
_MOST_COPIES = 64  # of a copy of a copy
_last_map: dict[Hashable, Any] = {}  # every sound of an image has a store of its own


@restorable
class Hunks(Derived):
    __slots__ = ("_header",)
    is_packed = True

    def __init__(self, base: View) -> None:
        self.base = base
        self._header = HEADER.read(base)
        self.size = self._header.size

    def __reduce__(self) -> tuple[Any, ...]:
        return Hunks, (self.base,)

    @property
    def key(self) -> Hashable:
        return Hunks, self.base.key

    @property
    def map(self) -> Any:
        found = _last_map.get(self.key)
        if found is None:
            _last_map.clear()
            found = _last_map[self.key] = _read_map(self.base, self._header)
        return found

    def read(self, offset: int, size: int) -> bytes:
        step = self._header.hunk_size
        first, within = divmod(offset, step)
        numbers = range(first, (offset + size - 1) // step + 1)
        return b"".join(map(self._hunk, numbers))[within : within + size]

    def _hunk(self, number: int) -> bytes:
        hunks = self.map
        for _ in range(_MOST_COPIES):
            if hunks[number, TYPE] != COPY or hunks[number, OFFSET] >= len(hunks):
                break
            number = int(hunks[number, OFFSET])
        return blocks.recent_block(
            (self.key, number), lambda: self._expand(*hunks[number].tolist())
        )

    def _expand(self, kind: int, offset: int, stored_size: int, crc: int) -> bytes:
        size = self._header.hunk_size
        if kind in (COPY, FROM_PARENT):
            raise DamagedError("a hunk refers to one that is not there")
        if kind == STORED and not offset:
            return bytes(size)
        raw, is_summed = self.base.read(offset, stored_size), crc >= 0
        codec = self._header.codecs[4 * kind : 4 * kind + 4]
        if codec.startswith(b"cd"):
            raw, is_summed = _cd_hunk(codec, raw, size // CD_UNIT)
        elif kind != STORED:
            raw = _plain_hunk(codec, raw, size)
        if len(raw) != size or (is_summed and binascii.crc_hqx(raw, 0xFFFF) != crc):
            raise DamagedError("a hunk does not expand, or its checksum is wrong")
        return raw


def _read_map(data: View, header: Any) -> Any:
    count = -(-header.size // header.hunk_size)
    if any(header.codecs[:4]):
        start = MAP.read(data, header.map_at)
        raw, widths = data.read(header.map_at + MAP.size, start.size), start[3:5]
        first, hunks = int.from_bytes(start.first), None
        if max(widths) <= 32 and len(raw) == start.size:
            hunks = chd_huffman.read_map(raw, count, first, widths, header.hunk_size)
        if hunks is None:
            raise DamagedError("its map of hunks ends early")
        return hunks
    if len(raw := data.read(header.map_at, 4 * count)) < 4 * count:
        raise DamagedError("its map of hunks ends early")
    hunks = np.tile(np.array([STORED, 0, header.hunk_size, -1], np.int64), (count, 1))
    hunks[:, OFFSET] = np.frombuffer(raw, ">u4").astype(np.int64) * header.hunk_size
    return hunks


def stored_end(hunks: Any) -> int:
    own = hunks[hunks[:, TYPE] <= STORED]
    return int((own[:, OFFSET] + own[:, SIZE]).max(initial=0))


def _plain_hunk(codec: bytes, raw: bytes, size: int) -> bytes:
    with suppress(zlib.error, lzma.LZMAError):
        if codec == b"zlib":
            return zlib.decompressobj(-15).decompress(raw, size)
        if codec == b"lzma":
            filters = [{"id": lzma.FILTER_LZMA1, "dict_size": max(size, 4096)}]
            return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters).decompress(raw, size)
    if codec == b"zstd":
        return blocks.zstd(raw, size)
    if codec == b"flac":
        return _flac(raw[1:], ">i2" if raw[:1] == b"B" else "<i2")[:size]
    return chd_huffman.expand(raw, size) if codec == b"huff" else b""


def _flac(raw: bytes, order: str) -> bytes:
    import av

    decoder: Any = av.CodecContext.create("flac", "r")
    decoder.options = {"err_detect": "crccheck+explode"}
    decoder.thread_count = 1
    try:
        frames = decoder.decode(av.Packet(raw))
    except av.FFmpegError:
        return b""
    return b"".join(each.to_ndarray().astype(order).tobytes() for each in frames)


def _cd_hunk(codec: bytes, raw: bytes, count: int) -> tuple[bytes, bool]:
    """The sectors, each with its subcode. Also says if the checksum covers just that."""
    size, subcode_size = count * RAW_SIZE, CD_UNIT - RAW_SIZE
    flags, subcode = 0, b""
    if codec == b"cdfl":
        main = _flac(raw, ">i2")
    else:
        flags_size = (count + 7) // 8
        start = flags_size + (2 if count * CD_UNIT < 1 << 16 else 3)
        flags = int.from_bytes(raw[:flags_size], "little")
        end = start + int.from_bytes(raw[flags_size:start])
        main = _plain_hunk(_OF_CD.get(codec, b""), raw[start:end], size)
        subcode = _plain_hunk(
            b"zstd" if codec == b"cdzs" else b"zlib", raw[end:], count * subcode_size
        )
    if len(main) < size:
        return b"", False
    pieces: list[bytes] = []
    for number in range(count):
        sector = main[number * RAW_SIZE : (number + 1) * RAW_SIZE]
        if flags >> number & 1:  # its sync and its error correction were left out
            sector = SYNC + sector[len(SYNC) :]
        own = subcode[number * subcode_size : (number + 1) * subcode_size]
        pieces += (sector, own.ljust(subcode_size, b"\0"))
    return b"".join(pieces), bool(subcode) and not flags
