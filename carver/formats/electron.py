"""Electron's archive (.asar): a tree in JSON, then the members. Some may lie unpacked beside it.

Games made with web tools ship in it. Electron's own packer (github.com/electron/asar) reads it.
"""

import json
from typing import Any

from construct import Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, bad_entries, members
from carver.problems import Code
from carver.sources.view import View
from carver.text import counted, valid_unicode

HEADER = Layout(
    "asar header",
    "magic" / Int32ul * "4",
    "size" / Int32ul * "bytes from the next field to the members",
    "inner_size" / Int32ul * "four less",
    "text_size" / Int32ul * "bytes of JSON",
)
_LARGEST_TREE = 1 << 26


@reader()
def parse(data: View, context: Context) -> Members:
    header = HEADER.read(data)
    require(header.magic == 4 and header.inner_size == header.size - 4, "its sizes do not agree")
    require(header.text_size <= min(header.size, _LARGEST_TREE), "its tree is too large")
    try:
        tree = json.loads(data.read(HEADER.size, header.text_size))
    except (ValueError, RecursionError) as error:
        raise Rejected("its tree is not JSON") from error
    require(isinstance(tree, dict) and isinstance(tree.get("files"), dict), "it has no tree")
    base, source = 8 + header.size, context.source
    pending: list[tuple[str, Any]] = [("", tree)]
    entries, unpacked, missing, unreadable = [], [], [], 0
    while pending:
        path, node = pending.pop()
        if not isinstance(node, dict) or len(path) > LONGEST_NAME:
            unreadable += 1
        elif isinstance(files := node.get("files"), dict):
            pending += [(f"{path}/{valid_unicode(name)}", files[name]) for name in reversed(files)]
        elif "link" in node:
            continue
        elif node.get("unpacked"):
            beside = f"{source.name}.unpacked{path}"
            if found := source.folder.find_below(beside):
                unpacked.append(found)
            else:
                missing.append(beside)
        elif _is_placed(node):
            entries.append(Entry(path[1:], base + int(node["offset"]), node["size"]))
        else:  # some packers add a false entry, to break other readers
            unreadable += 1
        limit_entries(len(entries) + len(pending) + len(unpacked) + len(missing))
    require(entries or not unreadable, "no member has a place")
    remarks = bad_entries(unreadable)
    if missing:
        remarks.append(Code.FILES_MISSING(counted(len(missing), "unpacked file"), missing[0]))
    return members(data, entries, base, remarks=remarks, follow=unpacked, game=False)


def _is_placed(node: dict[str, Any]) -> bool:
    offset, size = str(node.get("offset")), node.get("size")
    is_number = offset.isascii() and offset.isdigit() and len(offset) < 19
    return is_number and isinstance(size, int) and 0 <= size < 1 << 62
