"""An XACT sound bank, which holds no sound: its cues name the waves of the wave banks."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from construct import Bytes, Int16ul

from carver.formats.xact.wave_bank import key_of
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout, numbers_at, text_at
from carver.parsing.results import Label, Labels, nothing
from carver.sources.view import Memory, View

HEADER = Layout(
    "sound bank header",
    "magic" / Bytes(4) * "SDBK, or KBDS for big-endian",
    "version" / Int16ul * "of the tool",
)
_LARGEST = 1 << 25
_READS_PER_BYTE = 16  # cues share sounds, so some bytes are read often
_MOST_READS = 1 << 21  # tables may point at each other many times over
_ABSENT = 0xFFFFFFFF
_ITEM_SIZES = {0: 5, 4: 3, 1: 6, 3: 16}

_Wave = tuple[int, int]  # its entry, and its bank


def parse(data: View, context: Context) -> Labels:
    is_big = data.read(0, 4) == b"KBDS"
    version = HEADER.ordered(is_big).read(data).version
    try:
        require(version >= 29, f"its version is {version}")
        require(data.size <= _LARGEST, "it is over 32 MiB")
        cues = _Cues(Memory(data.read(0, data.size)).view(), ">" if is_big else "<")
        return Labels(cues.labels(version, context), data.size)
    except Rejected as reason:
        return nothing(
            data.size, f"its cues cannot be read ({reason}), so waves keep their numbers"
        )


class _Cues:
    def __init__(self, data: View, order: str) -> None:
        self._data = data
        self._order = order
        self._reads_left = min(_READS_PER_BYTE * data.size, _MOST_READS)

    def labels(self, version: int, context: Context) -> dict[Hashable, Label]:
        at, codes = (0x13, "HH4xB6xII16xI4xI") if version >= 42 else (0x09, "HH4xB8xII16xI4xI")
        simple, complex, banks, simple_at, complex_at, banks_at, index_at = self._read(at, codes)
        names = [context.text(self._data.read(banks_at + 64 * n, 64)) for n in range(banks)]
        labels: dict[Hashable, Label] = {}
        for number in range(simple + complex if index_at != _ABSENT else 0):
            name = context.text(text_at(self._data, self._read(index_at + 6 * number, "I")[0]))
            with suppress(Rejected):  # one odd cue costs only its own name
                is_simple = number < simple
                cue_at = (
                    simple_at + 5 * number if is_simple else complex_at + 15 * (number - simple)
                )
                flags, offset = self._read(cue_at, "BI")
                waves = self._sound(offset) if is_simple or flags & 4 else self._variations(offset)
                for entry, bank in waves:
                    if bank < banks and name:
                        labels.setdefault(key_of(names[bank], entry), Label(name, reach=1))
        return labels

    def _read(self, at: int, codes: str) -> tuple[Any, ...]:
        self._reads_left -= 1
        require(self._reads_left > 0, "its tables repeat too often")
        return numbers_at(self._data, at, self._order + codes)

    def _wave(self, at: int) -> _Wave:
        entry, bank = self._read(at, "HB")
        return entry, bank

    def _variations(self, at: int) -> Iterator[_Wave]:
        (word,) = self._read(at, "I")
        kind = word >> 19 & 7
        for number in range(word & 0xFFFF if kind in _ITEM_SIZES else 0):
            item = at + 8 + number * _ITEM_SIZES[kind]
            yield from (
                [self._wave(item)] if kind in (0, 4) else self._sound(self._read(item, "I")[0])
            )

    def _sound(self, at: int) -> Iterator[_Wave]:
        flags, clips = self._read(at, "B8xB")
        if not flags & 1:
            yield self._wave(at + 9)
            return
        at += 10
        for mask in (0x0E, 0x10):
            at += self._read(at, "H")[0] if flags & mask else 0
        for number in range(clips):
            yield from self._events(self._read(at + 9 * number + 1, "I")[0])

    def _events(self, at: int) -> Iterator[_Wave]:
        count, at = self._read(at, "B")[0], at + 1
        for _ in range(count):
            kind = self._read(at, "I")[0] & 31
            if kind in (1, 4):
                yield self._wave(at + 8)
                at += 16 if kind == 1 else 40
            elif kind in (3, 6):
                at += 13 if kind == 3 else 37
                items = self._read(at, "I")[0] & 0xFFFF
                yield from (self._wave(at + 8 + 5 * number) for number in range(items))
                at += 8 + 5 * items
            elif kind == 8:
                at += 22
            else:
                return
