"""The header of tagged values that EA's SCHl streams and BNK banks share.

vgmstream (github.com/vgmstream/vgmstream) reads it in src/meta/ea_schl.c.
"""

from typing import NamedTuple

from construct import Int8ub, Int16ul, Int32ub

from carver.model import Encoding, Tags
from carver.parsing import dsp_records
from carver.parsing.audio import loop_tags
from carver.parsing.checks import require, require_rate
from carver.parsing.cursor import Cursor
from carver.sources.view import View

_VERSION, _BITS, _CHANNELS, _OLD_CODEC, _RATE, _FRAMES, _LOOP_START, _LOOP_LAST = range(0x80, 0x88)
_CODEC, _NEXT_LAYER, _END = 0xA0, 0xFE, 0xFF
_OFFSETS = (0x88, 0x89, 0x94, 0x95, 0xA2, 0xA3)
_COEFFICIENTS = (0x8F, 0x90, 0x91, 0xAB, 0xAC, 0xAD)
_PC, _MAC, _GENERIC = 0, 3, -1
_EA_XA = 0x0A
_MOST_TAGS = 4096

# The value of the codec's tag: its codec, and whether the channels are interleaved.
_CODECS = {
    0: ("pcm_s16le", True),
    1: ("pcm_s16be", True),
    2: ("pcm_s8", True),
    3: ("adpcm_ea", True),
    4: ("microtalk", False),
    5: ("adpcm_psx", False),
    7: ("pcm_s16be", False),
    8: ("pcm_s16le", False),
    9: ("pcm_s8", False),
    0x0F: ("mp2", False),
    0x10: ("mp3", False),
    0x12: ("adpcm_thp", False),
    0x14: ("adpcm_ima_xbox", False),
    0x16: ("microtalk", False),
    0x17: ("ea_layer3", False),
}


class _Platform(NamedTuple):
    """What a header means by leaving a tag out."""

    is_big_endian: bool
    version: int
    codec: int
    rate: int


_PLATFORMS = {
    _PC: _Platform(False, 0, _EA_XA, 22050),
    1: _Platform(False, 0, 5, 22050),  # PlayStation
    _MAC: _Platform(True, 0, _EA_XA, 22050),
    5: _Platform(False, 1, 5, 22050),  # PlayStation 2
    6: _Platform(True, 2, 7, 24000),  # GameCube
    7: _Platform(False, 2, 8, 24000),  # Xbox
    _GENERIC: _Platform(True, 2, _EA_XA, 48000),
    9: _Platform(True, 3, _EA_XA, 44100),  # Xbox 360
    10: _Platform(False, 3, _EA_XA, 22050),  # PSP
    14: _Platform(True, 3, _EA_XA, 44100),  # PlayStation 3
    16: _Platform(True, 3, 0x12, 32000),  # Wii
    20: _Platform(False, 3, 0x12, 32000),  # 3DS
}


class Header(NamedTuple):
    encoding: Encoding
    is_interleaved: bool
    is_big_endian: bool
    version: int
    frames: int
    loop: tuple[int, int]
    offsets: list[int]  # of the channels, in a bank

    def loop_tags(self, frames: int | None) -> Tags:
        return loop_tags(*self.loop, frames)


def read_layers(data: View, position: int) -> list[Header]:
    """One header may describe several sounds, which are played together."""
    cursor = Cursor(data, position)
    if data.read(position, 4) == b"GSTR":
        cursor.skip(8, "GSTR and its version")
        platform = _GENERIC
    else:
        require(cursor.take(2, "PT") == b"PT", "a sound's header does not begin with PT")
        platform = cursor.number(Int16ul, "platform")
    layers: list[dict[int, tuple[int, int]]] = [{}]  # under each tag: its value, and where it is
    for _ in range(_MOST_TAGS):
        tag = cursor.number(Int8ub, "tag")
        if tag == _END:
            break
        if tag == _NEXT_LAYER:
            layers.append({})
        elif tag < 0xFC:
            size = cursor.number(Int8ub, "size")
            if size == 0xFF:
                size = cursor.number(Int32ub, "long size")
            at, raw = cursor.position, cursor.take(size, "value")
            layers[-1][tag] = int.from_bytes(raw[:4]), at
    return [_header(data, platform, layer) for layer in layers]


def _header(data: View, platform: int, layer: dict[int, tuple[int, int]]) -> Header:
    tags = {tag: value for tag, (value, _) in layer.items()}
    usual = _PLATFORMS.get(platform, _Platform(True, 0, -1, 22050))
    version, channels = tags.get(_VERSION, usual.version), tags.get(_CHANNELS) or 1
    require(channels <= len(_OFFSETS), f"it declares {channels:,} channels")
    codec, is_interleaved = _codec(tags, platform, usual, version)
    encoding = Encoding(codec, channels, tags.get(_RATE) or usual.rate)
    require_rate(encoding.sample_rate)
    require(channels <= 2 or codec not in ("adpcm_ea", "adpcm_ima_apc"), "it has too many channels")
    if codec == "adpcm_thp":
        require(all(tag in layer for tag in _COEFFICIENTS[:channels]), "it has no coefficients")
        places = [layer[tag][1] for tag in _COEFFICIENTS[:channels]]
        encoding = dsp_records.encoding_at(data, places, encoding.sample_rate, usual.is_big_endian)
    loop = tags.get(_LOOP_START, 0), tags[_LOOP_LAST] + 1 if _LOOP_LAST in tags else 0
    offsets = [tags[tag] for tag in _OFFSETS[:channels] if tag in tags]
    frames = tags.get(_FRAMES, 0)
    return Header(encoding, is_interleaved, usual.is_big_endian, version, frames, loop, offsets)


def _codec(tags: dict[int, int], platform: int, usual: _Platform, version: int) -> tuple[str, bool]:
    is_computer = platform in (_PC, _MAC)
    old = tags.get(_OLD_CODEC, 0 if is_computer and not version else None)
    code = tags.get(_CODEC, usual.codec)
    if _CODEC not in tags and old is not None:
        if old == 0:
            wide = "pcm_s16be" if usual.is_big_endian else "pcm_s16le"
            return "pcm_s8" if tags.get(_BITS) == 8 else wide, platform == _PC
        if old == 2:
            return "adpcm_ima_apc", True
        code = {6: 5, 7: 3 if is_computer else _EA_XA, 9: 4}.get(old, -1)
    if code == _EA_XA:
        is_second = version == 3 or (version == 2 and platform in (_PC, _MAC, _GENERIC))
        return "adpcm_ea_r3" if is_second else "adpcm_ea_r1", False
    return _CODECS.get(code, ("", False))
