"""Funcom's XARC: a flat directory, then the members back to back.

The Longest Journey uses it. ScummVM (github.com/scummvm/scummvm) reads it in
engines/stark/formats/xarc.cpp.
"""

from construct import Int32ul

from carver.formats.funcom import xrc
from carver.parsing.checks import require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, members, named_entry
from carver.sources.view import View

HEADER = Layout(
    "XARC header",
    "version" / Int32ul * "usually 1",
    "count" / Int32ul * "members",
    "base" / Int32ul * "offset of the first member",
)
RECORD = Layout(
    "XARC record",
    "size" / Int32ul * "bytes",
    "flag" / Int32ul * "0 English, 1 other languages",
)


@reader()
def parse(data: View, context: Context) -> Members:
    cursor = Cursor(data)
    header = cursor.read(HEADER)
    require_count(header.count, 9, header.base - HEADER.size)
    entries = []
    offset = header.base
    for _ in range(header.count):
        name, record = cursor.terminated("name"), cursor.read(RECORD)
        entries.append(named_entry(name, offset, record.size, context.options.code_page))
        offset += record.size
    # There is no magic; this is what tells an XARC from anything else.
    padding = header.base - cursor.position
    require(padding >= 0, "the directory runs into the data")
    is_named = bool(entries) and all(entry.path.isprintable() and entry.path for entry in entries)
    require(
        not padding or (is_named and offset <= data.size), "the directory does not fit the data"
    )
    trees = [data.part(e.offset, e.size) for e in entries if e.path.lower().endswith(".xrc")]
    labels, remarks = xrc.read_labels(trees, context.options.code_page)
    return members(data, entries, header.base, labels=labels, remarks=remarks)
