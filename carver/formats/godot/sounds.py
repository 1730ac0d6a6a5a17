"""The sounds among a Godot resource's objects.

Godot's editor imports a WAV as bare samples, and keeps an Ogg or an MP3 whole; Godot 4 keeps only
an Ogg's packets. gdsdecomp (github.com/GDRETools/gdsdecomp) reads them in
exporters/sample_exporter.cpp.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from construct import Bytes, Int8ub, Int32ub, Int32ul, Int64sl

from carver.decode.rewrapping import loop_comments
from carver.formats.godot import imports
from carver.formats.godot.resources import Closed, Nested, Reference, Resource
from carver.model import Encoding, Tags
from carver.parsing import ogg_pages
from carver.parsing.audio import LOOP_TIME, Audio, Rewrap, headerless, loop_tags, trimmed
from carver.parsing.checks import require, require_decodable, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import (
    Index,
    Indexed,
    Label,
    Members,
    Opaque,
    content,
    silent,
    stem_key,
    unsupported,
)
from carver.sources.view import Memory, View
from carver.text import split_extension

SAMPLES = ("AudioStreamSample", "AudioStreamWAV", "Sample")
FILES = ("AudioStreamOGGVorbis", "AudioStreamMP3")
_PACKETS = "AudioStreamOggVorbis"
_CODECS = ("pcm_s8", "pcm_s16le", "adpcm_ima_ws", "qoa")
_HASH = re.compile(r"-[0-9a-f]{32}\Z")
_MAGIC_SIZE = 4
_OLD_FORMATS = ("pcm8", "pcm16", "ima_adpcm")

QOA = Layout(
    "QOA header",
    "magic" / Bytes(4) * "qoaf",
    "frames" / Int32ub * "samples a channel",
    "channels" / Int8ub * "the first field of its first frame",
)
ITEM = Layout("array or packet", "type" / Int32ul * "30 or 31", "length" / Int32ul * "items")


@reader()
def parse(data: View, context: Context) -> Members | Index | Opaque:
    source = context.source
    try:
        resource = Resource(data)
    except Closed as reason:
        return unsupported(_MAGIC_SIZE, str(reason), "try gdsdecomp")
    keys = (imports.key_of(source.name),)
    stem, dot, extension = source.name.rpartition(".")  # .oggvorbisstr is too long for `stem`
    name = stem = stem if dot else source.name
    if _HASH.search(stem):
        name = split_extension(_HASH.sub("", stem))[0]
    last = len(resource.objects) - 1
    if resource.main_class in FILES:
        values = resource.properties(last)
        tags = {LOOP_TIME: int(_number(values, "loop_offset") * 1e6)} if values.get("loop") else {}
        inside = content(_data(values), data.size, keys=keys, tags=tags)
        return inside._replace(labels={stem_key(stem): Label(name)})
    if resource.main_class in (*SAMPLES, _PACKETS):
        if not (audio := _sound(resource, last, resource.main_class)):
            return silent(data.size)
        extension = f".{extension.lower()}" if dot and extension.isalnum() else ".res"
        audio = audio._replace(stream=data, extension=extension, name=name, keys=keys)
        return Index([Indexed(audio, source, ())], data.size)
    sounds = []
    for number, (path, _) in enumerate(resource.objects):  # a scene may hold sounds of its own
        kind = resource.class_of(number)
        if kind in (*SAMPLES, _PACKETS) and (audio := _sound(resource, number, kind)):
            named = audio._replace(name=f"{name}_{path.rpartition('/')[2] or number}")
            sounds.append(Indexed(named, source, (source.name,)))
    # Whole Ogg and MP3 files in a scene are left to the search.
    return Index(sounds, _MAGIC_SIZE) if sounds else silent(_MAGIC_SIZE)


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
        return samples(_from_godot_2(values) if kind == "Sample" else values)
    if not isinstance(sequence := values.get("packet_sequence"), Reference):
        return None
    audio = _vorbis(resource.properties(sequence.number))
    start = round(_number(values, "loop_offset") * audio.encoding.sample_rate)
    if not values.get("loop"):
        return audio
    return audio._replace(tags=loop_tags(start, audio.frames or 0, None))


def _from_godot_2(values: dict[str, Any]) -> dict[str, Any]:
    """There the data is a dictionary, which names its format."""
    inner = values.get("data")
    if not isinstance(inner, dict):
        return {}
    require(inner.get("format") in _OLD_FORMATS, "its format is unknown")
    format = _OLD_FORMATS.index(inner["format"])
    return {**values, **inner, "format": format, "loop_mode": values.get("loop_format")}


def samples(values: dict[str, Any]) -> Audio | None:
    """The sound that an imported WAV's properties describe; None if it is empty."""
    if not isinstance(values.get("data"), View) or not values["data"].size:
        return None
    body, format, declared = _data(values), int(_number(values, "format")), 0
    require(format < len(_CODECS), f"its format is {format}")
    encoding = Encoding(
        _CODECS[format], 2 if values.get("stereo") else 1, int(_number(values, "mix_rate", 44100))
    )
    if encoding.codec == "qoa":
        header = QOA.read(body)
        declared, body = header.frames, body.part(8)
        encoding = encoding._replace(channels=header.channels)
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
    require(first.startswith(b"\1vorbis"), "its first packet is no header")
    header = ogg_pages.VORBIS.read(Memory(first).view())
    channels, rate = header.channels, header.rate
    require_rate(rate)
    frames = max(_positions(positions), default=0)
    require(channels and frames > 0, "it holds no audio")
    encoding = Encoding("vorbis", channels, rate)
    return Audio(pages.data, pages.data, encoding, frames, "", rewrap=_Pages(".ogg", positions))


def _positions(array: View) -> tuple[int, ...]:
    return array_at(array, 0, Int64sl, array.size // 8, "page positions")


def _pages(array: View) -> Iterator[list[bytes]]:
    cursor = Cursor(array)
    for _ in range(cursor.read(ITEM).length & 0x7FFFFFFF):
        packets = []
        for _ in range(cursor.read(ITEM).length & 0x7FFFFFFF):
            size = cursor.read(ITEM).length
            packets.append(cursor.take(size, "packet"))
            cursor.position += -size % 4
        yield packets


@dataclass(frozen=True)
class _Pages(Rewrap):
    """Godot 4 keeps each page's packets and position, and nothing else of the Ogg."""

    positions: View

    def load(self) -> None:
        from carver.decode import ogg_packets

        ogg_packets.lay_out([b""], 0, 0, 0)

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        from carver.decode import ogg_packets

        assert audio.payload
        positions = _positions(self.positions)
        pages = (each for each in zip(_pages(audio.payload), positions, strict=False) if each[0])
        current, sequence = list(islice(pages, 1)), 0
        while current:
            (packets, position), current = current[0], list(islice(pages, 1))
            if sequence == 1 and audio.tags:
                packets[0] = _with_loop(packets[0], audio.tags)
            flags = ogg_pages.FIRST * (not sequence) | ogg_pages.LAST * (not current)
            made, sequence = ogg_packets.lay_out(packets, position, flags, sequence)
            yield made


def _with_loop(comments: bytes, tags: Tags) -> bytes:
    at = 11 + int.from_bytes(comments[7:11], "little")
    if not comments.startswith(b"\3vorbis") or b"LOOPSTART=" in comments or at + 4 > len(comments):
        return comments
    count = min(int.from_bytes(comments[at : at + 4], "little") + 2, 0xFFFFFFFF)
    return comments[:at] + count.to_bytes(4, "little") + loop_comments(tags) + comments[at + 4 :]
