"""A cue sheet: the audio tracks of a CD image."""

import re
from dataclasses import dataclass

from carver.model import Encoding
from carver.parsing.audio import headerless
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.results import Index, Indexed, Remark
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import decode_document

_LARGEST_SHEET = 1 << 18
_FILE = re.compile(r'FILE\s+(?:"([^"]*)"|(\S.*?))\s+(\w+)', re.IGNORECASE)
_TRACK = re.compile(r"TRACK\s+(\d{1,3})\s+(AUDIO|CDG|[A-Z]+\d?/(\d{4}))", re.IGNORECASE)
_INDEX = re.compile(r"INDEX\s+(\d{1,2})\s+(\d{1,3}):(\d{1,2}):(\d{1,2})", re.IGNORECASE)
_TITLE = re.compile(r'TITLE\s+"?(.*?)"?', re.IGNORECASE)
_CODECS = {"BINARY": "pcm_s16le", "MOTOROLA": "pcm_s16be"}


@dataclass
class _Track:
    number: int
    is_audio: bool
    sector_size: int
    title: str = ""
    first: int | None = None  # the sector of its gap, or else of its start
    start: int | None = None


def parse(data: View, context: Context) -> Index:
    require(data.size <= _LARGEST_SHEET, "it is too large for a cue sheet")
    files = _read_sheet(decode_document(data.read(0, data.size), context.options.code_page))
    require(any(tracks for _, _, tracks in files), "it lists no track")
    sounds: list[Indexed] = []
    remarks: list[Remark] = []
    images = []
    for name, kind, tracks in files:
        image = _find(name, context.source, only_file=len(files) == 1)
        if image is None:
            message = f"it needs {name}, which is missing; put that file beside it"
            remarks.append(Remark("error", message))
            continue
        images.append(image)
        if kind in _CODECS:  # a WAVE or MP3 is found as the file that it is
            sounds += _audio_tracks(image, _CODECS[kind], tracks, remarks)
    return Index(sounds, data.size, remarks, follow=images)


def _read_sheet(text: str) -> list[tuple[str, str, list[_Track]]]:
    files: list[tuple[str, str, list[_Track]]] = []
    for line in text.split("\n"):
        line = line.strip()[:512]
        tracks = files[-1][2] if files else []
        if match := _FILE.fullmatch(line):
            files.append((match[1] or match[2] or "", match[3].upper(), []))
            require(len(files) <= 99, "it lists more than 99 files")
        elif match := _TRACK.match(line):
            size = int(match[3] or (2448 if match[2].upper() == "CDG" else 2352))
            tracks.append(_Track(int(match[1]), match[2].upper() == "AUDIO", size))
            require(len(tracks) <= 99, "it lists more than 99 tracks")
        elif tracks and (match := _INDEX.match(line)):
            number, minutes, seconds, sectors = map(int, match.groups())
            sector = (minutes * 60 + seconds) * 75 + sectors
            if tracks[-1].first is None:
                tracks[-1].first = sector
            if number == 1:
                tracks[-1].start = sector
        elif tracks and (match := _TITLE.fullmatch(line)):
            tracks[-1].title = match[1]
    return files


def _find(name: str, sheet: Source, only_file: bool) -> Source | None:
    image = sheet.folder.find(re.split(r"[\\/]", name)[-1])
    if image is None and only_file:  # the pair is often renamed without editing the sheet
        image = sheet.folder.find(sheet.stem + ".bin")
    return None if image is None or image.name == sheet.name else image


def _audio_tracks(
    image: Source, codec: str, tracks: list[_Track], remarks: list[Remark]
) -> list[Indexed]:
    sounds = []
    offset = sector = 0
    for track, following in zip(tracks, [*tracks[1:], None], strict=False):
        name = f"Track {track.number:02}"
        if track.start is None or track.start < sector:
            remarks.append(Remark("error", f"{name} has no usable INDEX 01; correct the sheet"))
            break
        offset += (track.start - sector) * track.sector_size
        sector = max(following.first or 0, track.start) if following else 0
        size = (sector - track.start) * track.sector_size if following else None
        stream = image.data.part(offset, size)
        offset += size or 0
        if not track.is_audio:
            continue
        if stream.size < 4:
            message = f"{name} lies past the end of {image.name}; make the image anew"
            remarks.append(Remark("error", message))
            continue
        tags = {"track": track.number, **({"label": track.title} if track.title else {})}
        extent = "truncated" if stream.size < (size or 0) else "exact"
        audio = headerless(stream, Encoding(codec, 2, 44100), name=name, tags=tags, extent=extent)
        sounds.append(Indexed(audio, image, (image.name,)))
    return sounds
