"""CRI's HCA, through cridecoder. It decodes only whole files, so a long one is cut up."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import cridecoder
import numpy as np

from carver.errors import DecodeError
from carver.model import Encoding, Samples

_BLOCK = 1024
_BLOCKS_AT_ONCE = 1024
_BLOCKS_WITH_NOISE = 1 << 15  # over eleven minutes
_OVERLAP = 1  # a block's samples depend on the block before it
_COUNTS = struct.Struct(">IHH")  # blocks, delay and padding
_COUNTS_AT, _CODING_AT, _LOOP_SIZE = 16, 28, 16


def decode(file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    header = file.read(8)
    header += file.read(int.from_bytes(header[6:], "big") - 8)
    blocks, delay, _ = _COUNTS.unpack_from(header, _COUNTS_AT)
    # Version 3 fills some bands from a noise generator, which each piece would start afresh.
    if blocks <= (_BLOCKS_WITH_NOISE if header[4] >= 3 else _BLOCKS_AT_ONCE):
        yield _whole(header + file.read(), encoding)
        return
    size = int.from_bytes(header[_CODING_AT : _CODING_AT + 2], "big")
    before, skipped = b"", delay
    while raw := file.read(size * _BLOCKS_AT_ONCE):
        part = before + raw
        yield _whole(_header_for(header, len(part) // size) + part, encoding)[skipped:]
        before, skipped = raw[-size * _OVERLAP :], _BLOCK * _OVERLAP


def trial(header: bytes, blocks: list[bytes], encoding: Encoding) -> float | None:
    """The share of clipped samples that these blocks give. None if they do not decode."""
    try:
        samples = _whole(_header_for(header, len(blocks)) + b"".join(blocks), encoding)
    except DecodeError:
        return None
    return float(np.mean((samples == 32767) | (samples <= -32767)))


def _header_for(header: bytes, blocks: int) -> bytes:
    """With nothing trimmed, and no loop, which might lie outside these blocks."""
    made = bytearray(header[:-2])
    _COUNTS.pack_into(made, _COUNTS_AT, blocks, 0, 0)
    if (at := bytes(byte & 127 for byte in made[:96]).find(b"loop", _CODING_AT)) >= 0:
        made = made[:at] + made[at + _LOOP_SIZE :] + bytes(_LOOP_SIZE)
    crc = 0
    for byte in made:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x8005 if crc >> 15 else 0)) & 0xFFFF
    return bytes(made) + crc.to_bytes(2, "big")


def _whole(raw: bytes, encoding: Encoding) -> Samples:
    try:
        wav = cridecoder.decode_hca_bytes(raw, encoding.key.number if encoding.key else None)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise DecodeError(f"the hca data does not decode ({error})") from error
    at = 12
    while at + 8 <= len(wav):
        size = int.from_bytes(wav[at + 4 : at + 8], "little")
        if wav.startswith(b"data", at):
            frames = min(size, len(wav) - at - 8) // (2 * encoding.channels)
            return np.ndarray((frames, encoding.channels), "<i2", wav, at + 8)
        at += 8 + size + size % 2
    raise DecodeError("the hca data does not decode")
