"""Flash's SWF: a list of tags, among which are sounds, the streams of timelines, and their names.

Browser games used it until 2020. Adobe's "SWF File Format Specification" defines it.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.formats.flash.sounds import MP3, audio_of
from carver.parsing.checks import Damaged, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Indexed, Members, assembled
from carver.problems import Code, Remark
from carver.sources import streams
from carver.sources.scattered import chain, join
from carver.sources.view import View

HEADER = Layout(
    "SWF header",
    "magic" / Bytes(3) * "FWS plain, CWS zlib or ZWS LZMA",
    "version" / Int8ul * "of Flash",
    "size" / Int32ul * "of the whole file, once expanded",
)
SOUND = Layout(
    "SWF sound",
    "id" / Int16ul * "by which other tags refer to it",
    "format" / Int8ul * "the codec, the rate, the sample size and the channels",
    "frames" / Int32ul * "samples a channel",
)
STREAM = Layout(
    "SWF stream",
    "playback" / Int8ul * "ignored",
    "format" / Int8ul * "as for a sound",
    "frames" / Int16ul * "samples in each piece, on average",
)
_END, _SOUND, _PIECE, _TIMELINE, _BINARY = 0, 14, 19, 39, 87
_STREAM_HEADS, _NAMES = (18, 45), (56, 76)
_LONG_TAG = 63
_MAIN_TIMELINE = 0


@dataclass
class _Movie:
    """What the tags hold, each under its id."""

    names: dict[int, str] = field(default_factory=dict)
    sounds: dict[int, tuple[Any, int, int]] = field(default_factory=dict)
    streams: list[tuple[int, Any, list[tuple[int, int]]]] = field(default_factory=list)
    files: dict[int, tuple[int, int]] = field(default_factory=dict)
    has_end: bool = False

    def name(self, id: int, otherwise: str) -> str:
        name = self.names.get(id, "") if id != _MAIN_TIMELINE else ""
        return name.replace("/", "_").replace("\\", "_") or otherwise


@reader()
def parse(data: View, context: Context) -> Members:
    header = HEADER.read(data)
    body, span, fault = _body(data, header, context)
    rectangle = body.read(0, 1)
    require(rectangle, "it ends after its header")
    movie = _Movie()
    _read_timeline(body, (5 + 4 * (rectangle[0] >> 3) + 7) // 8 + 4, body.size, 0, movie, context)
    is_whole = body.size >= header.size - HEADER.size and not fault
    if not context.is_own_file:
        require(is_whole and movie.has_end, "its tags do not add up")
    remarks = [] if is_whole else [fault or Code.ENDS_EARLY("the movie")]
    entries, sounds = [], []
    folder = (context.source.name,)
    for name, format, frames, ranges in _all_sounds(movie):
        if not ranges:
            continue
        if format >> 4 == MP3:
            whole = assembled(join(body, ranges)) if len(ranges) > 1 else None
            entries.append(Entry(f"{name}.mp3", ranges[0][0], sum(r[1] for r in ranges), whole))
        elif audio := audio_of(body, ranges, format, frames):
            sounds.append(Indexed(audio._replace(name=name), context.source, folder))
    for id, (start, size) in movie.files.items():
        entries.append(Entry(movie.name(id, f"data_{id}") + ".bin", start, size))
    return Members(entries, body, span, remarks, search_gaps=False, sounds=sounds)


def _body(data: View, header: Any, context: Context) -> tuple[View, int, Remark | None]:
    """What follows the header, the bytes that the file takes, and any damage."""
    require(header.size > HEADER.size, "it declares no content")
    size, start = header.size - HEADER.size, HEADER.size
    if header.magic == b"FWS":
        return data.part(start, size), min(header.size, data.size), None
    if header.magic == b"CWS":
        found = expand_whole(data.part(start), streams.one_zlib, context)
    elif header.magic == b"ZWS":
        # Its five bytes of properties become the header of an .lzma file.
        start += 9
        stored = data.part(start, int.from_bytes(data.read(HEADER.size, 4), "little"))
        lead = data.read(start - 5, 5) + struct.pack("<Q", size)
        found = expand_whole(chain(lead, stored), streams.xz, context)
        if found.data.size >= size:  # some decoders take an end mark after that for a fault
            found = found._replace(consumed=stored.size, fault=None)
    else:
        raise Rejected("it has no SWF header")
    span = data.size if found.consumed is None else min(start + found.consumed, data.size)
    return found.data.part(0, size), span, found.fault


def _tags(body: View, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """The code, the start and the size of each tag. The last may be cut short."""
    cursor = Cursor(body, start)
    while cursor.position + 2 <= end:
        code, size = divmod(cursor.number(Int16ul, "tag and size"), 64)
        if size == _LONG_TAG and cursor.position + 4 <= end:
            size = cursor.number(Int32ul, "tag size")
        yield code, cursor.position, min(size, end - cursor.position)
        if code == _END:
            return
        cursor.position += size


def _read_timeline(
    body: View, first: int, end: int, timeline: int, movie: _Movie, context: Context
) -> None:
    pieces: list[tuple[int, int]] | None = None
    skipped = 0
    for code, start, size in _tags(body, first, end):
        if code == _END and timeline == _MAIN_TIMELINE:
            movie.has_end = start + size == end
        elif code == _SOUND and size > SOUND.size:
            sound = SOUND.read(body, start)
            lead = SOUND.size + (2 if sound.format >> 4 == MP3 else 0)  # the MP3's delay
            movie.sounds[sound.id] = sound, start + lead, size - lead
        elif code in _STREAM_HEADS and size >= STREAM.size:
            head, pieces = STREAM.read(body, start), []
            skipped = 4 if head.format >> 4 == MP3 else 0  # a piece's length and delay
            movie.streams.append((timeline, head, pieces))
            limit_entries(len(movie.streams))
        elif code == _PIECE and pieces is not None and size > skipped:
            pieces.append((start + skipped, size - skipped))
            limit_entries(len(pieces))
        elif code == _BINARY and size > 6:
            movie.files[int.from_bytes(body.read(start, 2), "little")] = start + 6, size - 6
        elif code == _TIMELINE and timeline == _MAIN_TIMELINE and size > 4:
            id = int.from_bytes(body.read(start, 2), "little") or 1
            _read_timeline(body, start + 4, start + size, id, movie, context)
        elif code in _NAMES:
            _read_names(body.part(start, size), movie, context)


def _read_names(tag: View, movie: _Movie, context: Context) -> None:
    cursor = Cursor(tag)
    try:
        for _ in range(cursor.number(Int16ul, "name count")):
            id = cursor.number(Int16ul, "id")
            movie.names.setdefault(id, context.text(cursor.terminated("name")))
    except (Rejected, Damaged):
        return  # the sounds then go by their numbers


def _all_sounds(movie: _Movie) -> Iterator[tuple[str, int, int, list[tuple[int, int]]]]:
    """The name, the format, the frames and the ranges of each."""
    for id, (sound, start, size) in movie.sounds.items():
        if size > 0:
            yield movie.name(id, f"sound_{id}"), sound.format, sound.frames, [(start, size)]
    for id, head, pieces in movie.streams:
        name = movie.name(id, f"stream_{id}" if id else "stream")
        yield name, head.format, head.frames * len(pieces), pieces
