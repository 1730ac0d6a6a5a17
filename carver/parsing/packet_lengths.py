"""How many frames a Vorbis or Opus packet gives, without decoding it."""

from collections.abc import Iterable
from functools import lru_cache

_MODE_BITS = 41


def vorbis_modes(setup: bytes) -> tuple[int, ...]:
    """For each mode, 1 if its blocks are long. Empty if the packet is no setup."""
    return _modes(setup[-(64 * _MODE_BITS // 8 + 3) :])


@lru_cache(maxsize=64)
def _modes(tail: bytes) -> tuple[int, ...]:
    """The modes end the packet, so they are read backwards, sparing the codebooks."""
    bits = int.from_bytes(tail, "little")
    at = bits.bit_length() - 1  # the closing bit
    flags: list[int] = []
    found: tuple[int, ...] = ()
    while at >= _MODE_BITS + 6 and len(flags) < 64:
        at -= _MODE_BITS
        mode = bits >> at
        if mode >> 1 & 0xFFFFFFFF or mode >> 33 & 0xFF > 63:
            break
        flags.insert(0, mode & 1)
        if (bits >> at - 6 & 63) + 1 == len(flags):
            found = (*flags,)
    return found


def vorbis_frames(packets: Iterable[bytes], modes: tuple[int, ...], sizes: tuple[int, int]) -> int:
    """The first packet gives none."""
    mask = (1 << (len(modes) - 1).bit_length()) - 1
    blocks = [sizes[modes[(p[0] >> 1 & mask) % len(modes)]] for p in packets if p and not p[0] & 1]
    return (2 * sum(blocks) - blocks[0] - blocks[-1]) // 4 if blocks else 0


def opus_frames(packet: bytes) -> int:
    if not packet:
        return 0
    config = packet[0] >> 3
    if config < 12:
        each = (480, 960, 1920, 2880)[config & 3]
    else:
        each = (480, 960)[config & 1] if config < 16 else 120 << (config & 3)
    return each * (1, 2, 2, packet[1] & 63 if len(packet) > 1 else 0)[packet[0] & 3]
