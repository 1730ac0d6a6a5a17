"""The Vorbis setup packets that FMOD leaves out, by their CRC-32.

`tools/fmod_setups.py` makes the table. Most packets differ from another only in where their
residues end, so it holds a few whole ones, and for each checksum the fields to change.
"""

import json
import lzma
import os
from functools import cache, lru_cache
from typing import Any

TABLE = os.path.join(os.path.dirname(__file__), "vorbis_setups.xz")
END_BITS = 24


@cache
def _table() -> tuple[Any, bytes]:
    with lzma.open(TABLE) as file:
        return json.loads(file.readline()), file.read()


@lru_cache(maxsize=256)
def by_checksum(checksum: int) -> bytes | None:
    index, packets = _table()
    if (variant := index["variants"].get(f"{checksum:08x}")) is None:
        return None
    number, *ends = variant
    start, size, *places = index["packets"][number]
    return with_ends(packets[start : start + size], places, ends)


def with_ends(packet: bytes, places: list[int], ends: list[int]) -> bytes:
    bits = int.from_bytes(packet, "little")
    for place, end in zip(places, ends, strict=False):
        bits = bits & ~((1 << END_BITS) - 1 << place) | end << place
    return bits.to_bytes(len(packet), "little")
