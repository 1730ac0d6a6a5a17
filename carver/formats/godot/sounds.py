"""The sounds among a Godot resource's objects."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from carver.formats.godot import imports
from carver.formats.godot.resources import Closed, Nested, Reference, Resource
from carver.model import Encoding, Tags
from carver.parsing import ogg_pages
from carver.parsing.audio import LOOP_TIME, Audio, Rewrap, headerless, loop_tags, trimmed
from carver.parsing.checks import require, require_decodable, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, numbers_at
from carver.parsing.results import (
    Index,
    Indexed,
    Label,
    Labels,
    Members,
    content,
    nothing,
    stem_key,
)
from carver.parsing.rewrapping import loop_comments
from carver.sources.view import View
from carver.text import split_extension

_SAMPLES = ("AudioStreamSample", "AudioStreamWAV")
_FILES = ("AudioStreamOGGVorbis", "AudioStreamMP3")
_PACKETS = "AudioStreamOggVorbis"
_CODECS = ("pcm_s8", "pcm_s16le", "adpcm_ima_ws", "qoa")
_HASH = re.compile(r"-[0-9a-f]{32}\Z")
_MAGIC_SIZE = 4


def parse(data: View, context: Context) -> Members | Index | Labels:
    source = context.source
    try:
        resource = Resource(data)
    except Closed as reason:
        return nothing(_MAGIC_SIZE, f"a Godot resource that {reason}, which carver cannot open")
    keys = (imports.key_of(source.name),)
    name = (
        split_extension(_HASH.sub("", source.stem))[0] if _HASH.search(source.stem) else source.stem
    )
    last = len(resource.objects) - 1
    if resource.main_class in _FILES:
        values = resource.properties(last)
        tags = {LOOP_TIME: int(_number(values, "loop_offset") * 1e6)} if values.get("loop") else {}
        inside = content(_data(values), data.size, keys=keys, tags=tags)
        return inside._replace(labels={stem_key(source.stem): Label(name)})
    if resource.main_class in (*_SAMPLES, _PACKETS):
        if not (audio := _sound(resource, last, resource.main_class)):
            return nothing(data.size)
        audio = audio._replace(
            stream=data, extension=source.extension or ".res", name=name, keys=keys
        )
        return Index([Indexed(audio, source, ())], data.size)
    sounds = []
    for number, (path, _) in enumerate(resource.objects):  # a scene may hold sounds of its own
        kind = resource.class_of(number)
        if kind in (*_SAMPLES, _PACKETS) and (audio := _sound(resource, number, kind)):
            named = audio._replace(name=f"{name}_{path.rpartition('/')[2] or number}")
            sounds.append(Indexed(named, source, (source.name,)))
    # Whole Ogg and MP3 files in a scene are left to the search.
    return Index(sounds, _MAGIC_SIZE) if sounds else nothing(_MAGIC_SIZE)


def _number(values: dict[str, Any], key: str, otherwise: int = 0) -> float:
    found = values.get(key)
    return found if isinstance(found, int | float) and 0 <= found < 1 << 40 else otherwise


def _data(values: dict[str, Any], key: str = "data") -> View:
    found = values.get(key)
    require(isinstance(found, View), f"it has no {key}")
    assert isinstance(found, View)
    return found


def _sound(resource: Resource, number: int, kind: str) -> Audio | None:
    values = resource.properties(number)
    if kind != _PACKETS:
        return (
            _samples(values)
            if isinstance(values.get("data"), View) and values["data"].size
            else None
        )
    if not isinstance(sequence := values.get("packet_sequence"), Reference):
        return None
    audio = _vorbis(resource.properties(sequence.number))
    start = round(_number(values, "loop_offset") * audio.encoding.sample_rate)
    return (
        audio._replace(tags=loop_tags(start, audio.frames or 0, None))
        if values.get("loop")
        else audio
    )


def _samples(values: dict[str, Any]) -> Audio:
    body, format, declared = _data(values), int(_number(values, "format")), 0
    require(format < len(_CODECS), f"its format is {format}")
    encoding = Encoding(
        _CODECS[format], 2 if values.get("stereo") else 1, int(_number(values, "mix_rate", 44100))
    )
    if encoding.codec == "qoa":
        declared, word = numbers_at(body, 4, ">II")
        body, encoding = body.part(8), encoding._replace(channels=word >> 24)
    require_decodable(encoding)
    audio = trimmed(headerless(body, encoding), declared)
    require(audio.frames, "it holds less than one frame")
    tags: Tags = {}
    if values.get("loop_mode"):
        start, end = int(_number(values, "loop_begin")), int(_number(values, "loop_end"))
        tags = loop_tags(start, end or audio.frames or 0, audio.frames)
    return audio._replace(tags=tags)


def _vorbis(values: dict[str, Any]) -> Audio:
    pages, positions = values.get("packet_data"), _data(values, "granule_positions")
    require(isinstance(pages, Nested), "it has no packets")
    assert isinstance(pages, Nested)
    first = next(chain.from_iterable(_pages(pages.data)), b"")
    require(first.startswith(b"\1vorbis") and len(first) >= 16, "its first packet is no header")
    channels, rate = struct.unpack_from("<BI", first, 11)
    require_rate(rate)
    frames = max(numbers_at(positions, 0, f"<{positions.size // 8}q"), default=0)
    require(channels and frames > 0, "it holds no audio")
    encoding = Encoding("vorbis", channels, rate)
    return Audio(pages.data, pages.data, encoding, frames, "", rewrap=_Pages(".ogg", positions))


def _pages(array: View) -> Iterator[list[bytes]]:
    cursor = Cursor(array)
    for _ in range(cursor.number("<4xI") & 0x7FFFFFFF):
        packets = []
        for _ in range(cursor.number("<4xI") & 0x7FFFFFFF):
            size = cursor.number("<4xI")
            packets.append(cursor.take(size, "a packet"))
            cursor.position += -size % 4
        yield packets


@dataclass(frozen=True)
class _Pages(Rewrap):
    """Godot 4 keeps each page's packets and position, and nothing else of the Ogg."""

    positions: View

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        assert audio.payload
        positions = numbers_at(self.positions, 0, f"<{self.positions.size // 8}q")
        pages = (each for each in zip(_pages(audio.payload), positions, strict=False) if each[0])
        current, sequence = list(islice(pages, 1)), 0
        while current:
            (packets, position), current = current[0], list(islice(pages, 1))
            if sequence == 1 and audio.tags:
                packets[0] = _with_loop(packets[0], audio.tags)
            flags = ogg_pages.FIRST * (not sequence) | ogg_pages.LAST * (not current)
            made = ogg_pages.lay_out(packets, position, flags, sequence)
            sequence += len(made)
            yield b"".join(made)


def _with_loop(comments: bytes, tags: Tags) -> bytes:
    at = 11 + int.from_bytes(comments[7:11], "little")
    if not comments.startswith(b"\3vorbis") or b"LOOPSTART=" in comments or at + 4 > len(comments):
        return comments
    count = min(int.from_bytes(comments[at : at + 4], "little") + 2, 0xFFFFFFFF)
    return comments[:at] + count.to_bytes(4, "little") + loop_comments(tags) + comments[at + 4 :]
