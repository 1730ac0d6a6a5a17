"""M4A: boxes within boxes, one of which describes the sound.

Phone games and Unity's WebGL builds use it. The tests compare it with FFmpeg.
"""

from construct import Bytes, Int16ub, Int32sb, Int32ub, Int64sb, Int64ub

from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import Rejected, Unlike, require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.mp4_boxes import boxes, end_of_file
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, silent
from carver.parsing.text_tags import mp4_items, tags_of
from carver.sources.view import View

AAC_RATES = (
    96000,
    88200,
    64000,
    48000,
    44100,
    32000,
    24000,
    22050,
    16000,
    12000,
    11025,
    8000,
    7350,
)
_CODECS = {b"mp4a": "aac", b"alac": "alac"}
SOUND_ENTRY = Layout(
    "MP4 sound entry",
    "start" / Bytes(24) * "size, codec and version",
    "channels" / Int16ub * "channel count",
    "bits" / Int16ub * "of a sample",
    "reserved" / Bytes(4) * "ignored",
    "rate" / Int16ub * "samples a second",
)


@reader()
def parse(data: View, context: Context) -> Audio | Opaque:
    end = end_of_file(data)
    require(end <= data.size or not context.in_blob, "it runs past the end")
    if not (movie := next((body for type, body, _ in boxes(data) if type == b"moov"), None)):
        is_named = data.read(8, 3) == b"M4A" or context.source.extension == ".m4a"
        if end > data.size and not is_named:
            raise Unlike("it is a movie that is cut short")
        require(not (context.in_blob or is_named), "it has no moov box")
        return silent(0)  # a picture, say
    tracks = [body for type, body, _ in boxes(movie) if type == b"trak"]
    kinds = [_find(track, b"mdia", b"hdlr").read(8, 4) for track in tracks]
    if b"soun" not in kinds:
        if end > data.size:
            require(context.source.extension != ".m4a", "it ends before its sound track")
            raise Unlike("it is a movie that is cut short")
        return silent(min(end, data.size))
    track = tracks[kinds.index(b"soun")]
    entry = _find(track, b"mdia", b"minf", b"stbl", b"stsd").part(8)
    is_plain = entry.read(4, 4) in _CODECS and data.read(8, 2) != b"qt"
    if b"vide" in kinds or kinds.count(b"soun") > 1 or not is_plain:
        raise Unlike("it is a movie, or has a codec other than AAC and ALAC")
    scale, length = _timing(_find(track, b"mdia", b"mdhd"))
    encoding = _encoding(entry, scale)._replace(container="mov")
    require_rate(encoding.sample_rate)
    require(encoding.channels and scale, "it declares no channels")
    frames = max(length - _skipped(track), 0) * encoding.sample_rate // scale
    stream = data.part(0, end)
    extent: Extent = "exact" if end <= data.size else "truncated"
    tags = tags_of(mp4_items(movie), encoding.sample_rate, frames)
    return Audio(stream, stream, encoding, frames or None, ".m4a", extent, tags=tags, playable=True)


def _find(data: View, *path: bytes) -> View:
    for wanted in path:
        if (found := next((body for type, body, _ in boxes(data) if type == wanted), None)) is None:
            raise Rejected(f"it has no {wanted.decode()} box")
        data = found
    return data


def _timing(header: View) -> tuple[int, int]:
    is_wide = header.read(0, 1) == b"\1"
    cursor = Cursor(header, 20 if is_wide else 12)
    scale = cursor.number(Int32ub, "time scale")
    return scale, cursor.number(Int64ub if is_wide else Int32ub, "length")


def _skipped(track: View) -> int:
    """The encoder's delay, which an edit list leaves out."""
    try:
        edits = _find(track, b"edts", b"elst")
        at, kind = (16, Int64sb) if edits.read(0, 1) == b"\1" else (12, Int32sb)
        return max(number_at(edits, at, kind, "first frame played"), 0)
    except Rejected:
        return 0


def _encoding(entry: View, scale: int) -> Encoding:
    codec = _CODECS[entry.read(4, 4)]
    _, channels, bits, _, rate = SOUND_ENTRY.read(entry)
    raw = entry.read(0, 256)
    if codec == "alac":
        return Encoding(codec, channels, rate or scale, bits=bits)
    # The entry often says stereo regardless, and the decoder's own configuration knows better.
    at = raw.find(b"\5", raw.find(b"esds") + 28) + 1
    config = raw[at:].lstrip(b"\x80")[1:3] if at else b""
    if len(config) == 2 and config[0] >> 3 == 2 and 1 <= (own := config[1] >> 3 & 15) <= 7:
        channels = 8 if own == 7 else own
    return Encoding(codec, channels, rate or scale)
