"""RPG Maker MV and MZ: a header, and then a file whose first 16 bytes are masked.

The game states the mask in data/System.json. Its own player undoes it in js/rpg_core.js.
"""

import re
from collections.abc import Iterator

from construct import Bytes

from carver.parsing import ogg_pages
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, Opaque, content, silent
from carver.problems import Code
from carver.sources.keys import why_locked
from carver.sources.scattered import chain
from carver.sources.source import Folder
from carver.sources.view import View
from carver.text import decode_document

HEADER = Layout(
    "RPG Maker header",
    "magic" / Bytes(16) * "RPGMV and a version",
    "masked" / Bytes(16) * "the file's first bytes, under the key",
)
_KEY_SIZE = 16
_STATED_KEY = re.compile(r'"encryptionKey"\s*:\s*"([0-9a-fA-F]{32})"')
_LARGEST_SETTINGS = 1 << 24
_MOST_FOLDERS_UP = 8
_START = re.compile(rb"OggS\0\x02\0{8}|\0\0..ftyp[ -~]{4}|RIFF....WAVE|ID3[\2-\4]\0", re.DOTALL)


@reader()
def picture(data: View, context: Context) -> Opaque:
    HEADER.read(data)
    return silent(data.size)


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    header, rest = HEADER.read(data), data.part(HEADER.size)
    require(header.magic.startswith(b"RPGMV"), "it has no RPG Maker header")
    keys = list(_keys(context))
    for key in keys:
        whole = chain(bytes(a ^ b for a, b in zip(header.masked, key, strict=True)), rest)
        if _fits(whole):
            return content(whole, data.size)
    why = why_locked(context.options.keys)
    if not context.options.keys:
        where = "no key fits" if keys else "it needs a key"
        why = f"{where}; scan the game with its data/System.json, or give the key with --key"
    return Opaque("encrypted", data.size, Code.LOCKED("RPG Maker's sound is", why))


def _keys(context: Context) -> Iterator[bytes]:
    folder: Folder | None = context.source.folder
    for _ in range(_MOST_FOLDERS_UP):
        if folder is None:
            break
        if stated := _stated_key(folder):
            yield stated
            break
        folder = folder.parent
    yield from filter(None, (key.as_bytes(_KEY_SIZE) for key in context.options.keys))


def _stated_key(folder: Folder) -> bytes | None:
    def read() -> bytes | None:
        settings = folder.find_below("data/System.json")
        text = decode_document(settings.data.read(0, _LARGEST_SETTINGS)) if settings else ""
        match = _STATED_KEY.search(text)
        return bytes.fromhex(match[1]) if match else None

    return folder.remember("RPG Maker's key", read)


def _fits(whole: View) -> bool:
    if not _START.match(whole.read(0, _KEY_SIZE)):
        return False
    page = ogg_pages.page_at(whole, 0)
    return page is None or ogg_pages.is_intact(whole, page)
