"""The resource tree of The Longest Journey, which says what each sound is.

ScummVM (github.com/scummvm/scummvm) reads it in engines/stark/formats/xrc.cpp.
"""

from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int8ul, Int16ul, Int32ul, this

from carver.model import Tags
from carver.parsing.checks import Rejected, require
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.results import INSIDE, Label, LabelMap, stem_key
from carver.problems import Code, Remark
from carver.sources.view import View
from carver.text import decode_name, split_extension

_LEVEL, _LOCATION, _SOUND, _DIALOG, _SPEECH = 2, 3, 16, 27, 29
_LARGEST_TREE = 1 << 24

NODE = Layout(
    "XRC node",
    "type" / Int8ul * "3 location, 16 sound, 27 dialog, 29 speech",
    "subtype" / Int8ul * "depends on the type",
    "index" / Int16ul * "among its siblings",
    "label_size" / Int16ul * "bytes of the label",
    "label" / Bytes(this.label_size) * "the designers' name for it",
    "payload_size" / Int32ul * "bytes of the payload",
    longest=0xFFFF + 10,
)
CHILDREN = Layout(
    "XRC node end", "count" / Int16ul * "child nodes", "reserved" / Int16ul * "usually 0"
)
TEXT = Layout(
    "XRC text",
    "size" / Int16ul * "bytes of the text",
    "text" / Bytes(this.size) * "a sound's file name, or a subtitle",
    longest=0xFFFF + 2,
)


class _Branch(NamedTuple):
    children_left: int
    inherited: dict[str, str]


def read_labels(trees: list[View], code_page: str) -> tuple[LabelMap, list[Remark]]:
    """The tags of each sound, by its stem: Ogg editions keep the ISS names here."""
    tags: dict[str, Tags] = {}
    remarks = []
    for tree in trees[:1]:  # the game allows one
        try:
            for stem, found in _sounds(tree, code_page):
                if "subtitle" not in tags.get(stem, {}):
                    tags[stem] = found
        except Rejected as reason:
            why = f"its XRC does not parse ({reason})"
            remarks.append(Code.NAMES_LOST(why, "labels and subtitles may be missing"))
    return {stem_key(stem): Label(tags=tags[stem], reach=INSIDE) for stem in tags}, remarks


def _sounds(tree: View, code_page: str) -> Iterator[tuple[str, Tags]]:
    require(tree.size <= _LARGEST_TREE, "it is larger than 16 MiB")
    cursor = Cursor(tree)
    stack = [_Branch(1, {})]
    while stack:
        left, tags = stack.pop()
        if left > 1:
            stack.append(_Branch(left - 1, tags))
        node = cursor.read(NODE)
        end = cursor.position + node.payload_size
        label = decode_name(node.label, code_page)[0]
        if node.type in (_SOUND, _SPEECH):
            text = _text(tree.part(cursor.position, node.payload_size), code_page)
            if node.type == _SPEECH:
                tags = {**tags, "label": label, "subtitle": text}
            elif text:
                found = {**tags, "label": label or tags.get("label", "")}
                yield split_extension(text.lower())[0], {k: v for k, v in found.items() if v}
        elif node.type in (_LEVEL, _LOCATION):
            tags = {**tags, "location": label}
        elif node.type == _DIALOG:
            tags = {**tags, "dialog": label}
        cursor.position = end
        if count := cursor.read(CHILDREN).count:
            stack.append(_Branch(count, tags))


def _text(payload: View, code_page: str) -> str:
    """A node with no payload, or an odd one, costs no other node its label."""
    try:
        return decode_name(TEXT.read(payload).text, code_page)[0]
    except Rejected:
        return ""
