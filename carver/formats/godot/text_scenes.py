"""Sounds that are written out as numbers in a Godot text scene or resource (.tscn, .tres).

Exports of Godot 3 keep scenes as text. gdsdecomp (github.com/GDRETools/gdsdecomp) reads them in
compat/resource_compat_text.cpp.
"""

import base64
import re
from typing import Any

from carver.formats.godot import sounds
from carver.parsing.checks import Damaged, Unlike
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Indexed, Members, in_one_block
from carver.sources.recipes import restorable
from carver.sources.view import View

_LARGEST = 1 << 28
_SECTION = re.compile(
    rb'^\[(?:sub_resource type="(AudioStream\w+)" id="?([\w]+)"?[^\]\n]*|(resource))\]',
    re.MULTILINE,
)
_MAIN_CLASS = re.compile(rb'\[gd_resource type="(\w+)"')
_DATA = re.compile(rb"^data = (?:Pool|Packed)ByteArray\(\s*([^)]*?)\s*(\)|\Z)", re.MULTILINE)
_PROPERTY = re.compile(rb"^(\w+) = (\d{1,12}|true|false)\s*$", re.MULTILINE)


@reader()
def parse(data: View, context: Context) -> Members:
    text = data.read(0, _LARGEST)
    if b"ByteArray(" not in text or b"AudioStream" not in text:
        raise Unlike("it holds no sound")
    source, main = context.source, _MAIN_CLASS.match(text)
    entries, found = [], []
    for section in _SECTION.finditer(text):
        kind = (section[1] or (main[1] if main else b"")).decode()
        end = text.find(b"\n[", section.end())
        end = len(text) if end < 0 else end
        array = _DATA.search(text, section.end(), end)
        if not array or not array[1] or kind not in (*sounds.SAMPLES, *sounds.FILES):
            continue
        if not array[2]:
            raise Damaged("it ends inside a sound")
        name = f"{source.stem}_{section[2].decode()}" if section[2] else source.stem
        packing = in_one_block(_bytes_of, _size_of(array[1]))
        if kind in sounds.FILES:
            path = name + (".mp3" if kind.endswith("MP3") else ".ogg")
            entries.append(Entry(path, array.start(1), len(array[1]), packing))
            continue
        values: dict[str, Any] = {
            key.decode(): int(value) if value.isdigit() else value == b"true"
            for key, value in _PROPERTY.findall(text, section.end(), end)
        }
        values["data"] = packing.expand(data.part(array.start(1), len(array[1])))
        if audio := sounds.samples(values):
            folder = (source.name,) if section[2] else ()
            found.append(Indexed(audio._replace(name=name), source, folder))
    if not (entries or found):
        raise Unlike("it holds no sound")
    return Members(entries, data, data.size, search_gaps=False, sounds=found)


def _size_of(array: bytes) -> int:
    if array.startswith(b'"'):  # Godot 4.3 and later write base64
        return len(array.strip(b'"=')) * 3 // 4
    return array.count(b",") + 1


@restorable
def _bytes_of(array: bytes, size: int) -> bytes:
    try:
        if array.startswith(b'"'):
            return base64.b64decode(array.strip(b'"'))
        return bytes(map(int, array.split(b",")))
    except ValueError:
        return b""
