"""The SNDD record: short on Mac, demo and PS2, long on PC retail."""

from typing import NamedTuple

from construct import Bytes, Int16ul, Int32ul

from carver.parsing.layout import Layout
from carver.sources.view import View

_SHIFTED_SIZE = 0x4C
_FORMAT_SIZE = 50
IMA4_FLAG, FORMAT_FLAG = 4, 8
NAME_PREFIX = "SNDD"  # the game puts the type before every name

_PREAMBLE = (
    "id" / Int32ul * "instance number times 256, plus 1",
    "level" / Int32ul * "level number times 2^25, plus 1",
)
_PLACE = (
    "size" / Int32ul * "bytes of audio",
    "offset" / Int32ul * "of the audio in the raw file",
)
_TICKS = "ticks" / Int16ul * "duration in sixtieths of a second"
_LONG_TAIL = ("format" / Bytes(_FORMAT_SIZE) * "a wave format block", _TICKS, *_PLACE)
SHORT = Layout(
    "short SNDD",
    *_PREAMBLE,
    "flags" / Int32ul * "1 compressed, 2 stereo",
    _TICKS,
    "ps2_index" / Int16ul * "PS2 only: its number in SOUND.DAT",
    *_PLACE,
)
LONG = Layout(
    "long SNDD", *_PREAMBLE, "flags" / Int32ul * "4 IMA4, 8 format block, else PCM", *_LONG_TAIL
)
SHIFTED = Layout(
    "shifted SNDD", *_PREAMBLE, "blank" / Bytes(8) * "zeros where the flags belong", *_LONG_TAIL
)


class Record(NamedTuple):
    number: int
    level: int | None
    flags: int
    ticks: int
    size: int
    offset: int
    ps2_index: int = 0
    format: View | None = None  # only a long record has one
    shifted: bool = False


def read(record: View, declared_size: int) -> Record:
    is_shifted = declared_size == _SHIFTED_SIZE and record.read(8, 8) == bytes(8)
    layout = SHIFTED if is_shifted else LONG if declared_size >= LONG.size else SHORT
    fields = layout.read(record)
    return Record(
        fields.id >> 8,
        fields.level >> 25 if fields.level else None,
        getattr(fields, "flags", FORMAT_FLAG),
        fields.ticks,
        fields.size,
        fields.offset,
        fields.ps2_index if layout is SHORT else 0,
        None if layout is SHORT else record.part(16 if is_shifted else 12, _FORMAT_SIZE),
        is_shifted,
    )
