"""Unreal's cooked SoundWave. Its .uasset says what it is, and its .uexp and .ubulk have the bytes.

A streamed sound is a list of chunks: the first lies in the .uexp, and the others in the .ubulk.
Games of Unreal Engine 4 and 5 that use no other sound middleware have them. CUE4Parse
(github.com/FabianFG/CUE4Parse) reads the list in
UE4/Assets/Exports/Sound/FStreamedAudioPlatformData.cs.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int32ul, Int64ul

from carver.formats.unreal.editor import source_wave
from carver.formats.unreal.sounds import adpcm
from carver.parsing.checks import Damaged, Rejected, require, require_count
from carver.parsing.context import Context, Options
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Entry,
    Index,
    Indexed,
    Members,
    Opaque,
    assembled,
    content,
    silent,
    unsupported,
)
from carver.problems import Code
from carver.sources.scattered import chain
from carver.sources.source import Source
from carver.sources.view import View

PAYLOAD = Layout("SoundWave payload", "magic" / Bytes(4) * "OggS or RIFF, or a codec of Epic's own")
BULK = Layout(
    "bulk header",
    "flags" / Int32ul * "0x40 the bytes follow, 0x2000 the sizes have 64 bits",
    "count" / Int32ul * "bytes",
    "size" / Int32ul * "bytes as stored",
    "offset" / Int64ul * "ignored",
)
WIDE_BULK = Layout(
    "bulk header",
    "flags" / Int32ul * "0x40 the bytes follow, 0x2000 the sizes have 64 bits",
    "count" / Int64ul * "bytes",
    "size" / Int64ul * "bytes as stored",
    "offset" / Int64ul * "ignored",
)
STREAM = Layout(
    "streamed audio", "chunks" / Int32ul * "how many", "format" / Bytes(8) * "the codec's name"
)
CHUNK_END = Layout(
    "chunk's end",
    "stored_size" / Int32ul * "bytes, with padding",
    "size" / Int32ul * "bytes of audio",
)

_TAG = b"\xc1\x83\x2a\x9e"
_MOST_READ = 1 << 22
SIGNATURE = re.compile(rb"OggS\0\x02|RIFF....WAVE|ABEU|ADAR|UEOPUS|UE4OPUS", re.DOTALL)
_SILENT = re.compile(rb"Default__(Texture2D|TextureCube|StaticMesh|SkeletalMesh|Font|FontFace)\0")
_INLINE, _WIDE = 0x40, 0x2000
_HAS_SEEK_OFFSET, _INDEXED_INLINE = 2, 4


class _Chunk(NamedTuple):
    start: int | None  # in the .uexp; None if it lies in the .ubulk
    stored_size: int
    size: int


class _Sound(NamedTuple):
    data: View
    bulk: Source | None = None  # the .ubulk, if part of the sound is there
    bulk_size: int = 0


def _indexes_for(bulk: Source, options: Options) -> Iterator[Source]:
    if b"\0SoundWave\0" in _names(bulk):
        yield from (each for each in bulk.folder.with_stem(bulk.stem) if each.extension != ".ubulk")


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members | Index | Opaque:
    source = context.source
    names = _names(source)
    if b"\0SoundWave\0" not in names:
        require(source.extension != ".uasset" and _SILENT.search(names), "it is no SoundWave")
        require(not context.options.deep, "--deep searches it")
        return silent(data.size)
    has_exports = source.extension == ".uasset" and source.folder.find(f"{source.stem}.uexp")
    require(source.extension != ".ubulk" and not has_exports, "the sound starts in another file")
    is_cooked = source.extension == ".uexp" or b"\0OGG\0" in names
    if not is_cooked and b"\0NumChannels\0" in names:
        return source_wave(data)
    has_end = data.read(data.size - len(_TAG), len(_TAG)) == _TAG
    has_sound = SIGNATURE.search(data.read(0, _MOST_READ))
    if not has_sound and not has_end and source.extension == ".uexp":
        return Opaque("incomplete", 0, Code.ENDS_EARLY("the file"))
    require(has_sound, "it only refers to a sound")
    try:
        return cooked_sound(data, 0, context)
    except Rejected as reason:
        if not has_end and source.extension == ".uexp":
            raise Damaged(str(reason)) from reason
        what = f"a SoundWave of an unknown layout ({reason})"
        return unsupported(0, what, "it was searched by signature instead")


def cooked_sound(data: View, start: int, context: Context) -> Members | Index | Opaque:
    """The sound whose first chunk lies in `data`, somewhere after `start`."""
    source = context.source
    match = SIGNATURE.search(data.read(start, _MOST_READ))
    require(match, "it holds no codec that carver knows")
    assert match
    PAYLOAD.read(data, start + match.start())
    sound = _sound(data, start + match.start(), source)
    if sound is None:
        missing = Code.PART_ELSEWHERE("most of this sound is", f"{source.stem}.ubulk")
        return Opaque("incomplete", data.size, missing)
    if audio := adpcm(sound.data, context):
        holder = sound.bulk or source
        return Index(
            [Indexed(audio._replace(name=source.stem), holder, (), holder.data)], data.size
        )
    if not sound.bulk:
        return content(sound.data, data.size)
    entry = Entry("", 0, sound.bulk_size, assembled(sound.data), holder=sound.bulk)
    return Members([entry], data, data.size, flat=True, search_gaps=False)


def _names(source: Source) -> bytes:
    asset = source if source.extension == ".uasset" else source.folder.find(f"{source.stem}.uasset")
    raw = asset.data.read(0, 1 << 16) if asset else b""
    return raw if raw.startswith(_TAG) else b""


def _sound(data: View, at: int, source: Source) -> _Sound | None:
    """The sound whose first bytes are at `at`. None if its .ubulk is missing."""
    for layout in (BULK, WIDE_BULK):
        header = layout.read(data, at - layout.size) if at >= layout.size else None
        is_sized = header and header.count == header.size >= 16
        if not (header and is_sized and bool(header.flags & _WIDE) == (layout is WIDE_BULK)):
            continue
        require(at + header.size <= data.size, "it ends inside its sound")
        # After a chunk its size stands again, and after a whole sound it does not.
        if int.from_bytes(data.read(at + header.size, 4), "little") != header.size:
            return _Sound(data.part(at, header.size))
        return _joined(data, _chunks(data, at - layout.size - 4 - STREAM.size), source)
    return _joined(data, _indexed_chunks(data, at), source)


def _chunks(data: View, position: int) -> list[_Chunk]:
    cursor, chunks = Cursor(data, position), []
    require_count(count := cursor.read(STREAM).chunks, 32, data.size)
    for _ in range(count):
        chunk_flags = cursor.number(Int32ul, "chunk flags")
        is_wide = number_at(data, cursor.position, Int32ul, "bulk flags") & _WIDE
        header, start = cursor.read(WIDE_BULK if is_wide else BULK), None
        if header.flags & _INLINE:
            start = cursor.position
            cursor.position += header.size
        chunks.append(_Chunk(start, header.size, cursor.read(CHUNK_END).size))
        if chunk_flags & _HAS_SEEK_OFFSET:
            cursor.skip(4, "first frame of the chunk")
    return chunks


def _indexed_chunks(data: View, at: int) -> list[_Chunk]:
    """In later UE5 a number stands for each header, so a payload ends where its size stands."""
    cursor, chunks = Cursor(data, at - 8 - STREAM.size), []
    require_count(count := cursor.read(STREAM).chunks, 16, data.size)
    for number in range(count):
        chunk_flags, start = cursor.number(Int32ul, "chunk flags"), None
        cursor.skip(4, "number of its bulk header")
        if chunk_flags & _INDEXED_INLINE or not number:
            start = cursor.position
            raw = data.read(start, _MOST_READ)
            pairs = re.finditer(rb"(?=(...\0)\1)", raw, re.DOTALL)
            ends = (m.start() for m in pairs if m.start() == int.from_bytes(m[1], "little") > 0)
            cursor.position += next(ends, len(raw))
        chunks.append(_Chunk(start, *cursor.read(CHUNK_END)))
        if chunk_flags & _HAS_SEEK_OFFSET:
            cursor.skip(4, "first frame of the chunk")
    return chunks


def _joined(data: View, chunks: list[_Chunk], source: Source) -> _Sound | None:
    require(chunks, "it lists no chunk")
    bulk, parts, position = source.folder.find(f"{source.stem}.ubulk"), [], 0
    for start, stored_size, size in chunks:
        if start is not None:
            parts.append(data.part(start, min(size, stored_size)))
        elif bulk:
            parts.append(bulk.data.part(position, min(size, stored_size)))
            position += stored_size
        else:
            return None
    return _Sound(chain(*parts), bulk if position else None, position)
