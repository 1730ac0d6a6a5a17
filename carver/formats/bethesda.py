"""Bethesda's archives from Morrowind to Starfield, and its FUZ of lip movements and speech.

The Elder Scrolls and Fallout games use them. The library bsa (github.com/Ryan-rsm-McKenzie/bsa)
reads all three kinds of archive.
"""

from functools import partial
from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import Damaged, Rejected, Unlike, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, array_at, number_at, text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    content,
    in_one_block,
    members,
    named_entry,
    silent,
    streamed,
    unknown_version,
    unsupported,
)
from carver.parsing.variants import if_it_fits
from carver.problems import Code
from carver.sources import blocks
from carver.sources.deflate import ZlibInflater
from carver.sources.view import View

BSA = Layout(
    "BSA header",
    "magic" / Bytes(4) * "BSA",
    "version" / Int32ul * "103 Oblivion, 104 Fallout 3 and Skyrim, 105 Skyrim SE",
    "size" / Int32ul * "36",
    "flags" / Int32ul * "1 folder names, 2 file names, 4 compressed, 256 names before the data",
    "folders" / Int32ul * "how many",
    "files" / Int32ul * "how many",
    "totals" / Bytes(12) * "lengths of the names, and the kinds of content",
)
OLD_BSA = Layout(
    "Morrowind BSA header",
    "magic" / Int32ul * "256",
    "table_size" / Int32ul * "bytes of the sizes, offsets and names",
    "count" / Int32ul * "members",
)
BA2 = Layout(
    "BA2 header",
    "magic" / Bytes(4) * "BTDX",
    "version" / Int32ul * "1, 7 or 8 Fallout 4; 2 or 3 Starfield",
    "type" / Bytes(4) * "GNRL, or a kind that holds only textures",
    "count" / Int32ul * "members",
    "names_at" / Int64ul * "0 if it has none",
)
FUZ = Layout(
    "FUZ header",
    "magic" / Bytes(4) * "FUZE",
    "version" / Int32ul * "1",
    "lip_size" / Int32ul * "bytes of lip movements, before the sound",
)
_FOLDER = ("hash" / Int64ul * "of its name", "count" / Int32ul * "files in it")
FOLDER = Layout("BSA folder", *_FOLDER, "offset" / Int32ul * "ignored")
WIDE_FOLDER = Layout("BSA folder", *_FOLDER, "offset" / Bytes(12) * "ignored")
FILE = Layout(
    "BSA file",
    "hash" / Int64ul * "of its name",
    "size" / Int32ul * "bytes; bit 30 turns the archive's compression round for this file",
    "offset" / Int32ul * "in the archive",
)
OLD_FILE = Layout("BSA file", "size" / Int32ul * "bytes", "offset" / Int32ul * "past the tables")
BA2_FILE = Layout(
    "BA2 file",
    "hash" / Int32ul * "of its name",
    "extension" / Bytes(4) * "without the dot",
    "folder" / Bytes(8) * "its folder's hash, and flags",
    "offset" / Int64ul * "in the archive",
    "stored_size" / Int32ul * "bytes; 0 if it is not compressed",
    "size" / Int32ul * "bytes once expanded",
    "end" / Bytes(4) * "0xBAADF00D",
)
_FOLDER_NAMES, _FILE_NAMES, _COMPRESSED, _NAMES_BEFORE_DATA, _XBOX = 1, 2, 4, 0x100, 0x200
_HOLDS = {b".dds": "image", b".nif": "other", b".btr": "other", b".bto": "other", b".tri": "other"}
_UNKNOWN = unknown_version("a Bethesda archive", "try BSArch")
_BA2_RECORDS_AT = {1: 24, 2: 32, 3: 36, 7: 24, 8: 24}
_SWITCH_HEADER_SIZE = 20
_SWITCH_OPUS = b"\x0a\x8d\xd5\xff"


@reader()
def bsa(data: View, context: Context) -> Members | Opaque:
    header = BSA.read(data)
    if header.version == 104 and header.flags & _XBOX and header.flags & _COMPRESSED:
        return unsupported(0, "a BSA in the Xbox's compression", "try BSArch")
    if 103 <= header.version <= 105:
        return _bsa(data, header, context)
    for version in (105, 104):
        read = partial(_bsa, data, header._replace(version=version), context)
        if isinstance(found := if_it_fits(read, _UNKNOWN), Members):
            return found
    return _UNKNOWN


def _bsa(data: View, header: Any, context: Context) -> Members:
    flags, version, cursor = header.flags, header.version, Cursor(data, BSA.size)
    require_count(header.folders + header.files, FILE.size, data.size)
    layout = WIDE_FOLDER if version == 105 else FOLDER
    counts = [cursor.read(layout).count for _ in range(header.folders)]
    require(sum(counts) == header.files, "its folders do not add up to its files")
    records = []
    for count in counts:
        folder = cursor.counted("folder", Int8ul).rstrip(b"\0") if flags & _FOLDER_NAMES else b""
        records += [(folder, cursor.read(FILE)) for _ in range(count)]
    entries = []
    for folder, file in records:
        name = cursor.terminated("name") if flags & _FILE_NAMES else b"%016x" % file.hash
        path = folder + b"\\" + name if folder else name
        start, end = file.offset, file.offset + (file.size & 0x3FFFFFFF)
        if flags & _NAMES_BEFORE_DATA and version > 103 and (length := data.read(start, 1)):
            path = path if flags & _FILE_NAMES else data.read(start + 1, length[0])
            start += 1 + length[0]
        packing = None
        is_packed = bool(flags & _COMPRESSED) != bool(file.size >> 30 & 1)
        if is_packed and start + 4 <= min(end, data.size):
            size, start = number_at(data, start, Int32ul, "expanded size"), start + 4
            is_lz4 = version == 105
            packing = (
                in_one_block(blocks.lz4_frame, size) if is_lz4 else streamed(ZlibInflater, size)
            )
        entries.append(_entry(path, start, max(end - start, 0), context)._replace(packing=packing))
    return members(data, entries, cursor.position, search_gaps=False)


@reader()
def morrowind(data: View, context: Context) -> Members:
    header = OLD_BSA.read(data)
    count, names_at = header.count, OLD_BSA.size + 12 * header.count
    if header.magic != 0x100 or 12 * count > header.table_size:
        raise Unlike("it is no archive of Morrowind's")
    base = OLD_BSA.size + header.table_size + 8 * count
    if base > data.size:
        raise Damaged("the data ends inside its table")
    files = OLD_FILE.rows(data, OLD_BSA.size, count)
    names = array_at(data, OLD_BSA.size + OLD_FILE.size * count, Int32ul, count, "name offsets")
    entries = [
        _entry(text_at(data, names_at + at, "name"), base + file.offset, file.size, context)
        for file, at in zip(files, names, strict=True)
    ]
    return members(data, entries, base, search_gaps=False)


@reader()
def ba2(data: View, context: Context) -> Members | Opaque:
    header = BA2.read(data)
    if header.type != b"GNRL":
        span = 0 if context.in_blob else data.size
        if context.options.sounds:
            return silent(span)
        return unsupported(span, "a BA2 of textures", "it holds no sound; to unpack it, try BSArch")
    if header.version in _BA2_RECORDS_AT:
        return _ba2(data, header, _BA2_RECORDS_AT[header.version], context)
    return if_it_fits(lambda: _ba2(data, header, BA2.size, context), _UNKNOWN)


def _ba2(data: View, header: Any, records_at: int, context: Context) -> Members:
    is_lz4 = header.version == 3 and number_at(data, 32, Int32ul, "compression") == 3
    files, names = BA2_FILE.rows(data, records_at, header.count), Cursor(data, header.names_at)
    entries, remarks, has_names = [], [], bool(header.names_at)
    for file in files:
        path = b"%08x.%s" % (file.hash, file.extension.rstrip(b"\0"))
        try:
            path = names.counted("name", Int16ul) if has_names else path
        except Rejected as reason:
            has_names = False
            lost = "some members have only numbers"
            remarks.append(Code.DAMAGED_PART("its list of names", str(reason), lost))
        entry = _entry(path, file.offset, file.stored_size or file.size, context)
        if file.stored_size and is_lz4:
            entry = entry._replace(packing=in_one_block(blocks.lz4, file.size))
        elif file.stored_size:
            entry = entry._replace(packing=streamed(ZlibInflater, file.size))
        entries.append(entry)
    end = max(records_at + BA2_FILE.size * header.count, names.position)
    return members(data, entries, end, remarks=remarks, search_gaps=False)


@reader()
def fuz(data: View, context: Context) -> Members | Opaque:
    start = FUZ.size + FUZ.read(data).lip_size
    require(start <= data.size, "it ends inside its lip movements")
    if (at := data.read(start, 12).find(_SWITCH_OPUS)) >= 0:
        size = number_at(data, start + at + 16, Int32ul, "size of the Opus")
        start += at + _SWITCH_HEADER_SIZE  # Nintendo's Opus follows
        require(start + size <= data.size, "it ends inside its speech")
    return content(data.part(start), data.size) if start < data.size else silent(data.size)


def _entry(path: bytes, offset: int, size: int, context: Context) -> Entry:
    return named_entry(
        path, offset, size, context.options.code_page, holds=_HOLDS.get(path[-4:].lower())
    )
