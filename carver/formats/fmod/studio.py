"""An FMOD Studio bank: a RIFF of events, with FSB5 banks at its end."""

from carver.formats.fmod import fsb5
from carver.parsing import riff
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context
from carver.parsing.layout import number_at
from carver.parsing.results import Index, Labels, Remark, bank, nothing
from carver.sources.view import View

_LAST_WITHOUT_SIZES = 0x28


def parse(data: View, context: Context) -> Index | Labels:
    span = min(riff.HEADER.read(data).size + 8, data.size)
    require(CHUNK.read(data, riff.HEADER.size).id == b"FMT ", "it does not begin with FMT")
    step = 4 if number_at(data, 20) <= _LAST_WITHOUT_SIZES else 8
    table = _find(data.part(riff.HEADER.size, span - riff.HEADER.size), 3)
    if table is None:  # a project file of FMOD Designer, or a layout that is not known
        return nothing(riff.HEADER.size)
    audios, remarks = list[Audio](), list[Remark]()
    for offset in sorted(
        {number_at(table, at) for at in range(4, min(table.size, 8192) - 3, step)}
    ):
        require(offset < data.size, "the file ends before its sounds")
        if data.read(offset, 4) != b"FSB5":
            return nothing(span, fsb5.ENCRYPTED)
        found, size, faults = fsb5.read(data.part(offset), context._replace(bounded=False))
        audios, remarks, span = audios + found, remarks + faults, max(span, offset + size)
    return bank(data, context, audios, span, remarks) if audios or remarks else nothing(span)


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
        position += chunk.size % 2 and chunks.read(position, 1) == b"\0"
    return None
