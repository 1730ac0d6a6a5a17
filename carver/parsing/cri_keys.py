"""CRI's keys: a number of 64 bits for a game, which each wave bank may vary by a subkey."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from carver.parsing.context import Context
from carver.sources.keys import Key
from carver.sources.recipes import restorable

_SUBKEY = "CRI subkey"


@restorable
class CriKey(NamedTuple):
    given: Key
    reading: int  # which of the numbers that its text may stand for
    subkey: int

    @property
    def digest(self) -> str:
        return self.given.digest

    @property
    def number(self) -> int:
        number = self.given.as_numbers()[self.reading]
        if self.subkey:
            number *= self.subkey << 16 | (65537 - self.subkey) & 0xFFFF
        return number % (1 << 64)


def subkey_marks(subkey: int) -> tuple[Hashable, ...]:
    """What a wave bank adds to the `keys` of each of its entries."""
    return ((_SUBKEY, subkey),) if subkey else ()


def cri_keys(context: Context) -> Iterator[CriKey]:
    """Each way in which the user's keys may apply to this source."""
    marks = (each for each in context.source.keys if isinstance(each, tuple))
    subkeys = [mark[1] for mark in marks if mark[0] == _SUBKEY]
    for key in context.options.keys:
        for reading in range(len(key.as_numbers())):
            for subkey in (*subkeys, 0):
                yield CriKey(key, reading, subkey)
