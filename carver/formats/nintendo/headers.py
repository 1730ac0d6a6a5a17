"""What the files of Nintendo's sound libraries share: a byte-order mark, a size and blocks."""

from typing import NamedTuple

from construct import Bytes, Int16ul, Int32ul

from carver.parsing.checks import require
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.sources.view import View

WII_HEADER = Layout(
    "Wii sound header",
    "magic" / Bytes(4) * "RSTM, RWAV or BNS",
    "mark" / Bytes(2) * "FE FF for big-endian, FF FE for little",
    "version" / Bytes(2) * "01 00 as a rule",
    "size" / Int32ul * "bytes of the file",
    "counts" / Bytes(4) * "the header's size, and its blocks",
    "info_at" / Int32ul * "offset of HEAD or INFO",
    "info_size" / Int32ul * "its bytes",
    "next_at" / Int32ul * "offset of the second block",
)
HEADER = Layout(
    "sound header",
    "magic" / Bytes(4) * "C for the 3DS or F for the Wii U and Switch, then STM or WAV",
    "mark" / Bytes(2) * "FE FF for big-endian, FF FE for little",
    "header_size" / Int16ul * "bytes",
    "version" / Int32ul * "ignored",
    "size" / Int32ul * "bytes of the file",
    "count" / Int32ul * "blocks, in its first two bytes",
)
BLOCK = Layout(
    "block reference",
    "kind" / Int16ul * "0x4000 or 0x7000 for INFO; the others follow on",
    "spare" / Int16ul * "ignored",
    "offset" / Int32ul * "in the file",
    "size" / Int32ul * "bytes",
)


class File(NamedTuple):
    data: View  # cut to the declared size
    size: int
    is_big_endian: bool

    def number(self, offset: int, name: str) -> int:
        return number_at(self.data, offset, Int32ul, name, self.is_big_endian)

    def require_block(self, offset: int, tag: bytes) -> None:
        require(self.data.read(offset, 4) == tag, f"it has no {tag.decode()} block")

    @property
    def extension(self) -> str:
        return ".b" + self.data.read(0, 4).decode("latin-1").lower()


def is_big_endian(data: View, mark_at: int = 4) -> bool:
    """The mark decides, since most of these formats come in both orders."""
    mark = data.read(mark_at, 2)
    require(mark in (b"\xfe\xff", b"\xff\xfe"), "it has no byte-order mark")
    return mark == b"\xfe\xff"


def read_blocks(data: View) -> tuple[File, dict[int, int]]:
    """A file of the 3DS or later, and the offset of each block under its kind."""
    is_big = is_big_endian(data)
    size = HEADER.ordered(is_big).read(data).size
    count = number_at(data, 16, Int16ul, "blocks", is_big)
    require(1 <= count <= 8, f"it declares {count:,} blocks")
    rows = BLOCK.ordered(is_big).rows(data, HEADER.size, count)
    return File(data.part(0, size), size, is_big), {row.kind: row.offset for row in rows}


def codec_of(code: int, is_big: bool) -> str:
    require(code < 4, f"its codec is {code}")
    return ("pcm_s8", "pcm_s16be" if is_big else "pcm_s16le", "adpcm_thp", "adpcm_ima_ws")[code]


def ima_start(record: bytes, is_big: bool = False) -> tuple[int, int]:
    """From a sample and a step index, in the form that the IMA kernels keep."""
    sample = int.from_bytes(record[:2], "big" if is_big else "little", signed=True)
    return sample, 16 * min(int.from_bytes(record[2:3]), 88)
