"""Electron's asar: a tree in JSON, then the members. Some may lie unpacked beside it."""

import json
from typing import Any

from construct import Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Entry, Members, members
from carver.sources.view import View
from carver.text import valid_unicode

HEADER = Layout(
    "asar header",
    "magic" / Int32ul * "4",
    "size" / Int32ul * "bytes from the next field to the members",
    "inner_size" / Int32ul * "four less",
    "text_size" / Int32ul * "bytes of JSON",
)
_LARGEST_TREE = 1 << 26


def parse(data: View, context: Context) -> Members:
    header = HEADER.read(data)
    require(header.magic == 4 and header.inner_size == header.size - 4, "its sizes do not agree")
    require(header.text_size <= min(header.size, _LARGEST_TREE), "its tree is too large")
    try:
        pending: list[tuple[str, Any]] = [
            ("", json.loads(data.read(HEADER.size, header.text_size)))
        ]
    except (ValueError, RecursionError) as error:
        raise Rejected("its tree is not JSON") from error
    base, source = 8 + header.size, context.source
    entries, unpacked = [], []
    while pending:
        path, node = pending.pop()
        require(isinstance(node, dict) and len(path) <= LONGEST_NAME, "its tree has another shape")
        if isinstance(files := node.get("files"), dict):
            pending += [(f"{path}/{valid_unicode(name)}", files[name]) for name in reversed(files)]
        elif node.get("unpacked"):
            unpacked.append(source.folder.find_below(f"{source.name}.unpacked{path}"))
        elif "link" not in node:
            offset, size = str(node.get("offset")), node.get("size")
            is_placed = offset.isascii() and offset.isdigit() and len(offset) < 19
            require(is_placed and isinstance(size, int) and size >= 0, "a member has no place")
            entries.append(Entry(path[1:], base + int(offset), size))
        limit_entries(len(entries) + len(pending) + len(unpacked))
    return members(data, entries, base, follow=[*filter(None, unpacked)], game=False)
