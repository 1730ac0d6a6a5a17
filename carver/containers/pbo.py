"""Bohemia's PBO: optional properties, a table, then the members in its order."""

from construct import Bytes, Int32ul

from carver.parsing.checks import LONGEST_NAME, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout, Terminated
from carver.parsing.results import Entry, Listing, Packing, Remark, Skipped, named_entry
from carver.sources.compressed import Compressed, Expander
from carver.sources.view import View
from carver.text import counted

_STORED, _PACKED, _PROPERTIES, _ENCRYPTED = b"\0\0\0\0", b"srpC", b"sreV", b"rcnE"
_LONGEST_VALUE = 1 << 15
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


def parse(data: View, context: Context) -> Listing | Skipped:
    if context.source.extension in (".ebo", ".xbo"):
        return Skipped(data.size, _ENCRYPTED_NOTICE)
    cursor = Cursor(data)
    record = cursor.read(ENTRY)
    has_magic = not record.name and record.method == _PROPERTIES
    properties = _properties(cursor, context) if has_magic else {}
    if "encryption" in properties:
        return Skipped(data.size, _ENCRYPTED_NOTICE)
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
            entries.append(entry._replace(packing=Packing(_lzss, size)))
        else:
            entries.append(entry)
        limit_entries(len(entries))
        record = cursor.read(ENTRY)
    for number, entry in enumerate(entries):
        entries[number] = Entry(entry.path, cursor.position + entry.offset, *entry[2:])
    prefix = properties.get("prefix") or properties.get("pboprefix")
    left_out = f"{counted(encrypted, 'encrypted member')} left out: carver cannot decrypt"
    return Listing(
        entries,
        data,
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

    return Lzss(store.packed.read)
