"""BARS: named waves, each with a record of its own that begins AMTA.

Breath of the Wild, Splatoon and Mario Kart 8 use it. Citric Composer
(github.com/Gota7/Citric-Composer) reads and writes it.
"""

import re
import zlib
from itertools import pairwise

from construct import Bytes, Int16ul, Int32ul

from carver.formats.nintendo import headers
from carver.parsing.checks import require_count
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members
from carver.sources.view import View

HEADER = Layout(
    "BARS header",
    "magic" / Bytes(4) * "BARS",
    "size" / Int32ul * "bytes of the file",
    "mark" / Bytes(2) * "FE FF for big-endian, FF FE for little",
    "version" / Int16ul * "ignored",
    "count" / Int32ul * "sounds",
)
_EXTENSIONS = {b"FWAV": ".bfwav", b"CWAV": ".bcwav", b"BWAV": ".bwav", b"FSTP": ".bfstp"}
_LARGEST_RECORD = 1 << 16
_TEXT = re.compile(rb"[ -~\x80-\xff]{1,255}(?=\0)")


@reader()
def parse(data: View, context: Context) -> Members:
    is_big = headers.is_big_endian(data, 8)
    header = HEADER.ordered(is_big).read(data)
    count = header.count
    require_count(count, 12, data.size - HEADER.size)
    checksums = array_at(data, HEADER.size, Int32ul, count, "checksums of the names", is_big)
    offsets = array_at(data, HEADER.size + 4 * count, Int32ul, 2 * count, "offsets", is_big)
    bounds = sorted({*(at for at in offsets if at < header.size), header.size})
    ends = dict(pairwise(bounds))
    names: dict[int, list[str]] = {}  # two sounds may share one wave
    for number, checksum in enumerate(checksums):
        record_at, audio_at = offsets[2 * number : 2 * number + 2]
        if 0 < audio_at < header.size:
            record = data.read(record_at, min(ends.get(record_at, 0) - record_at, _LARGEST_RECORD))
            name = context.text(_name_in(record, checksum)) or f"{checksum:08x}"
            names.setdefault(audio_at, []).append(name.replace("/", "_"))
    entries = [
        Entry("+".join(shared) + _EXTENSIONS.get(data.read(at, 4), ".bin"), at, ends[at] - at)
        for at, shared in names.items()
    ]
    return members(data, entries, header.size, search_gaps=False)


def _name_in(record: bytes, checksum: int) -> bytes:
    """Each version keeps the name elsewhere, so it is known by its checksum."""
    for match in reversed(list(_TEXT.finditer(record))):
        text = match[0]
        for start in range(min(len(text), 16)):  # the field before it may end in printable bytes
            if zlib.crc32(text[start:]) == checksum:
                return text[start:]
    return b""
