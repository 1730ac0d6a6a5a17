"""MAME's compressed disc image, version 5: the tracks of a CD, or a DVD or a hard disk.

Emulators' collections are kept in it. libchdr (github.com/rtissera/libchdr) reads it.
"""

import re
from collections.abc import Iterator

from construct import Bytes, Int32ub, Int64ub

from carver.errors import DamagedError
from carver.formats.discs import cue
from carver.formats.discs.chd_hunks import CD_UNIT, CODECS, HEADER, Hunks, stored_end
from carver.parsing.cd_sectors import DATA_SIZE, MODE_2_SIZE, RAW_SIZE
from carver.parsing.checks import Damaged, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Indexed,
    Members,
    Opaque,
    assembled,
    unknown_version,
    unsupported,
)
from carver.problems import Code
from carver.sources.scattered import Sectors
from carver.sources.view import View
from carver.workers.guard import entering_native_code

METADATA = Layout(
    "CHD metadata",
    "tag" / Bytes(4) * "CHT2 for a track",
    "size" / Int32ub * "flags, and in the low 24 bits the bytes of text",
    "next" / Int64ub * "offset of the next record; 0 if none",
)
_TRACK_TAGS = (b"CHT2", b"CHTR", b"CHGD")
_SECTOR_SIZES = {
    **dict.fromkeys(("MODE1", "MODE2_FORM1"), DATA_SIZE),
    **dict.fromkeys(("MODE2", "MODE2_FORM_MIX"), MODE_2_SIZE),
    "MODE2_FORM2": 2324,
}
_LARGEST_HUNK, _MOST_HUNKS = 1 << 24, 1 << 24
_MOST_RECORDS = 1000


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    header = HEADER.read(data)
    if header.version != 5:
        return unknown_version("a CHD image", "convert it with chdman copy")
    if any(header.parent):
        return unsupported(data.size, "a CHD that builds on another", "join them with chdman copy")
    if any(any(tag) and tag not in CODECS for tag in re.findall(b"(?s)....", header.codecs)):
        return unsupported(data.size, "a CHD with an unknown codec", "unpack it with chdman")
    require(0 < header.hunk_size <= _LARGEST_HUNK, "its hunks have no usual size")
    require(header.size // header.hunk_size <= _MOST_HUNKS, "it declares too many hunks")
    entering_native_code()
    store = Hunks(data)
    try:
        remarks = [Code.ENDS_EARLY("the image")] if stored_end(store.map) > data.size else []
    except DamagedError as error:
        raise Damaged(error.args[0]) from error
    space, source = store.view(), context.source
    entries, sounds, start = [], [], 0
    for number, track in enumerate(_tracks(data, header.metadata_at), 1):
        sectors, padding = int(track.get("FRAMES", 0)), int(track.get("PAD", 0))
        gap = int(track.get("PREGAP", 0)) if track.get("PGTYPE", "").startswith("V") else 0
        stored = space.part((start + gap) * CD_UNIT, max(sectors - gap - padding, 0) * CD_UNIT)
        start += sectors + -sectors % 4
        body = Sectors(
            stored, CD_UNIT, 0, _SECTOR_SIZES.get(track.get("TYPE", ""), RAW_SIZE)
        ).view()
        if track.get("TYPE") != "AUDIO":
            entries.append(Entry("", stored.start, stored.size, assembled(body)))
        elif body.size:
            audio = cue.track_audio(body, number, is_big_endian=True)
            sounds.append(Indexed(audio, source, (source.name,), data, format="cdda"))
    if not start:
        entries.append(Entry("", 0, space.size))
    return Members(
        entries, space, data.size, remarks, game=False, flat=True, search_gaps=False, sounds=sounds
    )


def _tracks(data: View, position: int) -> Iterator[dict[str, str]]:
    for _ in range(_MOST_RECORDS):
        if not position:
            return
        record = METADATA.read(data, position)
        text = data.read(position + METADATA.size, size := min(record.size & 0xFFFFFF, 256))
        require(len(text) == size, "it ends inside its list of tracks")
        if record.tag in _TRACK_TAGS:
            fields = r"(FRAMES|PREGAP|PAD):(\d{1,9})\b|\b((?:PG)?TYPE):(\w+)"
            pairs = re.findall(fields, text.decode("latin-1"), re.ASCII)
            yield {number or word: count or value for number, count, word, value in pairs}
        position = record.next
