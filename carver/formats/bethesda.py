"""Bethesda's archives from Morrowind to Starfield, and its FUZ of lip movements and speech."""

from construct import Bytes, Int32ul, Int64ul

from carver.parsing.checks import Unlike, require, require_count
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout, number_at, numbers_at, text_at
from carver.parsing.results import (
    Entry,
    Labels,
    Members,
    content,
    in_one_block,
    members,
    named_entry,
    nothing,
    streamed,
)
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
_FOLDER_NAMES, _FILE_NAMES, _COMPRESSED, _NAMES_BEFORE_DATA, _XBOX = 1, 2, 4, 0x100, 0x200
_HOLDS = {b".dds": "image", b".nif": "other", b".btr": "other", b".bto": "other", b".tri": "other"}
_UNKNOWN = "a Bethesda archive of a version that carver does not know; try BSArch"


def bsa(data: View, context: Context) -> Members | Labels:
    cursor = Cursor(data)
    header = cursor.read(BSA)
    flags, version = header.flags, header.version
    if not 103 <= version <= 105:
        return nothing(0, _UNKNOWN)
    if version == 104 and flags & _XBOX and flags & _COMPRESSED:
        return nothing(0, "a BSA in the Xbox's compression, which carver cannot open; try BSArch")
    require_count(header.folders + header.files, 16, data.size)
    counts = [
        cursor.number("<8xI12x" if version == 105 else "<8xI4x") for _ in range(header.folders)
    ]
    require(sum(counts) == header.files, "its folders do not add up to its files")
    records = []
    for count in counts:
        folder = cursor.counted("B").rstrip(b"\0") if flags & _FOLDER_NAMES else b""
        records += [(folder, cursor.numbers("<QII")) for _ in range(count)]
    entries = []
    for folder, (hash, word, offset) in records:
        name = cursor.terminated() if flags & _FILE_NAMES else b"%016x" % hash
        path, start, end = (
            folder + b"\\" * bool(folder) + name,
            offset,
            offset + (word & 0x3FFFFFFF),
        )
        if flags & _NAMES_BEFORE_DATA and version > 103 and (length := data.read(start, 1)):
            path = path if flags & _FILE_NAMES else data.read(start + 1, length[0])
            start += 1 + length[0]
        packing = None
        if bool(flags & _COMPRESSED) != bool(word >> 30 & 1) and start + 4 <= min(end, data.size):
            size, start = number_at(data, start), start + 4
            packing = (
                in_one_block(blocks.lz4_frame, size)
                if version == 105
                else streamed(ZlibInflater, size)
            )
        entries.append(_entry(path, start, max(end - start, 0), context)._replace(packing=packing))
    return members(data, entries, cursor.position, search_gaps=False)


def morrowind(data: View, context: Context) -> Members:
    header = OLD_BSA.read(data)
    count, names_at = header.count, OLD_BSA.size + 12 * header.count
    if header.magic != 0x100 or not 12 * count <= header.table_size <= data.size:
        raise Unlike("it is no archive of Morrowind's")
    require_count(count, 12, data.size)
    fields, base = (
        numbers_at(data, OLD_BSA.size, f"<{3 * count}I"),
        OLD_BSA.size + header.table_size + 8 * count,
    )
    entries = [
        _entry(
            text_at(data, names_at + fields[2 * count + n]),
            base + fields[2 * n + 1],
            fields[2 * n],
            context,
        )
        for n in range(count)
    ]
    return members(data, entries, base, search_gaps=False)


def ba2(data: View, context: Context) -> Members | Labels:
    header = BA2.read(data)
    if header.type != b"GNRL":
        closed = (
            "a BA2 of textures, which hold no sound, and which carver cannot unpack; try BSArch"
        )
        return nothing(
            0 if context.offset_of(data) else data.size, None if context.options.sounds else closed
        )
    if header.version not in (1, 2, 3, 7, 8):
        return nothing(0, _UNKNOWN)
    is_lz4 = header.version == 3 and number_at(data, 32) == 3
    records, names = (
        Cursor(data, {2: 32, 3: 36}.get(header.version, 24)),
        Cursor(data, header.names_at),
    )
    require_count(header.count, 36, data.size)
    entries = []
    for _ in range(header.count):
        hash, extension, offset, stored, size = records.numbers("<I4s8xQII4x")
        path = (
            names.counted("<H") if header.names_at else b"%08x.%s" % (hash, extension.rstrip(b"\0"))
        )
        entry = _entry(path, offset, stored or size, context)
        packing = in_one_block(blocks.lz4, size) if is_lz4 else streamed(ZlibInflater, size)
        entries.append(entry._replace(packing=packing) if stored else entry)
    return members(data, entries, max(records.position, names.position), search_gaps=False)


def fuz(data: View, context: Context) -> Members | Labels:
    start = FUZ.size + FUZ.read(data).lip_size
    require(start <= data.size, "it ends inside its lip movements")
    return content(data.part(start), data.size) if start < data.size else nothing(data.size)


def _entry(path: bytes, offset: int, size: int, context: Context) -> Entry:
    return named_entry(
        path, offset, size, context.options.code_page, holds=_HOLDS.get(path[-4:].lower())
    )
