"""The cipher of ADX, which hides only the scale at the start of each frame.

vgmstream derives the same numbers from a key in src/util/cri_keys.c.
"""

import struct
from collections.abc import Hashable, Iterator
from functools import cache, lru_cache
from itertools import count, islice
from typing import Any

from carver.parsing.context import Context
from carver.parsing.cri_keys import CriKey, cri_keys
from carver.sources.keys import Key
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View

FRAME = 18
_PERIOD = 1 << 15  # of the masks
_SCALE = 0x1FFF
_TRIAL_FRAMES = 4096
_CLEAR_BITS = {8: 0x6000, 9: 0x1000}  # with the right key, by the type of cipher


@restorable
class Unmasked(Derived):
    __slots__ = ("given",)

    def __init__(self, base: View, given: Key | CriKey) -> None:
        self.base = base
        self.size = base.size
        self.given = given

    def __reduce__(self) -> tuple[Any, ...]:
        return Unmasked, (self.base, self.given)

    @property
    def key(self) -> Hashable:
        return self.base.key, self.given

    def read(self, offset: int, size: int) -> bytes:
        import numpy as np

        first, within = divmod(offset, FRAME)
        frames = -(-(within + size) // FRAME)
        raw = bytearray(self.base.read(first * FRAME, frames * FRAME).ljust(frames * FRAME, b"\0"))
        scales = np.frombuffer(raw, ">u2")[:: FRAME // 2]
        masks = np.array(_masks(self.given), np.uint16)[(first + np.arange(frames)) % _PERIOD]
        scales[:] = (scales ^ masks) & _SCALE
        return bytes(raw[within : within + size])


def unmasked(frames: View, cipher: int, context: Context) -> Unmasked | None:
    """The frames under the first of the user's keys that fits."""
    raw = frames.read(0, _TRIAL_FRAMES * FRAME)
    scales = {
        at // FRAME: struct.unpack_from(">H", raw, at)[0]
        for at in range(0, len(raw) - FRAME + 1, FRAME)
        if any(raw[at : at + FRAME])  # a silent frame is not masked
    }
    keys: list[Any] = list(context.options.keys if cipher == 8 else cri_keys(context))
    for key in keys:
        masks, clear = _masks(key), _CLEAR_BITS[cipher]
        misfits = sum(bool((scale ^ masks[number]) & clear) for number, scale in scales.items())
        if misfits <= len(scales) // 50:  # a very loud frame may use the bit of type 9
            return Unmasked(frames, key)
    return None


@lru_cache(maxsize=16)
def _masks(key: Key | CriKey) -> list[int]:
    mask, factor, step = _from_number(key.number) if isinstance(key, CriKey) else _from_text(key)
    masks = []
    for _ in range(_PERIOD):
        masks.append(mask)
        mask = (mask * factor + step) % _PERIOD
    return masks


def _from_number(number: int) -> list[int]:
    number -= 1
    return [number >> 27 & 0x7FFF, number >> 12 & 0x7FFC | 1, number << 1 & 0x7FFF | 1]


def _from_text(key: Key) -> list[int]:
    primes = _primes()
    values = [primes[256], primes[512], primes[768]]
    for letter in key.text.encode(errors="replace"):
        values = [primes[each * primes[letter ^ 128] % 1024] for each in values]
    return values


@cache
def _primes() -> list[int]:
    def from_the_first() -> Iterator[int]:
        for number in count(0x401B, 2):
            if all(number % factor for factor in range(3, int(number**0.5) + 1, 2)):
                yield number

    return list(islice(from_the_first(), 1024))
