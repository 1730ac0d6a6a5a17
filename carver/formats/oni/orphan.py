"""A long SNDD record on its own, in a level file whose header is destroyed."""

from carver.formats.oni import level, records, sounds
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed
from carver.sources.view import Absent, View

_FOUND = "The level's table is lost: this record was found by its shape, and has no name."


@reader()
def parse(data: View, context: Context) -> Index:
    record = records.read(data.part(0, records.LONG.size), records.LONG.size)
    require(data.read(0, 1) == b"\1", "the preamble has no instance number")
    holder, raw = level.raw_file(context.source, 0, [])
    require(not isinstance(raw.store, Absent), "there is no .raw file beside it")
    audio = sounds.describe(record, f"SNDD{record.number:05}", raw, None, context)
    tags = sounds.tags_of(record, record.number, "pc")
    audio = audio._replace(tags=tags, warnings=(*audio.warnings, _FOUND))
    return Index([Indexed(audio, holder, (context.source.stem,))], records.LONG.size)
