"""A cooked asset. Its .uasset says what it is, and its .uexp and .ubulk have the bytes."""

import re
from collections.abc import Iterator
from contextlib import suppress

from construct import Bytes

from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.context import Context, Options
from carver.parsing.layout import Cursor, Layout, numbers_at
from carver.parsing.results import Entry, Labels, Members, Packing, content, nothing
from carver.sources.scattered import chain
from carver.sources.source import Source
from carver.sources.view import View

PAYLOAD = Layout("SoundWave payload", "magic" / Bytes(4) * "OggS or RIFF, or a codec of Epic's own")
_TAG = b"\xc1\x83\x2a\x9e"
_MOST_READ = 1 << 22
_SIGNATURE = re.compile(rb"OggS\0\x02|RIFF....WAVE|ABEU|ADAR|UEOPUS|UE4OPUS", re.DOTALL)
_UNDECODED = {b"ABEU": "Bink Audio", b"ADAR": "RAD Audio", b"UEOP": "Opus", b"UE4O": "Opus"}
_SILENT = re.compile(rb"Default__(Texture2D|TextureCube|StaticMesh|SkeletalMesh|Font|FontFace)\0")
_INLINE, _WIDE = 0x40, 0x2000
_HAS_SEEK_OFFSET, _INDEXED_INLINE = 2, 4

_Chunk = tuple[int | None, int, int]  # where it lies in the .uexp, its stored size, its audio's


def parse(data: View, context: Context) -> Members | Labels:
    source = context.source
    names = _names(source)
    if b"\0SoundWave\0" not in names:
        require(source.extension != ".uasset" and _SILENT.search(names), "it is no SoundWave")
        require(not context.options.deep, "--deep searches it")
        return nothing(data.size)
    has_exports = source.extension == ".uasset" and source.folder.find(f"{source.stem}.uexp")
    require(source.extension != ".ubulk" and not has_exports, "the sound starts in another file")
    match = _SIGNATURE.search(data.read(0, _MOST_READ))
    require(match, "it only refers to a sound")
    assert match
    at = match.start()
    if codec := _UNDECODED.get(PAYLOAD.read(data, at).magic):
        return nothing(
            data.size, f"Unreal's own {codec}, which carver cannot decode; try vgmstream"
        )
    start, size = _bulk_header(data, at)
    if size and int.from_bytes(data.read(at + size, 4), "little") != size:
        require(at + size <= data.size, "it ends inside its sound")
        return content(data.part(at, size), data.size)
    chunks = _chunks(data, start - 8) if size else _indexed_chunks(data, at)
    return _joined(data, chunks, source)


def indexes_for(bulk: Source, options: Options) -> Iterator[Source]:
    if b"\0SoundWave\0" in _names(bulk):
        yield from (each for each in bulk.folder.with_stem(bulk.stem) if each.extension != ".ubulk")


def _names(source: Source) -> bytes:
    asset = source if source.extension == ".uasset" else source.folder.find(f"{source.stem}.uasset")
    raw = asset.data.read(0, 1 << 16) if asset else b""
    return raw if raw.startswith(_TAG) else b""


def _bulk_header(data: View, at: int) -> tuple[int, int]:
    """Where the header of the payload at `at` starts, and the size that it gives; or zeros."""
    for length, codes in ((20, "<III"), (28, "<IQQ")):
        with suppress(Rejected):
            flags, count, size = numbers_at(data, at - length, codes)
            if count == size >= 16 and bool(flags & _WIDE) == (length == 28):
                return at - length, size
    return 0, 0


def _chunks(data: View, position: int) -> list[_Chunk]:
    cursor, chunks = Cursor(data, position), list[_Chunk]()
    require_count(count := cursor.number(), 32, data.size)
    for _ in range(count):
        chunk_flags, flags = cursor.numbers("<II")
        size = cursor.number("<8xQ8x" if flags & _WIDE else "<4xI8x")
        start = cursor.position if flags & _INLINE else None
        cursor.position += size if flags & _INLINE else 0
        chunks.append((start, size, cursor.number("<4xI")))
        cursor.position += 4 if chunk_flags & _HAS_SEEK_OFFSET else 0
    return chunks


def _indexed_chunks(data: View, at: int) -> list[_Chunk]:
    """In later UE5 a number stands for each header, so a payload ends where its size stands."""
    cursor, chunks = Cursor(data, at - 20), list[_Chunk]()
    require_count(count := cursor.number(), 16, data.size)
    for number in range(count):
        cursor.position = cursor.position if number else at - 8
        chunk_flags = cursor.number("<I4x")
        start = cursor.position if chunk_flags & _INDEXED_INLINE or not number else None
        if start is not None:
            raw = data.read(start, _MOST_READ)
            pairs = re.finditer(rb"(?=(...\0)\1)", raw, re.DOTALL)
            ends = (m.start() for m in pairs if m.start() == int.from_bytes(m[1], "little") > 0)
            cursor.position += next(ends, len(raw))
        chunks.append((start, cursor.number(), cursor.number()))
        cursor.position += 4 if chunk_flags & _HAS_SEEK_OFFSET else 0
    return chunks


def _joined(data: View, chunks: list[_Chunk], source: Source) -> Members | Labels:
    require(chunks, "it lists no chunk")
    bulk, parts, position = source.folder.find(f"{source.stem}.ubulk"), [], 0
    for start, stored, size in chunks:
        if start is not None:
            parts.append(data.part(start, min(size, stored)))
        elif bulk:
            parts.append(bulk.data.part(position, min(size, stored)))
            position += stored
        else:
            return nothing(data.size, "most of this sound is in a .ubulk, which is not beside it")
    whole = chain(*parts)
    if not position:
        return content(whole, data.size)
    entry = Entry("", 0, position, Packing(whole.size, lambda _: whole), holder=bulk)
    return Members([entry], data, data.size, flat=True, search_gaps=False)
