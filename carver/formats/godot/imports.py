"""Godot's .import and .remap files, which say under what path a resource was made.

They are plain text, and lie in every pack of Godot 3 and 4.
"""

import re
from collections.abc import Hashable

from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Label, Labels
from carver.sources.view import View
from carver.text import split_extension

_PATH = re.compile(rb'^path[\w.]*="res://(?:[^"\n]*/)?([^"\n/]+)"', re.MULTILINE)
_NOT_SOUND = (".stex", ".ctex", ".gdc", ".scn")


def key_of(resource_name: str) -> Hashable:
    return "godot", resource_name


@reader()
def parse(data: View, context: Context) -> Labels:
    text = data.read(0, 1 << 16)
    require(b"[remap]" in text, "it is none of Godot's")
    label = Label(split_extension(context.source.stem)[0], moves=True, reach=None)
    names = (context.text(name) for name in _PATH.findall(text))
    return Labels(
        {key_of(name): label for name in names if not name.endswith(_NOT_SOUND)}, data.size
    )
