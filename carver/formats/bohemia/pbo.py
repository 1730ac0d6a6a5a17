"""Bohemia's PBO: optional properties, a table, then the members in its order."""

from construct import Bytes, Int32ul

from carver.parsing.checks import LONGEST_NAME, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout, Terminated
from carver.parsing.results import (
    Entry,
    Labels,
    Members,
    Remark,
    members,
    named_entry,
    nothing,
    streamed,
)
from carver.sources.compressed import Compressed, Expander
from carver.sources.view import View
from carver.text import counted

_STORED, _PACKED, _PROPERTIES, _ENCRYPTED = b"\0\0\0\0", b"srpC", b"sreV", b"rcnE"
_LONGEST_VALUE = 1 << 15
_TRAILER = 21  # a zero and a SHA-1
_LZSS_RATIO = 9  # 17 bytes give at most 144
_ENCRYPTED_NOTICE = "an encrypted PBO, which carver cannot open; look for an unencrypted edition"

ENTRY = Layout(
    "PBO entry",
    "name" / Terminated(LONGEST_NAME) * "path; empty for the properties and the table's end",
    "method" / Bytes(4) * "zero stored, srpC LZSS, sreV properties, rcnE encrypted",
    "original_size" / Int32ul * "bytes once expanded",
    "reserved" / Int32ul * "ignored",
    "time" / Int32ul * "Unix seconds",
    "size" / Int32ul * "bytes as stored",
    longest=LONGEST_NAME + 21,
)
TEXT = Layout(
    "PBO property",
    "text" / Terminated(_LONGEST_VALUE) * "a key or its value; an empty key ends them",
    longest=_LONGEST_VALUE + 1,
)


def parse(data: View, context: Context) -> Members | Labels:
    if context.source.extension in (".ebo", ".xbo") and context.bounded:
        return nothing(0 if context.offset_of(data) else data.size, _ENCRYPTED_NOTICE)
    cursor = Cursor(data)
    record = cursor.read(ENTRY)
    has_magic = not record.name and record.method == _PROPERTIES
    properties = _properties(cursor, context) if has_magic else {}
    if "encryption" in properties:
        return nothing(0 if context.offset_of(data) else data.size, _ENCRYPTED_NOTICE)
    if has_magic:
        record = cursor.read(ENTRY)
    require(has_magic or record.name, "the table is empty")
    entries: list[Entry] = []
    offset = encrypted = 0
    while record.name:
        known = record.method in (_STORED, _PACKED, _ENCRYPTED)
        require(known or has_magic, "an entry has an unknown packing method")
        entry = named_entry(record.name, offset, record.size, context.options.code_page)
        offset += record.size
        if record.method == _ENCRYPTED:
            encrypted += 1
        elif record.method == _PACKED and record.original_size:
            size = min(record.original_size, record.size * _LZSS_RATIO)
            entries.append(entry._replace(packing=streamed(_lzss, size)))
        else:
            entries.append(entry)
        limit_entries(len(entries))
        record = cursor.read(ENTRY)
    for number, entry in enumerate(entries):
        entries[number] = entry._replace(offset=cursor.position + entry.offset)
    prefix = properties.get("prefix") or properties.get("pboprefix")
    left_out = f"{counted(encrypted, 'encrypted member')} left out: carver cannot decrypt"
    end = cursor.position + offset
    has_trailer = data.read(end, 1) == b"\0" and data.size - end == _TRAILER
    return members(
        data,
        entries,
        end + _TRAILER * has_trailer,
        tags={"prefix": prefix} if prefix else {},
        remarks=[Remark("notice", left_out)] if encrypted else [],
    )


def _properties(cursor: Cursor, context: Context) -> dict[str, str]:
    properties = {}
    while key := cursor.read(TEXT).text:
        properties[context.text(key).lower()] = context.text(cursor.read(TEXT).text)
        limit_entries(len(properties))
    return properties


def _lzss(store: Compressed) -> Expander:
    from carver.codecs.lzss import Lzss  # loads numba, which most scans can do without

    return Lzss(store.base.read)
