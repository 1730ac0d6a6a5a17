"""Oni on PS2: SOUND.DAT indexes SOUND.SEP and SOUND.RAW; the level files only name the sounds.

The OniGalore wiki has hex dumps of these files. The rate is stored nowhere; the sizes and durations
imply 16,000 Hz.
"""

import re
from collections.abc import Iterator
from typing import Any

from construct import Int16ul, Int32ul

from carver.codecs.catalog import PSX_FRAME, PSX_SAMPLES, stream_frames
from carver.formats.oni.records import NAME_PREFIX, Record
from carver.model import Encoding, Extent
from carver.parsing import psx_frames
from carver.parsing.audio import Audio
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed, Label, LabelMap
from carver.problems import Code, Remark
from carver.sources.source import Source
from carver.sources.view import Absent, View

_RATE = 16000
_OTHER_RATES = (8000, 11025, 22050, 24000, 32000, 44100, 48000)
_MARK = b"\xfe\xff"
_LEAD = 32  # zero bytes before each sound
_SHARED_TRACKS = 5  # every level repeats level 0's music

_INDEX = "index" / Int16ul * "the number that the level's record gives it"
_SIZE = "size" / Int32ul * "bytes, with 32 leading zeros"
ENTRY = Layout(
    "SOUND.DAT entry", _INDEX, _SIZE, "offset" / Int32ul * "in SOUND.SEP; 0 may mean SOUND.RAW"
)
RAW_ENTRY = Layout("SOUND.RAW entry", _INDEX, _SIZE)


def labels_of(name: str, number: int, record: Record) -> LabelMap:
    """What a level file knows of a sound, also under no level for a folder that names none."""
    label = Label(name, {"instance": number, "ticks": record.ticks}, reach=None)
    samples = (record.size - _LEAD) // PSX_FRAME * PSX_SAMPLES

    def fits(rate: int) -> bool:
        return abs(samples * 60 / rate - record.ticks - 0.5) <= 1 + record.ticks / 100

    rates = [rate for rate in _OTHER_RATES if fits(rate)]
    if not fits(_RATE) and len(rates) == 1:
        warning = f"The record's duration fits {rates[0]:,} Hz, not 16,000; that rate is a guess."
        label = label._replace(sample_rate=rates[0], warnings=(warning,))
    return {("ps2", level, record.ps2_index, record.size): label for level in (record.level, None)}


@reader()
def parse(data: View, context: Context) -> Index:
    source = context.source
    remarks: list[Remark] = []
    entries = list(_entries(data, remarks))
    sep, raw = (source.folder.find(source.stem + extension) for extension in (".SEP", ".RAW"))
    level = re.fullmatch(r"LEVEL(\d{1,3})", source.folder.name, re.IGNORECASE)
    number = int(level[1]) if level else None
    # Many games have a SOUND.DAT, so more than its name must fit.
    marked = data.read(data.size - 2, 2) == _MARK
    require(entries and (sep or (marked and (raw or level))), "it is not Oni's sound index")
    resident = dict(_resident(raw.data)) if raw else {}
    sounds = []
    missing: set[str] = set()
    for position, entry in enumerate(entries):
        # Offset 0 is both the first sound of SOUND.SEP and the sign for SOUND.RAW.
        if not entry.offset and (entry.index, entry.size) in resident:
            holder, offset, extension = raw, resident[entry.index, entry.size], ".RAW"
        elif entry.offset or not position:
            holder, offset, extension = sep, entry.offset, ".SEP"
        else:
            holder, offset, extension = raw, None, ".RAW"
        if holder is None:
            missing.add(source.stem + extension)
        try:
            audio = _audio(holder, offset, entry, source.stem + extension, number)
        except Rejected as reason:
            why = f"{reason}; get a fresh copy"
            remarks.append(Code.SOUND_LEFT_OUT(f"sound {entry.index}", why))
            continue
        levels = (number, 0) if entry.index < _SHARED_TRACKS else (number,)
        keys = tuple(("ps2", known, entry.index, entry.size) for known in levels)
        sounds.append(
            Indexed(audio._replace(keys=keys, name_prefix=NAME_PREFIX), holder or source, ())
        )
    for name in sorted(missing):
        remarks.append(Code.FILE_MISSING(name))
    return Index(sounds, data.size, remarks)


def _entries(data: View, remarks: list[Remark]) -> Iterator[Any]:
    require(data.size <= 0x10000 * ENTRY.size, "it is too large for an index")
    cursor = Cursor(data)
    marked = False
    while cursor.position < data.size:
        marked = data.read(cursor.position, 2) == _MARK
        if marked:
            cursor.position += len(_MARK)
        elif cursor.position + ENTRY.size <= data.size:
            yield cursor.read(ENTRY)
        else:
            break
    if not marked:
        remarks.append(
            Code.DAMAGED_PART("the index", "it has no end mark", "sounds may be missing")
        )


def _resident(raw: View) -> Iterator[tuple[tuple[int, int], int]]:
    position = 0
    for _ in range(0x10000):
        if position + RAW_ENTRY.size > raw.size:
            return
        if raw.read(position, 2) == _MARK:
            position += len(_MARK)
            continue
        entry = RAW_ENTRY.read(raw, position)
        yield (entry.index, entry.size), position + RAW_ENTRY.size
        position += RAW_ENTRY.size + entry.size


def _audio(
    holder: Source | None, offset: int | None, entry: Any, file: str, level: int | None
) -> Audio:
    encoding = Encoding("adpcm_psx", 1, _RATE)
    name = f"SNDD{entry.index:05}"
    tags: dict[str, str | int] = {"platform": "ps2", "index": entry.index}
    if level is not None:
        tags["level"] = level
    if holder is None:
        return Audio(
            View(Absent(file), 0, entry.size), None, encoding, None, "", name=name, tags=tags
        )
    require(offset is not None, f"it is not in {file}")
    assert offset is not None
    stream = holder.data.part(offset, entry.size)
    body = stream.part(_LEAD if stream.read(0, _LEAD) == bytes(_LEAD) else 0)
    run = psx_frames.follow(body)
    require(run.size, f"{file} holds no audio at offset {offset:,}")
    extent: Extent = "truncated" if stream.size < entry.size else "exact"
    frames = stream_frames(encoding, run.size)
    payload = body.part(0, run.size)
    return Audio(
        stream, payload, encoding, frames, "", extent, name=name, tags={**tags, **run.tags}
    )
