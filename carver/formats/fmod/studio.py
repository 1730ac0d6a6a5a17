"""FMOD Studio's bank (.bank): a RIFF of events, with FSB5 banks at its end.

Games made with FMOD Studio since 2013 use it. vgmstream reads it in src/meta/fsb5_fev.c.
"""

from construct import Int32ul

from carver.formats.fmod import fsb5
from carver.parsing import riff
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank, silent
from carver.problems import Remark
from carver.sources.view import View

_LAST_WITHOUT_SIZES = 0x28


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    declared = riff.HEADER.read(data).size + 8
    span = min(declared, data.size)
    require(CHUNK.read(data, riff.HEADER.size).id == b"FMT ", "it does not begin with FMT")
    version = number_at(data, riff.HEADER.size + CHUNK.size, Int32ul, "version")
    table = _find(data.part(riff.HEADER.size, span - riff.HEADER.size), 3)
    if table is None or table.size < 8:
        require(span == declared, "the file ends before its sounds")
    if table is None:  # a project file of FMOD Designer, or a layout that is not known
        return silent(riff.HEADER.size)
    count = max(min(table.size, 8192) // 4 - 1, 0)
    places = array_at(table, 4, Int32ul, count, "offsets and sizes of the banks") if count else ()
    audios, remarks = list[Audio](), list[Remark]()
    for offset in sorted(set(places if version <= _LAST_WITHOUT_SIZES else places[::2])):
        require(offset + 4 <= data.size, "the file ends before its sounds")
        if data.read(offset, 4) != b"FSB5":
            return fsb5.encrypted_bank(span)
        found, size, faults = fsb5.read(data.part(offset), context)
        audios, remarks, span = audios + found, remarks + faults, max(span, offset + size)
    return bank(data, context, audios, span, remarks) if audios or remarks else silent(span)


def _find(chunks: View, depth: int) -> View | None:
    position = 0
    while depth and position + CHUNK.size <= chunks.size:
        chunk = CHUNK.read(chunks, position)
        body = chunks.part(position + CHUNK.size, chunk.size)
        if chunk.id == b"SNDH":
            return body
        if not chunk.id.strip(b"\0"):
            break
        if chunk.id == b"LIST" and (found := _find(body.part(4), depth - 1)) is not None:
            return found
        position += CHUNK.size + chunk.size
        if chunk.size % 2 and chunks.read(position, 1) == b"\0":
            position += 1
    return None
