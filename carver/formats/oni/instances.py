"""Oni's instance file (.dat and .oni): a table of typed, named records."""

from typing import Any, NamedTuple

from construct import Bytes, Int32ul, Int64ul

from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.sources.view import View

PS2_CHECKSUMS = (0x0003BA70A8DBAE11, 0x0003BA70A8D8AE11)
_UNNAMED, _PLACEHOLDER = 1, 2
_PREAMBLE = 8
_LONGEST_NAME = 512

HEADER = Layout(
    "Oni header",
    "checksum" / Int64ul * "of the templates; tells PC retail, Mac or demo, and PS2 apart",
    "version" / Bytes(4) * "13RV level, 23RV .oni, 33RV OniX",
    "entry_sizes" / Bytes(8) * "always 64, 20, 16 and 8",
    "count" / Int32ul * "instances",
    "name_count" / Int32ul * "entries of the sorted name index",
    "template_count" / Int32ul * "entries of the template table",
    "data" / Int32ul * "offset of the records",
    "data_size" / Int32ul * "bytes of the records",
    "names" / Int32ul * "offset of the names",
    "names_size" / Int32ul * "bytes of the names",
    "raw" / Int32ul * ".oni only: offset of the raw part",
    "raw_size" / Int32ul * ".oni only: bytes of the raw part",
    "reserved" / Bytes(8) * "ignored",
)
DESCRIPTOR = Layout(
    "Oni descriptor",
    "tag" / Bytes(4) * "the type, reversed: DDNS is a sound",
    "offset" / Int32ul * "in the records, past the 8-byte preamble",
    "name" / Int32ul * "offset in the names",
    "size" / Int32ul * "bytes of the record",
    "flags" / Int32ul * "1 unnamed, 2 placeholder",
)


class Instance(NamedTuple):
    number: int
    name: str | None
    record: View  # from its preamble on
    size: int  # as declared


class InstanceFile:
    def __init__(self, data: View, context: Context) -> None:
        self.header: Any = HEADER.read(data)
        require(self.header.version in (b"13RV", b"23RV", b"33RV"), "the version is unknown")
        require_count(self.header.count, DESCRIPTOR.size, data.size - HEADER.size)
        table_end = HEADER.size + self.header.count * DESCRIPTOR.size
        require(table_end <= self.header.data, "the records begin inside the table")
        self._data = data
        self._context = context

    @property
    def is_single(self) -> bool:
        """Whether this is a .oni, which has its raw part inside."""
        return bool(self.header.version == b"23RV")

    @property
    def tables_end(self) -> int:
        header = self.header
        return int(max(header.data + header.data_size, header.names + header.names_size))

    def instances(self, tag: bytes) -> list[Instance]:
        """The instances of one type whose data is in this file."""
        header, data = self.header, self._data
        table = data.read(HEADER.size, header.count * DESCRIPTOR.size)
        cursor = Cursor(data)
        found = []
        for number in range(header.count):
            # A level has tens of thousands of other instances, not worth parsing.
            if not table.startswith(tag[::-1], number * DESCRIPTOR.size):
                continue
            cursor.position = HEADER.size + number * DESCRIPTOR.size
            entry = cursor.read(DESCRIPTOR)
            if entry.flags & _PLACEHOLDER or not entry.size or not entry.offset:
                continue
            name = None
            if not entry.flags & _UNNAMED and entry.name < header.names_size:
                name = self._context.text(data.read(header.names + entry.name, _LONGEST_NAME))
            record = data.part(header.data + entry.offset - _PREAMBLE, entry.size)
            found.append(Instance(number, name or None, record, entry.size))
        return found
