"""Wwise's banks (.bnk) and packages (.pck), whose members have only numbers.

A bank may hold only the start of a streamed sound, whose whole is a .wem or lies in a package.
Every Wwise game has banks. vgmstream reads them in src/meta/bkhd.c.
"""

from itertools import accumulate
from typing import Any

from construct import Bytes, FormatField, Int32ul, Int64ul

from carver.parsing.checks import Rejected, require
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Label, Members, members, stem_key
from carver.problems import Code
from carver.sources.view import View

MEDIA = Layout(
    "DIDX entry",
    "id" / Int32ul * "the sound's number",
    "offset" / Int32ul * "in the DATA chunk",
    "size" / Int32ul * "bytes",
)
PACKAGE = Layout(
    "AKPK header",
    "magic" / Bytes(4) * "AKPK",
    "size" / Int32ul * "bytes of the header after this field",
    "version" / Int32ul * "1",
    "languages_size" / Int32ul * "bytes of the language table",
    "banks_size" / Int32ul * "bytes of the bank table",
    "streams_size" / Int32ul * "bytes of the stream table",
)
OLD_DATA = Layout(
    "old DATA chunk",
    "count" / Int32ul * "entries",
    "sizes" / Bytes(20) * "ignored",
    "start" / Int32ul * "bytes from the end of this header to the sounds",
    "size" / Int32ul * "bytes of the sounds",
)
OLD_MEDIA = Layout(
    "old DATA entry",
    "unused" / Bytes(8) * "ignored",
    "id" / Int32ul * "the sound's number, or all ones",
    "kind" / Int32ul * "ignored",
    "offset" / Int32ul * "from the start of the sounds",
    "size" / Int32ul * "bytes; 0 if it is streamed",
)
LANGUAGE = Layout("AKPK language", "offset" / Int32ul * "of its name", "code" / Int32ul * "its id")


def _file_record(id: FormatField, size: FormatField) -> Layout:
    return Layout(
        "AKPK entry",
        "id" / id * "the file's number",
        "block_size" / Int32ul * "the unit of its offset",
        "size" / size * "bytes",
        "block" / Int32ul * "its offset, in blocks",
        "language" / Int32ul * "a code from the language table",
    )


FILE, LARGE_FILE = _file_record(Int32ul, Int32ul), _file_record(Int32ul, Int64ul)
EXTERNAL_FILE = _file_record(Int64ul, Int32ul)
_TAGS = (b"BKHD", b"DIDX", b"DATA", b"HIRC", b"STID", b"STMG", b"ENVS", b"FXPR", b"PLAT", b"INIT")
_LAST_WITHOUT_DIDX = 26
_NONE = 0xFFFFFFFF
_STUB = Label(reach=None, if_unused=Code.ONLY_STUBS())


@reader()
def bank(data: View, context: Context) -> Members:
    is_big = CHUNK.read(data).size > CHUNK.big_endian.read(data).size
    places: dict[bytes, tuple[int, int]] = {}
    position = 0
    while data.read(position, 4) in _TAGS and position + CHUNK.size <= data.size:
        chunk = CHUNK.ordered(is_big).read(data, position)
        if chunk.id in places:
            break  # the next bank
        places[chunk.id] = position + CHUNK.size, chunk.size
        position += CHUNK.size + chunk.size
    require(8 <= places.get(b"BKHD", (0, 0))[1] < 1 << 24, "its header has an impossible size")
    require(position <= data.size or not context.in_blob, "it runs past the end")
    rest = data.read(position, CHUNK.size) if context.is_own_file else b""
    ends_in_chunk_header = 0 < len(rest) < CHUNK.size and any(rest)
    remarks = [Code.ENDS_EARLY("the bank")] if position > data.size or ends_in_chunk_header else []
    if b"DIDX" in places:
        table = data.part(*places[b"DIDX"])
        listed = MEDIA.ordered(is_big).rows(table, 0, table.size // MEDIA.size)
        require(not listed or b"DATA" in places, "it lists sounds, but has no DATA chunk")
        base = places.get(b"DATA", (0, 0))[0]
        entries = [_media(data, str(each.id), base + each.offset, each.size) for each in listed]
    elif b"DATA" in places:
        entries = _old_media(data, places[b"DATA"][0], is_big)
    else:
        entries = []
    if any(each.offset + each.size > data.size for each in entries):
        remarks = []  # the members that are cut short say so
    # A DATA chunk that no table describes is searched.
    is_listed = bool(entries) or b"DATA" not in places
    return _with_stubs(data, entries, position)._replace(remarks=remarks, search_gaps=not is_listed)


def _old_media(data: View, at: int, is_big_endian: bool) -> list[Entry]:
    """Up to version 26 the DATA chunk opens with a table of its own."""
    version = number_at(data, 8, Int32ul, "version", is_big_endian)
    if version < 2:
        version = number_at(data, 16, Int32ul, "version", is_big_endian)
    if version > _LAST_WITHOUT_DIDX:
        return []
    try:
        header = OLD_DATA.ordered(is_big_endian).read(data, at)
        listed = OLD_MEDIA.ordered(is_big_endian).rows(data, at + OLD_DATA.size, header.count)
    except Rejected:
        return []
    base = at + OLD_DATA.size + header.start
    return [
        _media(data, str(number if each.id == _NONE else each.id), base + each.offset, each.size)
        for number, each in enumerate(listed)
        if each.size and each.offset != _NONE
    ]


@reader()
def package(data: View, context: Context) -> Members:
    is_big = data.read(8, 1) == b"\0"
    cursor = Cursor(data, 0, is_big)
    header = cursor.read(PACKAGE)
    sizes = [header.languages_size, header.banks_size, header.streams_size]
    if sum(sizes) + 16 != header.size:
        sizes.append(cursor.number(Int32ul, "size of the external table"))
    starts = list(accumulate(sizes, initial=cursor.position))
    require(starts[-1] <= min(header.size + 8, data.size), "its tables do not fit")
    names, banks, *sounds = (data.part(*place) for place in zip(starts, sizes, strict=False))
    languages, entries = _languages(names, is_big), []
    for table, wide in zip((banks, *sounds), (LARGE_FILE, LARGE_FILE, EXTERNAL_FILE), strict=False):
        for file in _files(table, wide, is_big):
            language = languages.get(file.language, str(file.language or ""))
            path = f"{language}/{file.id}" if language else str(file.id)
            offset = file.block * (file.block_size or 1)
            if table is banks:
                entry = Entry(f"{path}.bnk", offset, file.size)
            else:
                entry = _media(data, path, offset, file.size)
            entries.append(entry._replace(tags={"language": language}) if language else entry)
    return _with_stubs(data, entries, header.size + 8)


def _files(table: View, wide: Layout, is_big_endian: bool) -> list[Any]:
    """Only the size of the table shows whether one field of its records has 64 bits."""
    if not table.size:
        return []
    count = number_at(table, 0, Int32ul, "file count", is_big_endian)
    layout = wide if table.size - 4 >= wide.size * count else FILE
    return layout.ordered(is_big_endian).rows(table, 4, count)


def _languages(table: View, is_big_endian: bool) -> dict[int, str]:
    count = number_at(table, 0, Int32ul, "language count", is_big_endian) if table.size else 0
    require(count <= 1024, f"it declares {count:,} languages")
    found = {}
    for language in LANGUAGE.ordered(is_big_endian).rows(table, 4, count):
        raw = table.read(language.offset, 128)
        encoding = "utf-8"
        if 0 in raw[:2]:
            encoding = "utf-16-le" if raw[0] else "utf-16-be"
        name = raw.decode(encoding, "replace").partition("\0")[0].replace("/", "_")
        found[language.code] = "" if name.lower() == "sfx" else name
    return found


def _media(data: View, stem: str, offset: int, size: int) -> Entry:
    member = data.part(offset, size)
    head = member.read(0, 8)
    if head and not head.startswith((b"RIFF", b"RIFX")):  # MIDI, or a plug-in's data
        return Entry(f"{stem}.bin", offset, size, holds="other")
    is_big = head.startswith(b"RIFX")
    declared = 8 + int.from_bytes(head[4:], "big" if is_big else "little")
    is_short = member.size == size and declared > size
    return Entry(f"{stem}.wem", offset, size, is_stub=is_short and _is_cut(member, is_big))


def _is_cut(member: View, is_big_endian: bool) -> bool:
    """Console files misstate the RIFF size, so only that of the data tells."""
    position = 12
    try:
        while (chunk := CHUNK.ordered(is_big_endian).read(member, position)).id != b"data":
            position += CHUNK.size + chunk.size
    except Rejected:
        return True
    return bool(position + CHUNK.size + chunk.size > member.size)


def _with_stubs(data: View, entries: list[Entry], end: int) -> Members:
    stems = (entry.path.rpartition("/")[2].partition(".")[0] for entry in entries if entry.is_stub)
    labels = {stem_key(stem): _STUB for stem in stems}
    return members(data, entries, end, labels=labels, search_gaps=False)
