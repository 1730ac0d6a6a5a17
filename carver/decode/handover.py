"""Hands a demuxer's packets to carver's own kernels, for codecs that FFmpeg decodes inexactly."""

import struct
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from carver.codecs import catalog
from carver.model import Encoding, Samples
from carver.parsing import adx_header
from carver.parsing.checks import Rejected
from carver.sources.view import Memory

CODECS = ("adpcm_ms", "adpcm_psx", "adpcm_ima_xbox", "adpcm_thp", "adpcm_thp_le", "adpcm_adx")
_DSP_FRAME = 8
_ADX_END = b"\x80\1"


def decode(
    stream: Any, first: bytes, others: Iterator[Any], track: Encoding
) -> Iterator[Samples] | None:
    """None if the stream does not say enough for carver's decoder. Then `others` is untouched."""
    extra = bytes(stream.codec_context.extradata or b"")
    try:
        encoding, header_size = _encoding(track, extra, first)
    except (Rejected, struct.error, ZeroDivisionError):
        return None
    if catalog.objection(encoding):
        return None
    return _decoded(encoding, chain([first[header_size:]], map(bytes, others)))


def _encoding(track: Encoding, extra: bytes, first: bytes) -> tuple[Encoding, int]:
    """Also gives the size of any header in the first packet."""
    channels = track.channels
    encoding = Encoding(track.codec, channels, track.sample_rate)
    if track.codec == "adpcm_ms":
        block_frames, pairs = struct.unpack_from("<HH", extra)
        return encoding._replace(
            block_size=(block_frames - 2) * channels // 2 + 7 * channels,
            coefficients=struct.unpack_from(f"<{2 * pairs}h", extra, 4),
        ), 0
    if track.codec == "adpcm_psx":
        # A packet is one turn of each channel, except in Square's SVS.
        interleave = catalog.PSX_FRAME if track.container == "svs" else len(first) // channels
        return encoding._replace(block_size=interleave), 0
    if track.codec.startswith("adpcm_thp"):
        order = "<" if track.codec.endswith("_le") else ">"
        pairs = struct.unpack_from(f"{order}{16 * channels}h", extra)
        return encoding._replace(codec="adpcm_thp", coefficients=pairs), 0
    if track.codec == "adpcm_adx":
        raw = Memory(extra or first).view()
        header = adx_header.HEADER.read(raw)
        if (header.magic, header.channels, header.encryption) != (0x8000, channels, 0):
            raise Rejected("it has no plain ADX header")
        is_in_packet = first.startswith(b"\x80\0")
        return adx_header.encoding_of(raw, header), header.data_at + 4 if is_in_packet else 0
    return encoding, 0


def _decoded(encoding: Encoding, packets: Iterator[bytes]) -> Iterator[Samples]:
    decoder, unit, held = catalog.decoder(encoding, tuple), catalog.unit_size(encoding), b""
    for packet in packets:
        if encoding.codec == "adpcm_adx" and not held and packet.startswith(_ADX_END):
            return
        held += _in_turns(packet, encoding.channels) if encoding.codec == "adpcm_thp" else packet
        if whole := len(held) - len(held) % unit:
            yield decoder.decode(held[:whole])
            held = held[whole:]
    if held:
        yield decoder.decode(held)


def _in_turns(packet: bytes, channels: int) -> bytes:
    """A packet of DSP holds one channel after another."""
    size = len(packet) - len(packet) % (channels * _DSP_FRAME)
    frames = np.frombuffer(packet, np.uint8, size).reshape(channels, -1, _DSP_FRAME)
    return frames.transpose(1, 0, 2).tobytes()
