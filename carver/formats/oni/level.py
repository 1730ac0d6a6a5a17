"""The sounds of one Oni instance file.

Bungie's Oni keeps each level in a .dat, and its audio in a .raw. The OniGalore wiki describes
these, and OniSplit reads and writes them.
"""

from carver.formats.oni import payloads, ps2, records, sounds
from carver.formats.oni.instances import PS2_CHECKSUMS, InstanceFile
from carver.formats.oni.records import Record
from carver.parsing.checks import Rejected
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed
from carver.problems import Code, Remark
from carver.sources.source import Source
from carver.sources.view import Absent, View
from carver.text import counted

_Named = tuple[str, int, Record]  # with its instance number
_UNDECIDED = "The data fits Mac and PC demo alike; {} is a guess that --oni-platform changes."


@reader()
def parse(data: View, context: Context) -> Index:
    file = InstanceFile(data, context)
    remarks: list[Remark] = []
    named = _read_records(file, remarks)
    span = file.header.raw + file.header.raw_size if file.is_single else 0
    span = min(max(span, file.tables_end), data.size)
    if file.tables_end > data.size:
        remarks.append(Code.ENDS_EARLY("the file"))
    if file.header.checksum in PS2_CHECKSUMS or context.options.oni_platform == "ps2":
        labels = [ps2.labels_of(name, number, record) for name, number, record in named]
        return Index([], span, remarks, {k: v for each in labels for k, v in each.items()})
    if file.is_single:
        holder, raw = context.source, data.part(file.header.raw, file.header.raw_size)
    else:
        holder, raw = raw_file(context.source, len(named), remarks)
    short = [record for _, _, record in named if record.format is None]
    platform, guess = _platform(short, raw, context.options.oni_platform)
    folder = () if file.is_single else (context.source.stem,)
    found = []
    for name, number, record in named:
        try:
            audio = sounds.describe(record, name, raw, platform, context)
        except Rejected as reason:
            remarks.append(_lost(name, reason))
            continue
        tags = sounds.tags_of(record, number, "pc" if record.format else platform)
        warnings = audio.warnings if record.format else audio.warnings + guess
        found.append(Indexed(audio._replace(tags=tags, warnings=warnings), holder, folder))
    return Index(found, span, remarks)


def raw_file(level: Source, count: int, remarks: list[Remark]) -> tuple[Source, View]:
    """The file that holds a level's audio, and its bytes. If it is missing, a stand-in."""
    name = level.stem + ".raw"
    raw = level.folder.find(name)
    if raw and raw.name != level.name:
        return raw, raw.data
    if count:
        remarks.append(Code.CONTENT_MISSING(f"the audio of its {counted(count, 'sound')}", name))
    return level, View(Absent(name), 0, 1 << 34)


def _read_records(file: InstanceFile, remarks: list[Remark]) -> list[_Named]:
    named = []
    for instance in file.instances(b"SNDD"):
        name = instance.name or f"SNDD{instance.number:05}"
        try:
            named.append((name, instance.number, records.read(instance.record, instance.size)))
        except Rejected as reason:
            remarks.append(_lost(name, reason))
    return named


def _lost(name: str, reason: Rejected) -> Remark:
    return Code.SOUND_LEFT_OUT(name, f"{reason}; get a fresh copy of the level")


def _platform(short: list[Record], raw: View, forced: str) -> tuple[str | None, tuple[str, ...]]:
    """Mac or demo, and a warning if that is a guess. One very short sound can fit both."""
    if forced in ("mac", "demo", "pc"):
        return "mac" if forced == "mac" else "demo", ()
    if isinstance(raw.store, Absent):
        return None, ()
    votes = whole_packets = 0
    for record in short:
        stream, channels = raw.part(record.offset, record.size), sounds.channel_count(record)
        votes += payloads.fits_ima4(stream, channels)
        votes -= payloads.fits_ms_adpcm(stream, channels, 512 * channels)
        whole_packets += record.size % 34 == 0
    if votes:
        return "mac" if votes > 0 else "demo", ()
    platform = "mac" if whole_packets == len(short) else "demo"
    return platform, (_UNDECIDED.format(platform),)
