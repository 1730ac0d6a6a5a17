"""MIDI, and the MUS and XMI that games made of it.

MIDI is the music of most PC games of the 1990s. Doom uses MUS, and games with the Miles Sound
System use XMI. They are only measured and copied.
"""

import re

from construct import Bytes, Int16ub, Int16ul

from carver.formats.sequenced.copying import music
from carver.parsing.audio import Audio
from carver.parsing.checks import Empty, require
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

MIDI = Layout(
    "MIDI header",
    "magic" / Bytes(8) * "MThd and 6",
    "format" / Int16ub * "0 to 2",
    "tracks" / Int16ub * "how many",
    "division" / Int16ub * "ticks in a beat",
)
MUS = Layout(
    "MUS header",
    "magic" / Bytes(4) * "MUS",
    "size" / Int16ul * "bytes of the score",
    "start" / Int16ul * "where the score begins",
    "channels" / Int16ul * "primary ones",
    "secondary" / Int16ul * "ignored",
    "instruments" / Int16ul * "in the list that follows",
)
_RMID_HEADER = 20
_NOTE_ON = re.compile(rb"[\x00-\x7f][\x90-\x9f][\x00-\x7f]{2}")


@reader()
def midi(data: View, context: Context) -> Audio:
    if data.read(0, 4) == b"RIFF":
        title = _title(data.read(_RMID_HEADER + MIDI.size + CHUNK.size, 1024))
        return music(data, context, "midi", ".rmi", CHUNK.read(data).size + 8, title)
    header = MIDI.read(data)
    require(header.format <= 2 and header.tracks and header.division, "its header is impossible")
    require(data.read(MIDI.size, 4) == b"MTrk", "no track follows its header")
    position, left = MIDI.size, header.tracks
    while left and position + CHUNK.size <= data.size:
        chunk = CHUNK.big_endian.read(data, position)
        if not chunk.id.isalnum() or chunk.id == b"MThd":
            break
        position, left = position + CHUNK.size + chunk.size, left - (chunk.id == b"MTrk")
    if not context.is_own_file and not _NOTE_ON.search(
        data.read(MIDI.size, min(position, 1 << 20) - MIDI.size)
    ):
        raise Empty("it has no notes")  # programs that write MIDI carry such a header
    audio = music(
        data, context, "midi", ".mid", position, _title(data.read(MIDI.size + CHUNK.size, 1024))
    )
    if not left or audio.warnings:
        return audio
    return audio._replace(extent="estimated", warnings=("It has fewer tracks than it declares.",))


def _title(track: bytes) -> bytes:
    """Among the events that open the first track; later tracks name their instruments."""
    at = 0
    while track.startswith(b"\0\xff", at) and at + 4 < len(track):
        kind, size, at = track[at + 2], track[at + 3], at + 4
        if size & 128:
            size, at = (size & 127) << 7 | track[at], at + 1
        if kind == 3:
            return track[at : at + size]
        at += size
    return b""


@reader()
def mus(data: View, context: Context) -> Audio:
    header = MUS.read(data)
    is_laid_out = header.size and header.start >= 16 + 2 * header.instruments
    require(is_laid_out and header.channels <= 16, "its header is impossible")
    return music(data, context, "mus", ".mus", header.start + header.size)


@reader()
def xmi(data: View, context: Context) -> Audio:
    """A directory and then the songs, or either kind of song alone."""
    first = CHUNK.big_endian.read(data)
    end = CHUNK.size + first.size
    if data.read(8, 4) == b"XDIR":
        songs = CHUNK.big_endian.read(data, end := end + end % 2)
        require(songs.id == b"CAT ", "no songs follow its directory")
        end += CHUNK.size + songs.size
    else:
        require(data.read(12, 4) in (b"FORM", b"TIMB", b"EVNT", b"RBRN"), "no song follows")
    return music(data, context, "xmi", ".xmi", end)
