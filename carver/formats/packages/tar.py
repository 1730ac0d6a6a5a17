"""tar, with the long names of GNU and of POSIX.

Games for Linux are often shipped in it. Python's tarfile module is the reader that this one is
checked against.
"""

import re
from typing import Any

from construct import Bytes

from carver.parsing.checks import LONGEST_NAME, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members, named_entry
from carver.problems import Code
from carver.sources.view import View
from carver.text import counted

_BLOCK = 512
_FILES, _HARD_LINK, _SPARSE = (b"0", b"\0", b"7"), b"1", b"S"
_PAX_RECORD = re.compile(rb"\d+ (path|linkpath|size|GNU\.sparse\.\w+)=([^\n]*)\n")

HEADER = Layout(
    "tar header",
    "name" / Bytes(100) * "path",
    "owner" / Bytes(24) * "mode, user and group",
    "size" / Bytes(12) * "bytes, in octal",
    "time" / Bytes(12) * "Unix seconds, in octal",
    "checksum" / Bytes(8) * "sum of the header's bytes",
    "type" / Bytes(1) * "0 file, 1 hard link, 5 folder, L and x give a long name",
    "link" / Bytes(100) * "a link's target",
    "magic" / Bytes(8) * "ustar and a version",
    "names" / Bytes(80) * "user, group and device",
    "prefix" / Bytes(155) * "the start of a long path",
)


@reader()
def parse(data: View, context: Context) -> Members:
    entries: list[Entry] = []
    by_name: dict[bytes, Entry] = {}
    extra: dict[bytes, bytes] = {}
    position = owned = sparse = 0
    while header := _header(data, position):
        start, kind = position + _BLOCK, header.type
        size = int(extra[b"size"]) if extra.get(b"size", b"").isdigit() else _number(header.size)
        position = start + (0 if kind in b"12345" else size + -size % _BLOCK)
        if kind in b"LKx":
            text = data.read(start, min(size, 1 << 16))
            key = b"path" if kind == b"L" else b"linkpath"
            extra |= dict(_PAX_RECORD.findall(text)) if kind == b"x" else {key: _text(text)}
            continue
        name = extra.get(b"path") or _name(header)
        require(len(name) <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
        entry = named_entry(name.removeprefix(b"./"), start, size, context.options.code_page)
        if kind == _SPARSE or any(key.startswith(b"GNU.") for key in extra):
            sparse += 1
        elif kind in _FILES and not name.endswith(b"/"):
            entries.append(by_name.setdefault(name, entry)._replace(offset=start, size=size))
            entries[-1] = entries[-1]._replace(header_size=start - owned)
            owned = start + size
        elif kind == _HARD_LINK and (
            to := by_name.get(extra.get(b"linkpath") or _text(header.link))
        ):
            entries.append(entry._replace(offset=to.offset, size=to.size))
        limit_entries(len(entries))
        extra = {}
    require(position, "its first header does not add up")
    remarks = []
    if sparse:
        what = counted(sparse, "sparse member")
        remarks.append(Code.MEMBERS_LEFT_OUT(what, "unpack the tar and scan that"))
    if not context.in_blob and owned <= data.size:  # a cut member is reported as such
        last = data.read(position, _BLOCK)
        if len(last) < _BLOCK and (last.strip(b"\0") or not last):
            remarks.append(Code.ENDS_EARLY("the tar"))  # a whole one ends with a block of zeros
        elif last.strip(b"\0"):
            lost = "the sounds after it have no names"
            remarks.append(Code.DAMAGED_PART("a header", "its checksum is wrong", lost))
    is_padded = not data.read(position, 1 << 14).strip(b"\0")
    end = position + (1 << 14 if is_padded else 0)
    return members(data, entries, end, remarks=remarks, game=False)


def _header(data: View, at: int) -> Any:
    raw = data.read(at, _BLOCK)
    if len(raw) < _BLOCK:
        return None
    header = HEADER.parse(raw, data, at)
    return header if _number(header.checksum) == sum(raw) - sum(header.checksum) + 256 else None


def _text(field: bytes) -> bytes:
    return field.partition(b"\0")[0]


def _name(header: Any) -> bytes:
    prefix = _text(header.prefix) if header.magic.startswith(b"ustar\0") else b""
    return prefix + b"/" * bool(prefix) + _text(header.name)


def _number(field: bytes) -> int:
    if field[0] & 0x80:  # too large for octal
        return int.from_bytes(field[1:], "big")
    digits = _text(field).strip()
    return int(digits, 8) if re.fullmatch(rb"[0-7]+", digits) else 0
