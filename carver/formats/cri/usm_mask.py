"""The mask over the ADX of a keyed USM movie. No flag tells of it, so the scales have to.

Each payload is plain up to its byte 320, and masked from there on.
"""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable
from functools import lru_cache
from itertools import accumulate
from typing import Any

from carver.formats.cri.adx_cipher import FRAME
from carver.parsing.audio import Audio
from carver.parsing.context import Context
from carver.parsing.cri_keys import CriKey, cri_keys
from carver.sources.keys import Key
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View

_PLAIN, _MASK_SIZE = 320, 32
_HIGHEST_SCALE = 0x1F  # its first byte
_TRIAL = FRAME << 14


@restorable
class Unmasked(Derived):
    __slots__ = ("_given", "_starts")

    def __init__(self, base: View, starts: bytes, given: CriKey) -> None:
        """`starts` has the offset of each payload in `base`."""
        self.base = base
        self.size = base.size
        self._starts = array("q", starts)
        self._given = given

    def __reduce__(self) -> tuple[Any, ...]:
        return Unmasked, (self.base, self._starts.tobytes(), self._given)

    @property
    def key(self) -> Hashable:
        return self.base.key, self._given

    @property
    def secret(self) -> Key:
        return self._given.given

    def place_in_payload(self, offset: int) -> int:
        return offset - self._starts[bisect_right(self._starts, offset) - 1]

    def read(self, offset: int, size: int) -> bytes:
        pattern, masks = _mask(self._given.number), bytearray()
        number = bisect_right(self._starts, offset) - 1
        skipped = offset - self._starts[number]
        while len(masks) < skipped + size:
            length = self._starts[number + 1] - self._starts[number]
            masks += (bytes(_PLAIN) + pattern * (length // _MASK_SIZE))[:length]
            number += 1
        stored = int.from_bytes(self.base.read(offset, size))
        return (stored ^ int.from_bytes(masks[skipped : skipped + size])).to_bytes(size)


def is_masked(audio: Audio) -> bool:
    if audio.encoding.codec != "adpcm_adx" or audio.encoding.key or not audio.payload:
        return False
    return _has_wrong_scales(audio.payload)


def _has_wrong_scales(frames: View) -> bool:
    scales = frames.read(0, _TRIAL)[::FRAME]
    return sum(scale > _HIGHEST_SCALE for scale in scales) > 1 + len(scales) // 100


def unmasked(whole: View, sizes: list[int], audio: Audio, context: Context) -> View | None:
    """The ADX under the first of the user's keys that fits."""
    assert audio.payload
    starts, first = array("q", [0, *accumulate(sizes)]).tobytes(), audio.payload.start - whole.start
    for key in cri_keys(context):
        store = Unmasked(whole, starts, key)
        frames = store.view().part(first, audio.payload.size)
        if not _has_wrong_scales(frames) and _is_even(store, frames, audio.encoding.channels):
            return store.view()
    return None


def _is_even(store: Unmasked, frames: View, channels: int) -> bool:
    """A key that is nearly right gives valid scales, which jump at some places of the mask."""
    scales = frames.read(0, _TRIAL)[::FRAME]
    seen, steady = Counter[int](), Counter[int]()
    for number in range(channels, len(scales)):
        place = store.place_in_payload(frames.start + number * FRAME)
        place = place % _MASK_SIZE if place >= _PLAIN else -1
        seen[place] += 1
        steady[place] += scales[number] == scales[number - channels]
    usual = steady.pop(-1, 0) / max(seen.pop(-1, 0), 1)
    return all(steady[at] >= 0.4 * usual * n for at, n in seen.items() if usual * n > 30)


@lru_cache(maxsize=16)
def _mask(number: int) -> bytes:
    k = number.to_bytes(8, "little")
    t = [k[0], k[1], k[2], k[3] - 0x34, k[4] + 0xF9, k[5] ^ 0x13, k[6] + 0x61, ~k[0]]
    t += [t[2] + t[1], t[1] - t[7], ~t[2], ~t[1]]
    t += [t[11] + t[9], t[8] - t[3]]
    t += [~t[13], t[10] - t[11]]
    t += [t[8] - t[15]]
    t += [t[16] ^ t[7], ~t[15], t[3] ^ 0x10, t[4] - 0x32, t[5] + 0xED, t[6] ^ 0xF3]
    t += [t[19] - t[15], t[21] + t[7], 0x21 - t[19]]
    t += [t[20] ^ t[23], 2 * t[22], t[23] + 0x44, t[3] + t[4], t[5] - t[22]]
    return bytes(b"URUC"[at // 2 % 4] if at % 2 else ~t[at] & 255 for at in range(_MASK_SIZE))
