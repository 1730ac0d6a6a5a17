"""ZIP, read in place. Python's zipfile can neither seek in a member nor open a cut archive.

Many engines use it under another extension, such as .pk3, .love, .apk and .obb. Python's zipfile
module is the reader that this one is checked against.
"""

import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from construct import Bytes, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    Packing,
    locked_members,
    members,
    named_entry,
    streamed,
)
from carver.parsing.seven_zip import needs_seven_zip, open_archive
from carver.problems import Code, Remark
from carver.sources import streams
from carver.sources.checked import Checked
from carver.sources.deflate import Inflater
from carver.sources.solid import Solid
from carver.sources.view import View
from carver.text import counted

_STORED, _DEFLATED = 0, 8
_LZMA = 14
_STREAMS = {12: streams.bzip2, _LZMA: streams.bare_lzma, 93: streams.zstd, 95: streams.xz}
_ENCRYPTED, _SIZES_FOLLOW = 1, 8
_IN_EXTRA = 0xFFFFFFFF
_ZIP64, _UNICODE_PATH = 1, 0x7075
_LINK = 0xA  # the top bits of a Unix mode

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
    "disk" / Bytes(4) * "disk number and text flag",
    "attributes" / Int32ul * "the file's mode, on the system that made it",
    "offset" / Int32ul * "of the local header",
)
END = Layout(
    "ZIP end record",
    "magic" / Bytes(4) * "PK 5 6",
    "disks" / Bytes(6) * "for split archives",
    "count" / Int16ul * "members",
    "directory_size" / Int32ul * "bytes",
    "directory" / Int32ul * "offset of the directory",
    "comment_size" / Int16ul * "bytes of the comment",
)
END64 = Layout(
    "ZIP64 end record",
    "magic" / Bytes(4) * "PK 6 6",
    "versions" / Bytes(28) * "record size, versions and disks",
    "count" / Int64ul * "members",
    "directory_size" / Int64ul * "bytes",
    "directory" / Int64ul * "offset of the directory",
)
DESCRIPTOR = Layout(
    "ZIP data descriptor",
    "crc" / Int32ul * "CRC-32 of the expanded bytes",
    "size" / Int32ul * "bytes as stored",
    "original_size" / Int32ul * "bytes once expanded",
)
_LOCATOR_SIZE = 20


class _Member(NamedTuple):
    record: Any
    name: bytes
    header: int
    start: int


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    remarks: list[Remark] = []
    first = LOCAL.read(data)
    in_blob = context.in_blob
    require(not in_blob or (first.needs & 255 < 100 and first.name_size), "its header is odd")
    has_directory = True
    try:
        found, end = _from_directory(data, _last_end_record(data))
    except Rejected as reason:
        found, end = _from_local_headers(data)
        try:  # more may follow the archive than a comment could explain
            found, end = _from_directory(data, _end_record_after(data, end))
        except Rejected:
            require(found, str(reason))
            has_directory = False
            # After a program, a ZIP is known to be cut if its members run up to the file's end.
            if not in_blob or (len(found) > 1 and (end >= data.size or data.read(end, 2) == b"PK")):
                lost = "members may be missing"
                remarks.append(Code.DAMAGED_PART("the ZIP's directory", str(reason), lost))
    # Windows writes names in the console's code page, which is 437 where 1252 is the usual one.
    code_page = "cp437" if context.options.code_page == "cp1252" else context.options.code_page
    entries: list[Entry] = []
    locked = unknown = 0
    for record, name, header, start in found:
        is_link = getattr(record, "attributes", 0) >> 28 == _LINK
        if name.endswith((b"/", b"\\")) or not name or is_link:
            continue
        if record.flags & _ENCRYPTED:
            locked += 1
            continue
        if record.method not in (_STORED, _DEFLATED, *_STREAMS):
            unknown += 1
            continue
        entry = named_entry(
            name,
            start,
            record.size if record.original_size else 0,
            code_page,
            packing=_packing(record),
            header_size=start - header,
            checksum=None if record.method else record.crc,
        )
        entries.append(entry)
    # In a program, a magic with no directory and no member that can be read is only a constant.
    require(entries or not (locked or unknown) or has_directory or not in_blob, "it has no member")
    options = context.options
    if unknown or (locked and options.keys):
        if options.seven_zip and has_directory:
            return open_archive(data.part(0, end) if context.offset else data, context, end)
        left_out = Code.MEMBERS_LEFT_OUT(
            counted(locked + unknown, "member"), "7-Zip needs the directory"
        )
        remarks.append(left_out if options.seven_zip else needs_seven_zip())
    elif locked:
        remarks.append(locked_members(locked, context))
    return members(data, entries, end, game=False, remarks=remarks)


def _packing(record: Any) -> Packing | None:
    size = record.original_size
    if not (record.method and size):
        return None
    if record.method == _DEFLATED:
        return streamed(Inflater, size, record.crc)
    return Packing(size, partial(_expanded, record.method, size, record.crc))


def _expanded(method: int, size: int, crc: int, stored: View) -> View:
    if method == _LZMA:
        stored = stored.part(4)  # a version, and the size of the properties
    return Checked(Solid(stored, size, _STREAMS[method]).view(), "crc32", crc.to_bytes(4)).view()


def _last_end_record(data: View) -> int:
    tail = max(data.size - 0xFFFF - END.size, 0)
    at = data.read(tail, data.size).rfind(b"PK\5\6")
    require(at >= 0, "its end record is missing")
    return tail + at


def _end_record_after(data: View, position: int) -> int:
    cursor = Cursor(data, position)
    while data.read(cursor.position, 4) == b"PK\1\2":
        record = cursor.read(CENTRAL)
        cursor.position += record.name_size + record.extra_size + record.comment_size
    at = data.read(cursor.position, 128).find(b"PK\5\6")
    require(at >= 0, "its end record is missing")
    return cursor.position + at


def _from_directory(data: View, end_at: int) -> tuple[list[_Member], int]:
    end = record = END.read(data, end_at)
    stop, directory_end = end_at + END.size + end.comment_size, end_at
    if data.read(end_at - _LOCATOR_SIZE, 4) == b"PK\6\7":
        directory_end -= _LOCATOR_SIZE + END64.size
        end = END64.read(data, directory_end)
        require(end.magic == b"PK\6\6", "its ZIP64 end record is missing")
    start = directory_end - end.directory_size
    if data.read(start, 4) != b"PK\1\2":
        start = end.directory
    # After a program, offsets count from the start of either the file or the ZIP.
    shift = start - end.directory
    require(shift <= 0, "the end record belongs to another ZIP")
    require_count(end.count, CENTRAL.size, data.size - start)
    cursor, found = Cursor(data, start), list[_Member]()
    # The count wraps at 65,536 in archives written without ZIP64, so go by the size.
    while cursor.position < start + end.directory_size:
        record = cursor.read(CENTRAL)
        require(record.magic == b"PK\1\2", "an entry has no magic")
        name, record = _name_and_sizes(cursor, record)
        cursor.position += record.comment_size
        require((header := record.offset + shift) >= 0, "an entry lies before the archive")
        local = LOCAL.read(data, header)
        body = header + LOCAL.size + local.name_size + local.extra_size
        found.append(_Member(record, name, header, body))
        limit_entries(len(found))
    require(len(found) >= end.count, "it holds fewer entries than it declares")
    is_own = not shift or any(not each.header for each in found)
    require(is_own, "the end record belongs to another ZIP")
    return found, stop


def _from_local_headers(data: View) -> tuple[list[_Member], int]:
    """The members in the order stored, and where they end."""
    cursor, found, end = Cursor(data), list[_Member](), 0
    try:
        while (record := cursor.read(LOCAL)).magic == b"PK\3\4":
            name, record = _name_and_sizes(cursor, record)
            start = cursor.position
            if record.flags & _SIZES_FOLLOW:
                cursor.position, record = _after_descriptor(data, start, record)
            else:
                cursor.position += record.size
            found.append(_Member(record, name, end, start))
            limit_entries(len(found))
            end = cursor.position
    except Rejected:
        pass
    return found, end


def _after_descriptor(data: View, start: int, record: Any) -> tuple[int, Any]:
    """A ZIP that was streamed gives each member's sizes after its data."""
    for at in _marks(data.part(start), b"PK\7\x08"):
        cursor = Cursor(data, start + at + 4)
        crc, size, original_size = cursor.read(DESCRIPTOR)
        if size == at & _IN_EXTRA:
            if (
                data.read(cursor.position, 2) != b"PK"
                and data.read(cursor.position + 8, 2) == b"PK"
            ):
                original_size = cursor.number(Int64ul, "original size")
            return cursor.position, record._replace(crc=crc, size=at, original_size=original_size)
        require(size > at or record.method == _STORED, "a member's sizes are missing")
    raise Rejected("a member's sizes are missing")


def _marks(data: View, mark: bytes) -> Iterator[int]:
    """Up to 256 MiB on, so that a false header in a large file costs little."""
    position, size = 0, 1 << 12
    while position < 1 << 28 and (raw := data.read(position, size + len(mark) - 1)):
        at = -1
        while (at := raw.find(mark, at + 1)) >= 0:
            yield position + at
        position, size = position + size, min(size * 4, 1 << 20)


def _name_and_sizes(cursor: Cursor, record: Any) -> tuple[bytes, Any]:
    """Read the name that follows a record. Also gives the record with any ZIP64 values."""
    require(record.name_size <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
    both = cursor.take((name_size := record.name_size) + record.extra_size, "name and extra fields")
    name = stored_name = both[:name_size]
    extra = both[name_size:]
    while len(extra) >= 4:
        kind, size = extra[0] | extra[1] << 8, extra[2] | extra[3] << 8
        body, extra = extra[4 : 4 + size], extra[4 + size :]
        if kind == _ZIP64:
            for key in ("original_size", "size", "offset"):
                if getattr(record, key, None) == _IN_EXTRA:
                    record = record._replace(**{key: int.from_bytes(body[:8], "little")})
                    body = body[8:]
        elif kind == _UNICODE_PATH and body[1:5] == zlib.crc32(stored_name).to_bytes(4, "little"):
            name = body[5 : 5 + LONGEST_NAME] or name
    return name, record
