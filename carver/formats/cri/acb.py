"""CRI's cue sheet (.acb): tables that lead from each cue's name to its waves, here or in an AWB.

Most Japanese games since 2010 use it. vgmstream reads it in src/meta/acb.c.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from carver.formats.cri import awb, cpk, tables
from carver.formats.cri.tables import Row, number, rows_of
from carver.parsing.checks import require
from carver.parsing.context import Context, Options
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Label, Members, Opaque, members, silent
from carver.problems import Code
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


class _Names(NamedTuple):
    """The embedded and the streamed waves are numbered apart, and so is each streamed bank."""

    embedded: dict[int, str]
    streamed: dict[tuple[int, int], str]  # by the bank's port and the wave's number
    stubs: set[int]


def _indexes_for(bank: Source, options: Options) -> Iterator[Source]:
    stem = bank.stem.lower()
    found = (bank.folder.find(stem.removesuffix(suffix) + ".acb") for suffix in _SUFFIXES)
    # A sheet with several banks names them freely.
    sheets = [sheet for sheet in found if sheet] or bank.folder.unscanned(".acb")
    return (sheet for sheet in sheets if not sheet.is_scanned)


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members | Opaque:
    span = tables.HEADER.read(data).size + 8
    require(span <= data.size, "the data ends inside its table")
    sheet = next(iter(rows_of(data.part(0, span))), {})
    if "CueTable" not in sheet:  # one of CRI's many other tables
        require(not context.in_blob, "it is no cue sheet")
        return silent(tables.HEADER.size)
    names, entries = _names(sheet), []
    if isinstance(inside := sheet.get("AwbFile"), View) and inside.size:
        is_awb = inside.read(0, 4) == b"AFS2"
        marks = awb.marks_of(inside) if is_awb else ()
        for id, at, size in awb.read(inside) if is_awb else cpk.numbered(inside):
            stem = (names.embedded.get(id) or f"{id:05}").replace("/", "_")
            path, offset = stem + awb.extension_of(inside.part(at)), inside.start - data.start + at
            entries.append(Entry(path, offset, size, keys=marks, is_stub=id in names.stubs))
    ports = _bank_stems(sheet, context.source)
    labels: dict[Hashable, Label] = {}
    used_ports = set()
    for (port, id), name in names.streamed.items():
        port = port if port < len(ports) else 0
        used_ports.add(port)
        if name:
            labels.update({awb.key_of(stem, id): Label(name, reach=1) for stem in ports[port]})
    remarks = [
        Code.PART_ELSEWHERE("its streamed sounds are", f"{ports[port][0]}.awb")
        for port in sorted(used_ports)
        if not any(context.source.folder.find(f"{stem}.awb") for stem in ports[port])
    ]
    return members(data, entries, span, labels=labels, remarks=remarks, search_gaps=False)


def _bank_stems(sheet: Row, source: Source) -> list[list[str]]:
    """For each streamed bank, the stems that its file may have."""
    hashes = sheet.get("StreamAwbHash")  # in early sheets this is the hash itself
    is_table = isinstance(hashes, View) and hashes.read(0, 4) == b"@UTF"
    listed = [str(row.get("Name")) for row in rows_of(hashes)] if is_table else []
    if len(listed) > 1:
        return [[name] for name in listed]
    own = (source.stem.removesuffix(".acb"), str(sheet.get("Name")), *listed)
    return [[stem + suffix for stem in own for suffix in _SUFFIXES]]


def _names(sheet: Row) -> _Names:
    graph = _Graph(sheet)
    cues, by_wave, uses = rows_of(sheet["CueTable"]), dict[int, str](), Counter[str]()
    for row in sorted(rows_of(sheet.get("CueNameTable")), key=lambda row: number(row, "CueIndex")):
        if (index := number(row, "CueIndex")) < len(cues):
            name, cue = str(row.get("CueName")), cues[index]
            reference = number(cue, "ReferenceType"), number(cue, "ReferenceIndex")
            for wave in graph.new_waves(reference):
                uses[name] += 1
                by_wave[wave] = name if uses[name] == 1 else f"{name}_{uses[name]}"
    names = _Names({}, {}, set())
    for index, row in enumerate(graph.rows[_WAVE]):
        place, name = number(row, "Streaming"), by_wave.get(index, "")
        # Early sheets have one number for both places.
        memory_id = number(row, "Id", number(row, "MemoryAwbId"))
        stream_id = number(row, "StreamAwbPortNo"), number(row, "Id", number(row, "StreamAwbId"))
        if place != _STREAMED:
            names.embedded[memory_id] = names.embedded.get(memory_id) or name
        if place != _EMBEDDED:
            names.streamed[stream_id] = names.streamed.get(stream_id) or name
        if place == _PREFETCHED:
            names.stubs.add(memory_id)
    return names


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
