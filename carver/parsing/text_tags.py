"""The titles and loop points that files carry as text: Vorbis comments, ID3, MP4 and RIFF.

Each reader gives pairs of a name and a value, and takes a damaged list as far as it goes.
"""

import re
from collections.abc import Iterable, Iterator

from carver.model import Tags
from carver.parsing.audio import loop_tags
from carver.parsing.mp4_boxes import boxes
from carver.sources.view import View
from carver.text import decode_name

Pairs = Iterable[tuple[str, str]]

MUSIC_TAGS = ("title", "artist", "album", "date", "genre", "track")
_LONGEST_VALUE = 1024
_MOST_ITEMS = 256
# Names are compared in lower case, and without what is no letter or digit.
_SPELLINGS = {
    "title": "title tit2 tt2 nam inam",
    "artist": "artist tpe1 tp1 art iart",
    "album": "album talb tal alb iprd",
    "date": "date year tdrc tyer tye day icrd",
    "genre": "genre tcon tco gen ignr",
    "track": "tracknumber track trck trk trkn itrk iprt",
    "start": "loopstart loopbegin looppoint loops loop um3streamlooppointstart xiphcueloopstart",
    "length": "looplength looplen",
    "end": "loopend loope xiphcueloopend",
    "comment": "comment cmt icmt comm",
}
_MEANINGS = {name: meaning for meaning, names in _SPELLINGS.items() for name in names.split()}
_LOOP_IN_TEXT = re.compile(r"(loop\w*) ?= ?([0-9:.]+)", re.IGNORECASE)
_TIME = re.compile(r"(?:(?:(\d{1,3}):)?(\d{1,4}):)?(\d{1,12}(?:\.\d{0,12})?)", re.ASCII)
_ID3_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")


def tags_of(pairs: Pairs, rate: int, frames: int | None) -> Tags:
    found: dict[str, str] = {}
    for name, value in pairs:
        meaning = _meaning(name)
        if meaning == "comment":
            for inner, place in _LOOP_IN_TEXT.findall(value):
                found.setdefault(_meaning(inner), place)
        elif meaning and (text := value.strip("\0 \r\n\t")[:_LONGEST_VALUE]):
            found.setdefault(meaning, text)
    if not found:
        return {}
    tags: dict[str, str | int] = {key: found[key] for key in MUSIC_TAGS[:-1] if key in found}
    if number := re.match(r"[0-9]{1,6}", found.get("track", "")):
        tags["track"] = int(number[0])
    start, length, end = (_frames(found.get(key, ""), rate) for key in ("start", "length", "end"))
    if start is not None or length or end:
        start = start or 0
        tags.update(loop_tags(start, start + length if length else end or frames or 0, frames))
    return tags


def _meaning(name: str) -> str:
    return _MEANINGS.get(re.sub("[^a-z0-9]", "", name.lower()), "")


def _frames(text: str, rate: int) -> int | None:
    """A whole number counts frames. One with a colon or a point is a time."""
    if not (match := _TIME.fullmatch(text)):
        return None
    if text.isdigit():
        return int(text)
    hours, minutes, seconds = (float(each or 0) for each in match.groups())
    return round(((hours * 60 + minutes) * 60 + seconds) * rate)


def vorbis_comments(raw: bytes) -> Iterator[tuple[str, str]]:
    """`raw` begins with the size of the encoder's name."""
    at = 4 + int.from_bytes(raw[:4], "little")
    count, at = int.from_bytes(raw[at : at + 4], "little"), at + 4
    for _ in range(min(count, _MOST_ITEMS)):
        size = int.from_bytes(raw[at : at + 4], "little")
        if at + 4 + size > len(raw):
            return
        name, _, value = raw[at + 4 : at + 4 + min(size, 4 * _LONGEST_VALUE)].partition(b"=")
        yield name.decode("latin-1"), decode_name(value, "cp1252")[0]
        at += 4 + size


def riff_info(chunk: View, code_page: str) -> Iterator[tuple[str, str]]:
    """`chunk` is the body of a LIST."""
    raw, at = chunk.read(0, 1 << 16), 4
    while raw.startswith(b"INFO") and at + 8 <= len(raw):
        size = int.from_bytes(raw[at + 4 : at + 8], "little")
        value = raw[at + 8 : at + 8 + size].partition(b"\0")[0]
        yield raw[at : at + 4].decode("latin-1"), decode_name(value, code_page)[0]
        at += 8 + size
        at += size % 2 and raw[at : at + 1] == b"\0"


def id3_frames(tag: View) -> Iterator[tuple[str, str]]:
    """`tag` is a whole ID3v2 tag."""
    header = tag.read(0, 14)
    if len(header) < 14 or not header.startswith(b"ID3"):
        return
    version, at = header[3], 10
    if version > 2 and header[5] & 0x40:  # an extended header follows
        at += _seven_bits(header[10:]) + (4 if version == 3 else 0)
    width, header_size = (3, 6) if version == 2 else (4, 10)
    for _ in range(_MOST_ITEMS):
        raw = tag.read(at, header_size)
        if len(raw) < header_size or not raw[:width].isalnum():
            return
        name, field = raw[:width].decode(), raw[width : 2 * width]
        size = _seven_bits(field) if version == 4 else int.from_bytes(field)
        if name.startswith(("T", "COM")):
            body = tag.read(at + header_size, min(size, 4 * _LONGEST_VALUE))
            if version == 4 and raw[9] & 1:  # it states its size once more
                body = body[4:]
            if header[5] & 0x80 or (version == 4 and raw[9] & 2):
                body = body.replace(b"\xff\0", b"\xff")
            yield from _id3_text(name, body)
        at += header_size + size


def _seven_bits(raw: bytes) -> int:
    return sum((byte & 127) << 7 * place for place, byte in enumerate(reversed(raw)))


def _id3_text(name: str, body: bytes) -> Iterator[tuple[str, str]]:
    if not body or body[0] >= len(_ID3_ENCODINGS):
        return
    start = 4 if name.startswith("COM") else 1  # a comment has its language first
    text = body[start:].decode(_ID3_ENCODINGS[body[0]], "replace").replace("\ufeff", "")
    first, _, rest = text.partition("\0")
    if name in ("TXXX", "TXX"):
        yield first, rest
    elif name.startswith("COM"):
        yield "comment", f"{first}={rest}" if first else rest
    else:
        yield name, first


def id3v1_fields(raw: bytes, code_page: str) -> Iterator[tuple[str, str]]:
    """`raw` is the last 128 bytes of a file."""
    if len(raw) != 128 or not raw.startswith(b"TAG"):
        return
    for name, at, size in (
        ("title", 3, 30),
        ("artist", 33, 30),
        ("album", 63, 30),
        ("date", 93, 4),
    ):
        yield name, decode_name(raw[at : at + size].partition(b"\0")[0], code_page)[0]
    if raw[126] and not raw[125]:
        yield "track", str(raw[126])


def mp4_items(movie: View) -> Iterator[tuple[str, str]]:
    """`movie` is the body of the moov box."""
    for kind in (b"udta", b"meta", b"ilst"):
        movie = next((body for type, body, _ in boxes(movie) if type == kind), movie.part(0, 0))
        if kind == b"meta" and movie.read(4, 4) != b"hdlr":
            movie = movie.part(4)  # past its version, which QuickTime leaves out
    at = 0
    for _ in range(_MOST_ITEMS):
        header = movie.read(at, 8)
        size, name = int.from_bytes(header[:4]), header[4:].decode("latin-1")
        if len(header) < 8 or size < 8:
            return
        item = movie.part(at + 8, size - 8)
        parts = {type: body.read(0, 4 * _LONGEST_VALUE) for type, body, _ in boxes(item)}
        value = parts.get(b"data", b"")[8:]
        if name == "trkn":
            yield name, str(int.from_bytes(value[2:4]))
        else:
            own_name = parts.get(b"name", b"")[4:].decode("latin-1")
            yield own_name or name, value.decode(errors="replace")
        at += size
