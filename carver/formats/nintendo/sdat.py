"""SDAT, the archive that holds all the sound of a DS game, with the names that its makers gave.

vgmstream's src/meta/swav.c and ndspy (github.com/RoadrunnerWMC/ndspy) read what it holds.
"""

from construct import Int16ul, Int32ul

from carver.formats.nintendo.ds_sounds import HEADER
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at, text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members
from carver.sources.view import View

BLOCKS = Layout(
    "SDAT blocks",
    "names_at" / Int32ul * "offset of SYMB; 0 if there are no names",
    "names_size" / Int32ul * "bytes",
    "info_at" / Int32ul * "offset of INFO",
    "info_size" / Int32ul * "bytes",
    "table_at" / Int32ul * "offset of FAT",
)
FILE = Layout(
    "SDAT file",
    "offset" / Int32ul * "from the SDAT's start",
    "size" / Int32ul * "bytes",
    "address" / Int32ul * "ignored",
    "spare" / Int32ul * "ignored",
)
# Under the number of each list that names files.
_EXTENSIONS = {0: ".sseq", 1: ".ssar", 2: ".sbnk", 3: ".swar", 7: ".strm"}
_SEQUENCE_ARCHIVES = 1


@reader()
def parse(data: View, context: Context) -> Members:
    size, blocks = HEADER.read(data).size, BLOCKS.read(data, HEADER.size)
    require(data.read(blocks.table_at, 4) == b"FAT ", "it has no FAT block")
    require(data.read(blocks.info_at, 4) == b"INFO", "it has no INFO block")
    count = number_at(data, blocks.table_at + 8, Int32ul, "files")
    symbols = data.part(blocks.names_at, blocks.names_size if blocks.names_at else 0)
    names = _names(data.part(blocks.info_at, blocks.info_size), symbols, context)
    entries = []
    for number, row in enumerate(FILE.rows(data, blocks.table_at + 12, count)):
        name = names.get(number, f"{number:04}.bin")
        is_silent = name.endswith((".ssar", ".sbnk"))
        entries.append(Entry(name, row.offset, row.size, holds="other" if is_silent else None))
    return members(data, entries, size)


def _names(info: View, symbols: View, context: Context) -> dict[int, str]:
    """By the number of the file. Where several cues share a file, the first names it."""
    names: dict[int, str] = {}
    for kind, extension in _EXTENSIONS.items():
        step = 2 if kind == _SEQUENCE_ARCHIVES else 1
        texts = _list(symbols, kind, step)[::step] if symbols.size else ()
        for position, record_at in enumerate(_list(info, kind, 1)):
            if not 0 < record_at < info.size - 1:
                continue
            number, name = number_at(info, record_at, Int16ul, "file number"), ""
            if position < len(texts) and texts[position]:
                name = context.text(text_at(symbols, texts[position], "name"))
            names.setdefault(number, (name or f"{number:04}") + extension)
    return names


def _list(block: View, kind: int, step: int) -> tuple[int, ...]:
    at = number_at(block, 8 + 4 * kind, Int32ul, "offset of a list")
    count = number_at(block, at, Int32ul, "entries") * step if 0 < at <= block.size - 4 else 0
    return array_at(block, at + 4, Int32ul, count, "list") if 4 * count <= block.size - at else ()
