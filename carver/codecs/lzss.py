"""Bohemia's LZSS, which packs PBO members."""

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from carver.codecs.arrays import Bytes, State, as_bytes
from carver.codecs.jit import kernel

_HISTORY = 4096


@kernel
def _expand(packed: Bytes, out: Bytes, state: State) -> tuple[int, int]:
    """Fill `out` after its history, as far as `packed` goes. Gives the bytes read and the end."""
    flags, distance, pending, checksum = state[0], state[1], state[2], state[3]
    read, at = 0, _HISTORY
    while at < len(out):
        if pending:
            value = out[at - distance]
            pending -= 1
        elif read == len(packed):
            break
        elif flags <= 1:
            flags = packed[read] + 0x100  # the ninth bit shows when the eight are used up
            read += 1
            continue
        elif flags & 1:
            value = packed[read]
            read += 1
            flags >>= 1
        elif read + 1 == len(packed):
            break
        else:
            # The engine's history is a ring, in which a distance of 0 is a full turn.
            distance = packed[read] + 256 * ((packed[read + 1] + 0) >> 4) or _HISTORY
            pending = ((packed[read + 1] + 0) & 15) + 3
            read += 2
            flags >>= 1
            continue
        out[at] = value
        checksum += value
        at += 1
    state[0], state[1], state[2], state[3] = flags, distance, pending, checksum
    return read, at


class Lzss:
    """Expands the bytes that `read(offset, size)` gives."""

    def __init__(self, read: Callable[[int, int], bytes]) -> None:
        self._read = read
        self._position = 0
        self._history = b" " * _HISTORY
        self._state = np.zeros(4, np.int64)

    def copy(self) -> Self:
        other = copy.copy(self)
        other._state = self._state.copy()
        return other

    def all_at_once(self) -> None:
        return None

    def checksum_matches(self) -> bool:
        checksum = int(self._state[3]) & 0xFFFFFFFF
        return self._read(self._position, 4) == checksum.to_bytes(4, "little")

    def expand(self, size: int) -> bytes:
        packed = self._read(self._position, size + size // 8 + 4)  # enough for all literals
        out = np.empty(_HISTORY + size, np.uint8)
        out[:_HISTORY] = as_bytes(self._history)
        read, end = _expand(as_bytes(packed), out, self._state)
        self._position += read
        self._history = out[end - _HISTORY : end].tobytes()
        return out[_HISTORY:end].tobytes()
