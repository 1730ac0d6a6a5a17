"""Ogg with several streams, such as Theora beside Vorbis, or with another codec such as Speex.

Godot, Ren'Py and many open games use it for movies. RFC 3533 defines it. The pages of one stream
make an Ogg file by themselves, so Vorbis and Opus come out as they are stored.
"""

from contextlib import suppress

from carver.decode.tracks import read_tracks
from carver.formats.standard import ogg
from carver.parsing.audio import Audio
from carver.parsing.checks import Empty, require
from carver.parsing.context import Context
from carver.parsing.ogg_pages import FIRST, LAST, is_intact, page_at, pages
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank, silent
from carver.sources.scattered import join
from carver.sources.view import View

_PLAIN = (b"\1vorbis", b"OpusHead")
_OTHER_SOUND = (b"\x7fFLAC", b"fLaC", b"Speex   ", b"\1audio", b"PCM     ", b"CELT    ")
_HEADERS_SEARCHED = 1 << 12
_LANGUAGE = b"language="

_Ranges = list[tuple[int, int]]


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Audio | Index | Opaque:
    first = page_at(data, 0)
    require(first and first.header.flags & FIRST, "this is not the first page of a stream")
    require(first and is_intact(data, first), "the first page's checksum is wrong")
    streams, end = _streams(data)
    require(len(streams) > 1 or not streams[0][0].startswith(_PLAIN), "it is a plain Ogg")
    whole, is_cut = data.part(0, end), data.read(end, 4) == b"OggS" and not page_at(data, end)
    audios = []
    if any(head.startswith(_OTHER_SOUND) for head, _ in streams):
        audios = [each for each in read_tracks(whole, "ogg", ".ogg").audios if each.encoding.codec]
    else:
        for head, ranges in streams:
            if head.startswith(_PLAIN):
                with suppress(Empty):
                    audios.append(_with_language(ogg.parse.parse(join(data, ranges), context)))
    if is_cut:
        audios = [each._replace(extent="truncated") for each in audios]
    if len(audios) == 1:
        return audios[0]._replace(span=end)
    return bank(data, context, audios, end) if audios else silent(end)


def _streams(data: View) -> tuple[list[tuple[bytes, _Ranges]], int]:
    """The first bytes and the pages of each stream, and the end of the last page."""
    streams: dict[int, tuple[bytes, _Ranges]] = {}
    running, is_opening, end = set(), True, 0
    for page in pages(data):
        serial, flags = page.header.serial, page.header.flags
        if flags & FIRST and is_opening and serial not in streams:
            streams[serial] = data.read(page.body, 8), []
            running.add(serial)
        elif flags & FIRST or serial not in running:
            break  # another file
        is_opening, end = bool(flags & FIRST), page.end
        streams[serial][1].append((page.start, page.end - page.start))
        if flags & LAST:
            running.discard(serial)
    return list(streams.values()), end


def _with_language(audio: object) -> Audio:
    assert isinstance(audio, Audio)
    raw = audio.stream.read(0, _HEADERS_SEARCHED)
    if (at := raw.lower().find(_LANGUAGE)) < 4:
        return audio
    size = int.from_bytes(raw[at - 4 : at], "little")
    language = raw[at + len(_LANGUAGE) : at + min(size, 64)].decode(errors="replace")
    return audio._replace(tags={**audio.tags, "language": language}) if language else audio
