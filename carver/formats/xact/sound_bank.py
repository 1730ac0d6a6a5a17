"""XACT's sound bank (.xsb), which holds no sound: its cues name the waves of the wave banks.

A cue leads to a sound, directly or through a table of variations. A sound leads to a wave,
directly or through the events of its clips. It lies beside the .xwb files of XACT and XNA games.
vgmstream reads it in src/meta/xwb_xsb.h.
"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.formats.xact.wave_bank import key_of
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Label, Labels
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "sound bank header",
    "magic" / Bytes(4) * "SDBK, or KBDS for big-endian",
    "version" / Int16ul * "of the tool",
)


def _tables(reserved: int) -> Layout:
    return Layout(
        "sound bank tables",
        "simple_cues" / Int16ul * "how many cues play one sound",
        "complex_cues" / Int16ul * "how many cues may have variations",
        "hash_slots" / Bytes(4) * "ignored",
        "wave_banks" / Int8ul * "how many it refers to",
        "sizes" / Bytes(reserved) * "sound count and size of the names; ignored",
        "simple_at" / Int32ul * "offset of the simple cues",
        "complex_at" / Int32ul * "offset of the complex cues",
        "others_at" / Bytes(16) * "offsets that carver does not need",
        "banks_at" / Int32ul * "offset of the wave banks' names",
        "hashes_at" / Int32ul * "ignored",
        "names_at" / Int32ul * "offset of the cues' name records",
    )


TABLES, OLD_TABLES = _tables(6), _tables(8)
NAME = Layout("cue name", "offset" / Int32ul * "of the text", "next" / Int16ul * "ignored")
CUE = Layout(
    "cue",
    "flags" / Int8ul * "4: it plays one sound",
    "offset" / Int32ul * "of its sound or its variations",
)
SOUND = Layout(
    "sound",
    "flags" / Int8ul * "1 it has clips; 2, 4, 8 and 16 further records follow",
    "mixing" / Bytes(8) * "category, volume, pitch, priority and size",
)
WAVE = Layout("wave", "entry" / Int16ul * "in its bank", "bank" / Int8ul * "among the wave banks")
CLIP = Layout(
    "clip",
    "volume" / Int8ul * "ignored",
    "offset" / Int32ul * "of its events",
    "filter" / Bytes(4) * "ignored",
)
VARIATIONS = Layout(
    "variations",
    "packed" / Int32ul * "how many (16 bits), and from bit 19 their kind",
    "unused" / Bytes(4) * "ignored",
)
_LARGEST = 1 << 25
_READS_PER_BYTE = 16  # cues share sounds, so some bytes are read often
_MOST_READS = 1 << 21  # tables may point at each other many times over
_ABSENT = 0xFFFFFFFF
_SIMPLE_CUE_SIZE, _COMPLEX_CUE_SIZE, _BANK_NAME_SIZE = 5, 15, 64
_WAVE_VARIATIONS, _SOUND_VARIATIONS = {0: 5, 4: 3}, {1: 6, 3: 16}  # bytes of each, by kind
# By the kind of event: its size, or for a list of waves the bytes before that list.
_WAVE_EVENTS, _LIST_EVENTS, _OTHER_EVENTS = {1: 16, 4: 40}, {3: 13, 6: 37}, {8: 22}


@reader()
def parse(data: View, context: Context) -> Labels:
    is_big = data.read(0, 4) == b"KBDS"
    version = HEADER.ordered(is_big).read(data).version
    labels: dict[Hashable, Label] = {}
    try:
        require(version >= 29, f"its version is {version}")
        require(data.size <= _LARGEST, "it is over 32 MiB")
        for key, name in _Cues(data, is_big).names(version, context):
            labels.setdefault(key, Label(name, reach=1))
    except Rejected as reason:
        lost = Code.NAMES_LOST(f"its cues cannot be read ({reason})", "waves keep their numbers")
        return Labels(labels, data.size, [lost])
    return Labels(labels, data.size)


class _Cues:
    def __init__(self, data: View, is_big_endian: bool) -> None:
        self._cursor = Cursor(data, 0, is_big_endian, ahead=data.size)
        self._cursor.read(HEADER)  # this fills the buffer, so no later read goes to the disk
        self._reads_left = min(_READS_PER_BYTE * data.size, _MOST_READS)

    def names(self, version: int, context: Context) -> Iterator[tuple[Hashable, str]]:
        tables = self._read(TABLES, 0x13) if version >= 42 else self._read(OLD_TABLES, 0x09)
        if tables.names_at == _ABSENT:
            return
        cursor = self._cursor.seek(tables.banks_at)
        banks = [
            context.text(cursor.take(_BANK_NAME_SIZE, "wave bank name"))
            for _ in range(tables.wave_banks)
        ]
        for number in range(tables.simple_cues + tables.complex_cues):
            record = self._read(NAME, tables.names_at + NAME.size * number)
            require(record.offset < cursor.data.size, "the data ends before a cue's name")
            with suppress(Rejected):  # one odd cue costs only its own name
                name = context.text(cursor.seek(record.offset).terminated("cue name", 512))
                for wave in self._waves(tables, number):
                    if name and wave.bank < len(banks):
                        yield key_of(banks[wave.bank], wave.entry), name

    def _read(self, layout: Layout, at: int) -> Any:
        self._reads_left -= 1
        require(self._reads_left > 0, "its tables repeat too often")
        return self._cursor.seek(at).read(layout)

    def _waves(self, tables: Any, number: int) -> Iterator[Any]:
        if number < tables.simple_cues:
            cue = self._read(CUE, tables.simple_at + _SIMPLE_CUE_SIZE * number)
            return self._sound(cue.offset)
        number -= tables.simple_cues
        cue = self._read(CUE, tables.complex_at + _COMPLEX_CUE_SIZE * number)
        return self._sound(cue.offset) if cue.flags & 4 else self._variations(cue.offset)

    def _variations(self, at: int) -> Iterator[Any]:
        packed = self._read(VARIATIONS, at).packed
        count, kind, first = packed & 0xFFFF, packed >> 19 & 7, at + VARIATIONS.size
        if kind in _WAVE_VARIATIONS:
            for number in range(count):
                yield self._read(WAVE, first + number * _WAVE_VARIATIONS[kind])
        elif kind in _SOUND_VARIATIONS:
            for number in range(count):
                item = self._cursor.seek(first + number * _SOUND_VARIATIONS[kind])
                yield from self._sound(item.number(Int32ul, "offset of a sound"))

    def _sound(self, at: int) -> Iterator[Any]:
        flags, cursor = self._read(SOUND, at).flags, self._cursor
        if not flags & 1:
            yield self._read(WAVE, cursor.position)
            return
        clips = cursor.number(Int8ul, "clip count")
        at = cursor.position
        for mask in (0x0E, 0x10):  # records for run-time parameters, and for effects
            if flags & mask:
                at += cursor.seek(at).number(Int16ul, "size of a record")
        for number in range(clips):
            yield from self._events(self._read(CLIP, at + CLIP.size * number).offset)

    def _events(self, at: int) -> Iterator[Any]:
        count = self._cursor.seek(at).number(Int8ul, "event count")
        at += 1
        for _ in range(count):
            self._reads_left -= 1
            kind = self._cursor.seek(at).number(Int32ul, "event kind and time") & 31
            if kind in _WAVE_EVENTS:
                yield self._read(WAVE, at + 8)
                at += _WAVE_EVENTS[kind]
            elif kind in _LIST_EVENTS:
                at += _LIST_EVENTS[kind]
                waves = self._read(VARIATIONS, at).packed & 0xFFFF
                at += VARIATIONS.size
                for _ in range(waves):
                    yield self._read(WAVE, at)
                    at += _WAVE_VARIATIONS[0]
            elif kind in _OTHER_EVENTS:
                at += _OTHER_EVENTS[kind]
            else:
                return
