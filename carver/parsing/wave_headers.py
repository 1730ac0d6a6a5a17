"""The smallest RIFF headers under which a bank's bare streams stand alone."""

import struct

from carver.model import Encoding
from carver.parsing.audio import Audio
from carver.parsing.checks import require, require_rate
from carver.sources.scattered import chain
from carver.sources.view import View

XWMA_CODECS = {0x161: "wmav2", 0x162: "wmapro"}
_MOST = 0xFFFFFFFF
_ATRAC9_GUID = bytes.fromhex("d242e147ba368d4d88fc61654f8c836c")


def header(
    form: bytes,
    fields: tuple[int, ...],
    size: int,
    extra: bytes = b"",
    more: bytes = b"",
    order: str = "<",
) -> bytes:
    """`fields` are a WAVEFORMAT's six, `extra` follows them, and `more` is further chunks."""
    block = struct.pack(f"{order}HHIIHH", *fields) + extra
    chunks = struct.pack(f"{order}4s4sI", form, b"fmt ", len(block)) + block + more
    magic, total = b"RIFF" if order == "<" else b"RIFX", min(len(chunks) + 8 + size, _MOST)
    return (
        struct.pack(f"{order}4sI", magic, total)
        + chunks
        + struct.pack(f"{order}4sI", b"data", min(size, _MOST))
    )


def xwma(
    body: View, tag: int, encoding: Encoding, byte_rate: int, frames: int, totals: bytes = b""
) -> Audio:
    """`totals` is the table of decoded bytes after each packet, little-endian."""
    fields = (tag, encoding.channels, encoding.sample_rate, byte_rate, encoding.block_size, 16)
    more = struct.pack("<4sI", b"dpds", len(totals)) + totals if totals else b""
    _check(encoding, frames)
    require(encoding.block_size, "it declares packets of no size")
    made = header(b"XWMA", fields, body.size, bytes(2), more)
    encoding = encoding._replace(codec=XWMA_CODECS[tag])
    return Audio(body, chain(made, body), encoding, frames, ".xwma", header=made)


def xma2(body: View, encoding: Encoding, frames: int) -> Audio:
    _check(encoding, frames)
    channels, count = encoding.channels, min(frames, _MOST)
    extra = struct.pack("<HH4xI8xI9xB2x", 34, -(-channels // 2), count, count, 4)
    made = header(
        b"WAVE", (0x166, channels, encoding.sample_rate, 0, 2 * channels, 16), body.size, extra
    )
    return Audio(
        body, chain(made, body), encoding._replace(codec="xma2"), frames, ".xma", header=made
    )


def atrac3(body: View, encoding: Encoding, block_size: int, delay: int) -> Audio:
    """`block_size` is for one channel. Stereo at the smallest size is joint stereo."""
    channels, rate = encoding.channels, encoding.sample_rate
    frames = max(body.size // (block_size * max(channels, 1)) * 1024 - delay, 0)
    _check(encoding, frames)
    is_joint = channels == 2 and block_size == 0x60
    extra = struct.pack("<HHIHHHH", 14, 1, 2048 * channels, is_joint, is_joint, 1, 0)
    fields = (0x270, channels, rate, block_size * channels * rate // 1024, block_size * channels, 0)
    made = header(b"WAVE", fields, body.size, extra)
    encoding = encoding._replace(codec="atrac3", irregular=True, container="wav", skip=delay)
    return Audio(body, chain(made, body), encoding, frames, ".at3", header=made)


def atrac9(body: View, encoding: Encoding, config: bytes, frames: int, delay: int) -> Audio | None:
    """`config` is the codec's own four bytes of settings. None if they are not usable."""
    if len(config) != 4 or config[0] != 0xFE:
        return None
    word, channels, rate = int.from_bytes(config), encoding.channels, encoding.sample_rate
    if (1, 2, 2, 6, 8, 4, 0, 0)[word >> 17 & 7] != channels:
        return None
    in_block = 1 << (word >> 3 & 3)
    block_size = ((word >> 5 & 0x7FF) + 1) * in_block
    block_frames = (64, 64, 128, 128, 128, 256, 256, 256)[word >> 20 & 7] * in_block
    frames = max(min(frames, body.size // block_size * block_frames - delay), 0)
    _check(encoding, frames)
    extra = struct.pack("<HHI16sI4s4x", 34, block_frames, 0, _ATRAC9_GUID, 1, config)
    fields = (0xFFFE, channels, rate, block_size * rate // block_frames, block_size, 0)
    fact = struct.pack("<4s4I", b"fact", 12, frames, delay, delay)
    made = header(b"WAVE", fields, body.size, extra, fact)
    encoding = encoding._replace(codec="atrac9", irregular=True, container="wav", skip=delay)
    return Audio(body, chain(made, body), encoding, frames, ".at9", header=made)


def _check(encoding: Encoding, frames: int) -> None:
    require_rate(encoding.sample_rate)
    require(1 <= encoding.channels <= 16, f"it declares {encoding.channels:,} channels")
    require(frames, "it declares no length")
