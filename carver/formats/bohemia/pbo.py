"""Bohemia's PBO: optional properties, a table, then the members in its order.

Operation Flashpoint, Arma and DayZ use it. armake (github.com/KoffeinFlummi/armake) reads it in
src/unpack.c.
"""

from collections import deque
from itertools import islice
from typing import Any

from construct import Bytes, Int32ul

from carver.parsing.checks import MOST_ENTRIES, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    decoded_name,
    encrypted,
    members,
    streamed,
)
from carver.problems import Code
from carver.sources.compressed import Compressed, Expander
from carver.sources.recipes import restorable
from carver.sources.view import View
from carver.text import counted

_STORED, _PACKED, _PROPERTIES, _ENCRYPTED = b"\0\0\0\0", b"srpC", b"sreV", b"rcnE"
_LONGEST_VALUE = 1 << 15
_TRAILER = 21  # a zero and a SHA-1
_LZSS_RATIO = 9  # 17 bytes give at most 144

ENTRY = Layout(
    "PBO entry",
    "method" / Bytes(4) * "zero stored, srpC LZSS, sreV properties, rcnE encrypted",
    "original_size" / Int32ul * "bytes once expanded",
    "reserved" / Int32ul * "ignored",
    "time" / Int32ul * "Unix seconds",
    "size" / Int32ul * "bytes as stored",
)


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    if context.source.extension in (".ebo", ".xbo") and context.is_own_file:
        return _encrypted(data, context)
    cursor = Cursor(data)
    name, record = cursor.terminated("name"), cursor.read(ENTRY)
    has_magic = not name and record.method == _PROPERTIES
    properties = _properties(cursor, context) if has_magic else {}
    if "encryption" in properties:
        return _encrypted(data, context)
    require(has_magic or name, "the table is empty")
    if not has_magic:
        cursor.seek(0)
    rows = deque[tuple[bytes, Any]]()
    for name, record in islice(cursor.named_records("name", ENTRY), MOST_ENTRIES + 1):
        known = has_magic or record.method in (_STORED, _PACKED, _ENCRYPTED)
        require(known, "an entry has an unknown packing method")
        rows.append((name, record))
    limit_entries(count := len(rows))
    cursor.read(ENTRY)  # the one without a name, which ends the table
    entries: list[Entry] = []
    offset, code_page = cursor.position, context.options.code_page
    while rows:  # emptied on the way, so that a huge table is not held twice
        name, (method, original_size, _, _, size) = rows.popleft()
        if method != _ENCRYPTED:
            path, warnings = decoded_name(name, code_page)
            packing = None
            if method == _PACKED and original_size:
                packing = streamed(_lzss, min(original_size, size * _LZSS_RATIO))
            entries.append(Entry(path, offset, size, packing, warnings))
        offset += size
    remarks = []
    if closed := count - len(entries):
        what = counted(closed, "encrypted member")
        remarks.append(Code.MEMBERS_LEFT_OUT(what, "carver cannot decrypt"))
    if data.read(offset, 1) == b"\0" and data.size - offset == _TRAILER:
        offset += _TRAILER
    prefix = properties.get("prefix") or properties.get("pboprefix")
    tags = {"prefix": prefix} if prefix else {}
    return members(data, entries, offset, tags=tags, remarks=remarks)


def _encrypted(data: View, context: Context) -> Opaque:
    span = 0 if context.in_blob else data.size
    return encrypted(span, "an encrypted PBO", "look for an unencrypted edition")


def _properties(cursor: Cursor, context: Context) -> dict[str, str]:
    properties = {}
    while key := cursor.terminated("property", _LONGEST_VALUE):
        value = cursor.terminated("value", _LONGEST_VALUE)
        properties[context.text(key).lower()] = context.text(value)
        limit_entries(len(properties))
    return properties


@restorable
def _lzss(store: Compressed) -> Expander:
    from carver.codecs.lzss import Lzss  # loads numba, which most scans can do without

    return Lzss(store.base.read)
