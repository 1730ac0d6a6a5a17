"""A cue sheet: the audio tracks of a CD image.

Rips of games with CD music, and GOG's DOS games, come with one. FILE names an image, TRACK opens a
track, and INDEX 01 gives its start in minutes, seconds and sectors.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from carver.model import Encoding, Extent
from carver.parsing import riff, waveformat
from carver.parsing.audio import Audio, headerless
from carver.parsing.cd_sectors import RAW_SIZE, SYNC
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed
from carver.problems import Code, Remark
from carver.sources.scattered import Sectors
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import decode_document

_LARGEST_SHEET = 1 << 18
_FILE = re.compile(r'FILE\s+(?:"([^"]*)"\s*|(\S.*?)\s+)(\w*)', re.IGNORECASE)
_TRACK = re.compile(r"TRACK\s+(\d{1,3})\s+(AUDIO|CDG|[A-Z]+\d?[/_]?(\d{4})?)", re.IGNORECASE)
_INDEX = re.compile(r"INDEX\s+(\d{1,2})\s+(\d{1,3}):(\d{1,2}):(\d{1,2})", re.IGNORECASE)
_TITLE = re.compile(r'TITLE\s+"?(.*?)"?', re.IGNORECASE)
_SOUND_FILES = (b"RIFF", b"OggS", b"fLaC", b"ID3", b"FORM", b"wvpk", b"MAC ")
_IMAGES = (".bin", ".img", ".gog", ".iso", ".wav")
_SOUNDS = (".ogg", ".flac", ".mp3", ".wav", ".opus", ".wv", ".ape")
_ONLY_GAP = "The sheet gives this track no INDEX 01, so it starts at its INDEX 00."


@dataclass
class _Track:
    number: int
    is_audio: bool
    sector_size: int
    title: str = ""
    first: int | None = None  # the sector of its gap, or else of its start
    start: int | None = None


@dataclass
class _File:
    name: str
    type: str
    tracks: list[_Track]


@reader()
def parse(data: View, context: Context) -> Index:
    require(data.size <= _LARGEST_SHEET, "it is too large for a cue sheet")
    require(b"FILE" in data.read(0, 8192).replace(b"\0", b"").upper(), "it names no file")
    files = _read_sheet(decode_document(data.read(0, data.size), context.options.code_page))
    require(any(file.tracks for file in files), "it lists no track")
    sounds: list[Indexed] = []
    remarks: list[Remark] = []
    images = []
    for file in files:
        image = _find(file, context.source, only_file=len(files) == 1)
        if image is None:
            remarks.append(Code.FILE_MISSING(file.name))
            continue
        images.append(image)
        if not _is_outranked(context.source):
            sounds += _sounds(file, image, context, remarks)
    return Index(sounds, data.size, remarks, follow=images)


def _is_outranked(sheet: Source) -> bool:
    """GOG ships some sheets twice, under two extensions."""
    text = sheet.data.read(0, sheet.data.size).split()
    return any(
        other.name < sheet.name
        and other.data.size <= _LARGEST_SHEET
        and other.is_scanned
        and other.extension in (".cue", ".dat", ".ins", ".inst")
        and other.data.read(0, other.data.size).split() == text
        for other in sheet.folder.with_stem(sheet.stem)
    )


def _read_sheet(text: str) -> list[_File]:
    files: list[_File] = []
    track = None
    for line in text.split("\n"):
        line = line.strip()[:512]
        if match := _FILE.fullmatch(line):
            files.append(_File(match[1] or match[2] or "", match[3].upper(), []))
            require(len(files) <= 99, "it lists more than 99 files")
        elif files and (match := _TRACK.match(line)):
            kind = match[2].upper()
            size = int(match[3] or (2448 if kind == "CDG" else RAW_SIZE))
            files[-1].tracks.append(track := _Track(int(match[1]), kind in ("AUDIO", "CDG"), size))
            require(len(files[-1].tracks) <= 99, "it lists more than 99 tracks")
        elif track and (match := _INDEX.match(line)):
            if not files[-1].tracks:  # its gap ended the file before, as Exact Audio Copy has it
                gap, track = track, _Track(track.number, track.is_audio, track.sector_size)
                track.title, gap.is_audio = gap.title, False
                files[-1].tracks.append(track)
            number, minutes, seconds, sectors = map(int, match.groups())
            sector = (minutes * 60 + seconds) * 75 + sectors
            if track.first is None:
                track.first = sector
            if number == 1:
                track.start = sector
        elif track and (match := _TITLE.fullmatch(line)):
            track.title = match[1]
    return files


def _find(file: _File, sheet: Source, only_file: bool) -> Source | None:
    """Sheets name a subfolder, a ripper's own drive, or a file that was since renamed."""
    folder, name = sheet.folder, re.split(r"[\\/]", file.name)[-1]
    found = [folder.find_below(file.name), folder.find(name)]
    if file.type not in ("BINARY", "MOTOROLA"):  # often compressed after the rip
        found += [folder.find_below(file.name.rpartition(".")[0] + each) for each in _SOUNDS]
    if only_file:
        found += [folder.find(sheet.stem + each) for each in _IMAGES]
    return next((each for each in found if each and each.data.key != sheet.data.key), None)


def track_audio(stream: View, number: int, is_big_endian: bool) -> Audio:
    encoding = Encoding("pcm_s16be" if is_big_endian else "pcm_s16le", 2, 44100)
    return headerless(stream, encoding, name=f"Track {number:02}", tags={"track": number})


def _sounds(file: _File, image: Source, context: Context, remarks: list[Remark]) -> list[Indexed]:
    encoding = Encoding("pcm_s16be" if file.type == "MOTOROLA" else "pcm_s16le", 2, 44100)
    body, is_wave = image.data, image.data.read(8, 4) == b"WAVE"
    tracks = [track for track in file.tracks if track.is_audio]
    if is_wave and len(tracks) > 1:
        try:
            wave = riff.read_wave(body, context._replace(source=image))
            if waveformat.encoding_of(wave.format, wave.fields) != encoding:
                raise Rejected("it is not CD audio")
        except Rejected:
            return _unsplit(image, remarks)
        body = wave.body
    elif file.type not in ("BINARY", "MOTOROLA", "") or body.read(0, 4).startswith(_SOUND_FILES):
        return _unsplit(image, remarks) if len(tracks) > 1 else []  # found as the file that it is
    sounds = []
    for track, stored, extent in _ranges(file.tracks, body, image, remarks):
        stream = stored
        if track.sector_size > RAW_SIZE:
            stream = Sectors(stored, track.sector_size, 0, RAW_SIZE).view()
        audio = track_audio(stream, track.number, file.type == "MOTOROLA")
        audio = audio._replace(
            tags={**audio.tags, "label": track.title} if track.title else audio.tags,
            extent=extent,
            warnings=() if track.start is not None else (_ONLY_GAP,),
        )
        claim = image.data if is_wave else stored
        sounds.append(Indexed(audio, image, (*_below(image, context.source), image.name), claim))
    return sounds


def _below(image: Source, sheet: Source) -> tuple[str, ...]:
    return image.place[len(sheet.place) :]


def _unsplit(image: Source, remarks: list[Remark]) -> list[Indexed]:
    remarks.append(Code.TRACKS_UNSPLIT(image.name))
    return []


def _ranges(
    tracks: list[_Track], body: View, image: Source, remarks: list[Remark]
) -> Iterator[tuple[_Track, View, Extent]]:
    """Each audio track, from its start to the gap of the next."""
    # A sheet cannot say that each sector has 96 bytes of subcode after it.
    if body.read(0, 12) == SYNC and body.read(2448, 12) == SYNC != body.read(RAW_SIZE, 12):
        for track in tracks:
            track.sector_size = 2448
    offset = sector = 0
    for track, following in zip(tracks, [*tracks[1:], None], strict=False):
        name, start = (
            f"Track {track.number:02}",
            track.first if track.start is None else track.start,
        )
        if start is None or start < sector:
            remarks.append(Code.NO_INDEX_01(name))
            return
        offset += (start - sector) * track.sector_size
        sector = max(following.first or 0, start) if following else 0
        size = (sector - start) * track.sector_size if following else None
        stored = body.part(offset, size)
        offset += size or 0
        if not track.is_audio:
            continue
        if stored.size < 4:
            remarks.append(Code.TRACK_PAST_END(name, image.name))
        elif (audio := _without_data(stored, track.sector_size)).size:
            yield track, audio, "truncated" if stored.size < (size or 0) else "exact"
        else:
            remarks.append(Code.TRACK_IS_DATA(name))


def _without_data(track: View, size: int) -> View:
    """Data sectors at either end are a mistake in the sheet, or a session that it leaves out."""

    def is_data(number: int) -> bool:
        return track.read(number * size, len(SYNC)) == SYNC

    def first(low: int, high: int, wanted: bool) -> int:
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if is_data(middle) == wanted else (middle + 1, high)
        return low

    count = track.size // size
    start = first(0, count, False) if is_data(0) else 0
    end = first(start, count, True) * size if count and is_data(count - 1) else track.size
    return track.part(start * size, end - start * size)
