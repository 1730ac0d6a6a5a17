"""ZIP, read in place. Python's zipfile can neither seek in a member nor open a cut archive."""

from collections.abc import Iterator
from typing import Any

from construct import Bytes, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require, require_count
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout
from carver.parsing.results import Entry, Listing, Packing, Remark, named_entry
from carver.sources.deflate import Inflater
from carver.sources.view import View
from carver.text import counted

_STORED, _DEFLATED = 0, 8
_ENCRYPTED, _SIZES_FOLLOW = 1, 8
_IN_EXTRA = 0xFFFFFFFF

_MEMBER = (
    "needs" / Int16ul * "version needed to read it",
    "flags" / Int16ul * "1 encrypted, 8 sizes follow the data",
    "method" / Int16ul * "0 stored, 8 deflated",
    "time" / Int32ul * "DOS time and date",
    "crc" / Int32ul * "CRC-32 of the expanded bytes",
    "size" / Int32ul * "bytes as stored",
    "original_size" / Int32ul * "bytes once expanded",
    "name_size" / Int16ul * "bytes of the name",
    "extra_size" / Int16ul * "bytes of extra fields",
)
LOCAL = Layout("ZIP local header", "magic" / Bytes(4) * "PK 3 4", *_MEMBER)
CENTRAL = Layout(
    "ZIP directory entry",
    "magic" / Bytes(4) * "PK 1 2",
    "made_by" / Int16ul * "version and system",
    *_MEMBER,
    "comment_size" / Int16ul * "bytes of the comment",
    "attributes" / Bytes(8) * "disk number and file attributes",
    "offset" / Int32ul * "of the local header",
)
END = Layout(
    "ZIP end record",
    "magic" / Bytes(4) * "PK 5 6",
    "disks" / Bytes(6) * "for split archives",
    "count" / Int16ul * "members",
    "directory_size" / Int32ul * "bytes",
    "directory" / Int32ul * "offset of the directory",
)
LOCATOR = Layout(
    "ZIP64 locator",
    "magic" / Bytes(4) * "PK 6 7",
    "disk" / Int32ul * "for split archives",
    "offset" / Int64ul * "of the ZIP64 end record",
    "disks" / Int32ul * "for split archives",
)
END64 = Layout(
    "ZIP64 end record",
    "magic" / Bytes(4) * "PK 6 6",
    "versions" / Bytes(28) * "record size, versions and disks",
    "count" / Int64ul * "members",
    "directory_size" / Int64ul * "bytes",
    "directory" / Int64ul * "offset of the directory",
)
EXTRA = Layout("ZIP extra field", "kind" / Int16ul * "1 is ZIP64", "size" / Int16ul * "bytes")
WIDE = Layout("ZIP64 field", "value" / Int64ul * "a size or offset too large for its own field")

_Member = tuple[Any, bytes, int, int]  # its record, its name, and where its header and data start


def parse(data: View, context: Context) -> Listing:
    remarks = []
    try:
        members = list(_from_directory(data))
    except Rejected as reason:
        members = list(_from_local_headers(data))
        require(members, str(reason))
        message = f"the ZIP's directory is unusable ({reason}), so members may be missing"
        remarks.append(Remark("error", f"{message}; get a fresh copy"))
    # Windows writes names in the console's code page, which is 437 where 1252 is the usual one.
    code_page = "cp437" if context.options.code_page == "cp1252" else context.options.code_page
    entries: list[Entry] = []
    closed = 0
    for record, name, header, start in members:
        if record.flags & _ENCRYPTED or record.method not in (_STORED, _DEFLATED):
            closed += 1
        elif record.original_size:
            entry = named_entry(name, start, record.size, code_page)
            packing = Packing(Inflater, record.original_size, record.crc) if record.method else None
            entries.append(entry._replace(packing=packing, header_size=start - header))
    if closed:
        message = "encrypted or packed by a method other than deflate; unpack the ZIP and scan that"
        remarks.append(Remark("notice", f"{counted(closed, 'member')} left out: {message}"))
    return Listing(entries, data, game=False, remarks=remarks)


def _from_directory(data: View) -> Iterator[_Member]:
    tail = max(data.size - 0xFFFF - 22, 0)
    at = data.read(tail, data.size).rfind(b"PK\5\6")
    require(at >= 0, "its end record is missing")
    end = END.read(data, tail + at)
    if data.read(tail + at - LOCATOR.size, 4) == b"PK\6\7":
        end = END64.read(data, LOCATOR.read(data, tail + at - LOCATOR.size).offset)
    require_count(end.count, CENTRAL.size, data.size - end.directory)
    cursor = Cursor(data, end.directory)
    count = 0
    # The count wraps at 65,536 in archives written without ZIP64, so go by the size.
    while cursor.position < end.directory + end.directory_size:
        record = cursor.read(CENTRAL)
        require(record.magic == b"PK\1\2", "an entry has no magic")
        name = _name_and_sizes(cursor, record)
        cursor.position += record.comment_size
        local = LOCAL.read(data, record.offset)
        start = record.offset + LOCAL.size + local.name_size + local.extra_size
        count += 1
        limit_entries(count)
        yield record, name, record.offset, start
    require(count >= end.count, "it holds fewer entries than it declares")


def _from_local_headers(data: View) -> Iterator[_Member]:
    cursor = Cursor(data)
    count = 0
    try:
        while (record := cursor.read(LOCAL)).magic == b"PK\3\4":
            header = cursor.position - LOCAL.size
            name = _name_and_sizes(cursor, record)
            if record.flags & _SIZES_FOLLOW and not record.size:
                return
            count += 1
            limit_entries(count)
            yield record, name, header, cursor.position
            cursor.position += record.size
    except Rejected:
        return


def _name_and_sizes(cursor: Cursor, record: Any) -> bytes:
    """Read what follows a record, and put any ZIP64 values into it."""
    require(record.name_size <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
    name = cursor.take(record.name_size, "a name")
    end = cursor.position + record.extra_size
    wide = [key for key in ("original_size", "size", "offset") if record.get(key) == _IN_EXTRA]
    while wide and cursor.position + EXTRA.size <= end:
        extra = cursor.read(EXTRA)
        if extra.kind == 1:
            for key in wide:
                record[key] = cursor.read(WIDE).value
            break
        cursor.position += extra.size
    cursor.position = end
    return name
