"""CRI's cue sheet: tables that lead from each cue's name to its waves, here or in an AWB."""

from collections import Counter
from collections.abc import Hashable, Iterator

from carver.formats.cri import awb, cpk, tables
from carver.formats.cri.tables import Row, number, rows_of
from carver.parsing.checks import require
from carver.parsing.context import Context, Options
from carver.parsing.results import Entry, Label, Labels, Members, Remark, members, nothing
from carver.sources.source import Source
from carver.sources.view import View

_WAVE, _SYNTH, _SEQUENCE, _BLOCKS, _TRACK, _BLOCK = 1, 2, 3, 8, -1, -2
_TABLES = {
    _WAVE: "WaveformTable",
    _SYNTH: "SynthTable",
    _SEQUENCE: "SequenceTable",
    _BLOCKS: "BlockSequenceTable",
    _TRACK: "TrackTable",
    _BLOCK: "BlockTable",
}
_EMBEDDED, _STREAMED, _PREFETCHED = 0, 1, 2
_PLAY_COMMANDS = (2000, 2003)
_SUFFIXES = ("", "_streamfiles", "_str")

_Reference = tuple[int, int]  # a table, and a row in it


def parse(data: View, context: Context) -> Members | Labels:
    span = tables.HEADER.read(data).size + 8
    require(span <= data.size, "the data ends inside its table")
    sheet = next(iter(rows_of(data.part(0, span))), {})
    if "CueTable" not in sheet:  # one of CRI's many other tables
        require(not context.offset_of(data), "it is no cue sheet")
        return nothing(tables.HEADER.size)
    embedded, streamed, stubs = _names(sheet)
    entries = []
    if isinstance(inside := sheet.get("AwbFile"), View) and inside.size:
        is_awb = inside.read(0, 4) == b"AFS2"
        for id, at, size in awb.read(inside) if is_awb else cpk.numbered(inside):
            path = (embedded.get(id) or f"{id:05}").replace("/", "_") + awb.extension_of(
                inside.part(at)
            )
            entries.append(Entry(path, inside.start - data.start + at, size, is_stub=id in stubs))
    stems = {context.source.stem.removesuffix(".acb"), str(sheet.get("Name"))}
    stems = {stem + suffix for stem in stems for suffix in _SUFFIXES}
    labels: dict[Hashable, Label] = {
        awb.key_of(stem, id): Label(name, reach=1)
        for id, name in streamed.items()
        for stem in stems
        if name
    }
    remarks = []
    if streamed and not any(context.source.folder.find(f"{stem}.awb") for stem in stems):
        message = "its streamed sounds are in an .awb of the same name, which is not beside it"
        remarks.append(Remark("notice", message))
    return members(data, entries, span, labels=labels, remarks=remarks, search_gaps=False)


def indexes_for(bank: Source, options: Options) -> Iterator[Source]:
    for suffix in _SUFFIXES:
        sheet = bank.folder.find(bank.stem.lower().removesuffix(suffix) + ".acb")
        if sheet and not sheet.is_scanned:
            yield sheet


def _names(sheet: Row) -> tuple[dict[int, str], dict[int, str], set[int]]:
    """The names of the embedded and the streamed waves, which number apart, and the stubs."""
    graph = _Graph(sheet)
    cues, names, uses = rows_of(sheet["CueTable"]), dict[int, str](), Counter[str]()
    for row in sorted(rows_of(sheet.get("CueNameTable")), key=lambda row: number(row, "CueIndex")):
        if (index := number(row, "CueIndex")) < len(cues):
            name, cue = str(row.get("CueName")), cues[index]
            for wave in graph.new_waves(
                (number(cue, "ReferenceType"), number(cue, "ReferenceIndex"))
            ):
                uses[name] += 1
                names[wave] = name if uses[name] == 1 else f"{name}_{uses[name]}"
    embedded, streamed, stubs = dict[int, str](), dict[int, str](), set()
    for index, wave_row in enumerate(graph.rows[_WAVE]):
        place, name, id = (
            number(wave_row, "Streaming"),
            names.get(index, ""),
            number(wave_row, "Id", -1),
        )
        memory_id = id if id >= 0 else number(wave_row, "MemoryAwbId")
        stream_id = id if id >= 0 else number(wave_row, "StreamAwbId")
        if place != _STREAMED:
            embedded[memory_id] = embedded.get(memory_id) or name
        if place != _EMBEDDED:
            streamed[stream_id] = streamed.get(stream_id) or name
        if place == _PREFETCHED:
            stubs.add(memory_id)
    return embedded, streamed, stubs


class _Graph:
    def __init__(self, sheet: Row) -> None:
        self.rows = {kind: rows_of(sheet.get(name)) for kind, name in _TABLES.items()}
        self._commands = rows_of(sheet.get("TrackEventTable")) or rows_of(sheet.get("CommandTable"))
        self._seen: set[_Reference] = set()

    def new_waves(self, start: _Reference) -> Iterator[int]:
        """Those that no earlier cue led to. Each row is visited once, so cycles end."""
        pending = [start]
        while pending:
            kind, index = reference = pending.pop()
            if reference in self._seen or index >= len(self.rows.get(kind, ())):
                continue
            self._seen.add(reference)
            if kind == _WAVE:
                yield index
            else:
                pending += reversed(self._children(kind, self.rows[kind][index]))

    def _children(self, kind: int, row: Row) -> list[_Reference]:
        if kind == _SYNTH:
            items = _words(_bytes(row, "ReferenceItems"))
            return list(zip(items[::2], items[1::2], strict=False))
        if kind != _TRACK:
            tracks = _words(_bytes(row, "TrackIndex"))[: number(row, "NumTracks")]
            blocks = _words(_bytes(row, "BlockIndex"))[: number(row, "NumBlocks")]
            return [*((_TRACK, each) for each in tracks), *((_BLOCK, each) for each in blocks)]
        event, found, at = number(row, "EventIndex"), [], 0
        raw = _bytes(self._commands[event], "Command") if event < len(self._commands) else b""
        while at + 3 <= len(raw):
            body = _words(raw[at + 3 : at + 3 + raw[at + 2]])
            if _words(raw[at : at + 2])[0] in _PLAY_COMMANDS and len(body) >= 2:
                found.append((body[0], body[1]))
            at += 3 + raw[at + 2]
        return found


def _bytes(row: Row, key: str) -> bytes:
    return found.read(0, 1 << 16) if isinstance(found := row.get(key), View) else b""


def _words(raw: bytes) -> list[int]:
    return [high << 8 | low for high, low in zip(raw[::2], raw[1::2], strict=False)]
