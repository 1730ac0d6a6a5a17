"""M4A: boxes within boxes, one of which describes the sound.

Phone games and Unity's WebGL builds use it. The tests compare it with FFmpeg.
"""

from collections.abc import Iterator

from construct import Bytes, Int16ub, Int32sb, Int32ub, Int64sb, Int64ub

from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import Rejected, require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, silent, unsupported
from carver.sources.view import View

BOX = Layout(
    "MP4 box",
    "size" / Int32ub * "bytes; 1 if a wider size follows",
    "type" / Bytes(4) * "what it holds",
)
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
_FOREIGN = "an MP4 with video, or with a codec other than AAC and ALAC"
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
    boxes = list(_boxes(data))
    end = boxes[-1][2] if boxes else 0
    if not (movie := next((body for type, body, _ in boxes if type == b"moov"), None)):
        require(
            data.read(8, 3) != b"M4A" and context.source.extension != ".m4a", "it has no moov box"
        )
        return silent(0)  # a picture, say
    tracks = [body for type, body, _ in _boxes(movie) if type == b"trak"]
    kinds = [_find(track, b"mdia", b"hdlr").read(8, 4) for track in tracks]
    if b"soun" not in kinds:
        return silent(min(end, data.size))
    track = tracks[kinds.index(b"soun")]
    entry = _find(track, b"mdia", b"minf", b"stbl", b"stsd").part(8)
    if b"vide" in kinds or entry.read(4, 4) not in _CODECS:
        return unsupported(min(end, data.size), _FOREIGN, "try FFmpeg")
    scale, length = _timing(_find(track, b"mdia", b"mdhd"))
    encoding = _encoding(entry, scale)._replace(container="mov")
    require_rate(encoding.sample_rate)
    require(encoding.channels and scale, "it declares no channels")
    frames = max(length - _skipped(track), 0) * encoding.sample_rate // scale
    stream = data.part(0, end)
    extent: Extent = "exact" if end <= data.size else "truncated"
    return Audio(stream, stream, encoding, frames or None, ".m4a", playable=True)._replace(
        extent=extent
    )


def _boxes(data: View) -> Iterator[tuple[bytes, View, int]]:
    position = 0
    for _ in range(1 << 16):
        if position + BOX.size > data.size or not (box := BOX.read(data, position)).type.isascii():
            return
        header, size = (
            (16, number_at(data, position + 8, Int64ub, "wide size"))
            if box.size == 1
            else (8, box.size)
        )
        size = size or data.size - position
        if size < header or not box.type.decode().isprintable():
            return
        yield box.type, data.part(position + header, size - header), position + size
        position += size


def _find(data: View, *path: bytes) -> View:
    for wanted in path:
        if (
            found := next((body for type, body, _ in _boxes(data) if type == wanted), None)
        ) is None:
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
