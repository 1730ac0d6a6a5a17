"""XACT's wave bank (.xwb): a few segments, of which one lists the sounds and one holds them.

Xbox and Xbox 360 games use it, and so do XNA and MonoGame games such as Terraria and Stardew
Valley. vgmstream reads it in src/meta/xwb.c.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

from construct import Bytes, Int32ul

from carver.formats.xact import waves
from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Index, Members, Opaque, bank, members, unsupported
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "wave bank header",
    "magic" / Bytes(4) * "WBND, or DNBW for big-endian",
    "version" / Int32ul * "of the tool; from 42 another version follows",
)
SEGMENT = Layout("segment", "offset" / Int32ul * "in the file", "size" / Int32ul * "bytes")
ENTRY = Layout(
    "wave bank entry",
    "length" / Int32ul * "frames times 16, plus flags",
    "format" / Int32ul * "codec, channels, rate, block size and width",
    "offset" / Int32ul * "in the wave data",
    "size" / Int32ul * "bytes",
    "loop_start" / Int32ul * "frames, or bytes up to version 38",
    "loop_length" / Int32ul * "frames, or bytes up to version 38",
)
CRACKDOWN_ENTRY = Layout(
    "compact entry",
    "place" / Int32ul * "offset (19 bits) and size (13), in units of the alignment",
    "frames" / Int32ul * "samples a channel",
)


def _bank_data(name_size: int) -> Layout:
    return Layout(
        "bank data",
        "flags" / Int32ul * "0x20000: the entries are compact",
        "count" / Int32ul * "sounds",
        "name" / Bytes(name_size) * "by which a sound bank refers to it",
        "entry_size" / Int32ul * "bytes of each entry",
        "name_size" / Int32ul * "bytes of each entry's name",
        "alignment" / Int32ul * "of each sound",
    )


BANK_DATA, OLD_BANK_DATA = _bank_data(64), _bank_data(16)
_COMPACT = 0x20000
_LATEST = 46
_TECHLAND, _CRACKDOWN = 0x10000, 0x87  # their games write versions of their own
_MOST_REMARKS = 100


class _Segments(NamedTuple):
    about: View
    table: View
    seek_tables: View
    names: View
    waves: View
    waves_at: int
    end: int


def key_of(bank_name: str, entry: int) -> Hashable:
    """The key under which a sound bank names a wave."""
    return "xwb", bank_name.lower(), entry


@reader()
def parse(data: View, context: Context) -> Index | Members | Opaque:
    is_big = data.read(0, 4) == b"DNBW"
    stated = HEADER.ordered(is_big).read(data).version
    if stated == 1:
        return unsupported(0, "an XACT wave bank of version 1", "try vgmstream")
    version = 41 if stated == _CRACKDOWN else min(stated, _LATEST)
    segments = _segments(data, version, is_big)
    cursor = Cursor(segments.about, 0, is_big)
    about = cursor.read(OLD_BANK_DATA if version < 22 else BANK_DATA)
    require_count(about.count, 4, segments.table.size)
    if about.flags & _COMPACT:
        format = cursor.number(Int32ul, "format of all sounds")
        read = _crackdown_entries if stated == _CRACKDOWN else _compact_entries
        entries = read(segments, about, format, is_big)
    else:
        entries = _full_entries(segments.table, about, is_big)
    facts = waves.Bank(version, is_big, stated == _TECHLAND, about.count, segments.seek_tables)
    audios, files, remarks = [], [], []
    for number, entry in enumerate(entries):
        if not entry.size:
            continue
        raw_name = segments.names.read(number * about.name_size, min(about.name_size, 256))
        name = context.text(raw_name)
        keys = () if name else (key_of(context.text(about.name), number),)
        body = segments.waves.part(entry.offset, entry.size)
        if whole := waves.whole_file(body, entry, facts):
            stem = name.replace("/", "_") or f"{context.source.stem}_{number:02}"
            offset = segments.waves_at + entry.offset
            files.append(Entry(stem + whole.extension, offset, whole.size, keys=keys))
            continue
        try:
            audio = waves.describe(body, entry, number, facts)
        except Rejected as reason:
            remarks.append(Code.SOUND_LEFT_OUT(f"sound {name or number}", str(reason)))
            continue
        extent = "truncated" if body.size < entry.size else audio.extent
        audios.append(audio._replace(name=name or None, keys=keys, extent=extent))
    require(audios or files or not context.in_blob, "none of its sounds is usable")
    index = bank(data, context, audios, segments.end, remarks[:_MOST_REMARKS])
    if not files:
        return index
    return members(
        data, files, index.span, remarks=index.remarks, search_gaps=False, sounds=index.sounds
    )


def _segments(data: View, version: int, is_big: bool) -> _Segments:
    cursor = Cursor(data, 12 if version >= 42 else 8, is_big)
    about, table, third, fourth = (cursor.read(SEGMENT) for _ in range(4))
    none = about._replace(offset=0, size=0)
    # An early version 22 has four segments too, which shows in where the first one starts.
    if version < 22 or (version == 22 and about.offset == cursor.position):
        listed = [about, table, none, third, fourth]
    elif version <= 38:
        listed = [about, table, fourth, third, cursor.read(SEGMENT)]
    else:
        listed = [about, table, third, fourth, cursor.read(SEGMENT)]
    views = [data.part(each.offset, each.size) for each in listed]
    end = max(each.offset + each.size for each in listed)
    return _Segments(views[0], views[1], views[2], views[3], views[4], listed[4].offset, end)


def _full_entries(table: View, about: Any, is_big: bool) -> list[waves.Wave]:
    """An entry may be shorter than the layout, and then has no loop."""
    require(about.entry_size >= 16, "its entries are too short")
    require_count(about.count, about.entry_size, table.size)
    size, layout = about.entry_size, ENTRY.ordered(is_big)
    raw = table.read(0, about.count * size)
    return [
        waves.Wave(*layout.parse(raw[at : at + size].ljust(ENTRY.size, b"\0"), table, at))
        for at in range(0, len(raw), size)
    ]


def _compact_entries(
    segments: _Segments, about: Any, format: int, is_big: bool
) -> list[waves.Wave]:
    """Each has an offset in its low 21 bits, and above them the padding before the next sound."""
    words = array_at(segments.table, 0, Int32ul, about.count, "compact entries", is_big)
    starts = [(word & 0x1FFFFF) * about.alignment for word in words]
    ends = [*starts[1:], segments.end - segments.waves_at]
    return [
        waves.Wave(0, format, start, max(end - start - (word >> 21), 0))
        for word, start, end in zip(words, starts, ends, strict=False)
    ]


def _crackdown_entries(
    segments: _Segments, about: Any, format: int, is_big: bool
) -> list[waves.Wave]:
    unit = about.alignment
    return [
        waves.Wave(row.frames << 4, format, (row.place & 0x7FFFF) * unit, (row.place >> 19) * unit)
        for row in CRACKDOWN_ENTRY.ordered(is_big).rows(segments.table, 0, about.count)
    ]
