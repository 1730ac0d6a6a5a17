"""Feeds the packets of Unreal's Bink Audio to carver's own decoder."""

import struct
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from carver.codecs.bink_audio import BinkAudio
from carver.errors import DecodeError
from carver.model import Encoding, Samples
from carver.text import counted

_PACKETS_AT_ONCE = 32
_PACKET_MARK, _TRIMMED = b"\x99\x99", 0xFFFF
_SEEK_REST = struct.Struct("<7xI")  # what follows SEEK, up to the number of entries
_READ = 1 << 18


def decode(file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    decoder, packets = BinkAudio(encoding.channels, encoding.sample_rate), _packets(file)
    while some := list(islice(packets, _PACKETS_AT_ONCE)):
        decoded = decoder.decode([packet for packet, _ in some])
        for samples, (_, kept) in zip(decoded, some, strict=True):
            yield samples[:kept]
        if decoder.damaged_packets:
            damaged = counted(decoder.damaged_packets, "packet")
            raise DecodeError(f"the Bink Audio data does not decode in {damaged}")


def _packets(file: BinaryIO) -> Iterator[tuple[bytes, int | None]]:
    """Each with the number of its frames to keep, if that is not all of them."""
    held, at = b"", 0

    def take(size: int) -> bytes:
        nonlocal held, at
        if at + size > len(held):
            held, at = held[at:] + file.read(max(size, _READ)), 0
        at += size
        return held[at - size : at]

    try:
        while start := take(4):
            if start == b"SEEK":
                take(2 * min(_SEEK_REST.unpack(take(_SEEK_REST.size))[0], 1 << 24))
                continue
            mark, size = struct.unpack("<2sH", start)
            kept = None
            if size == _TRIMMED:
                size, kept = struct.unpack("<HH", take(4))
            if mark != _PACKET_MARK or len(packet := take(size)) < size:
                return
            yield packet, kept
    except struct.error:
        return  # the caller notices that frames are missing
