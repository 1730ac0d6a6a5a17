"""Movies and sounds that FFmpeg reads. An entry names the demuxer, and this adapter does the rest.

The magics come from the probes in FFmpeg's libavformat (ffmpeg.org). FFmpeg does not say where a
file ends, so that is read here from the few headers that state it.
"""

from collections.abc import Callable
from functools import cache, partial

from construct import Bytes, Int32ub, Int32ul, Int64ul

from carver.decode.tracks import read_tracks
from carver.parsing import mp4_boxes
from carver.parsing.audio import Audio
from carver.parsing.checks import Damaged, Unlike, require
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import Reader
from carver.parsing.results import Index, Opaque, bank, no_decoder, silent
from carver.sources.view import View

CHUNK = Layout(
    "outer chunk",
    "magic" / Bytes(4) * "the kind of chunk",
    "size" / Int32ul * "bytes after this field",
)
_MPEG_PACK, _MPEG_LOOK = b"\0\0\1\xba", 1 << 16
_SEGMENT = b"\x18\x53\x80\x67"
_ASF_FILE = b"\xa1\xdc\xab\x8c\x47\xa9\xcf\x11"
# Lossless formats keep a copy of the WAV header that they were made from, which is no sound.
_HEADER_ROOM = 4096
_LIST_ALL_PACKETS = ("ape", "tta", "mov")
_ENDS_EARLY = "it ends before any sound can be read"
_NO_END = "The format gives no size, so it is taken to run up to the next sound or the end."


@cache
def reader_for(demuxer: str, extension: str) -> Reader:
    parse = partial(_parse, demuxer, extension)
    return Reader(parse, fits=_WITHOUT_MAGIC.get(demuxer), shares_extension=True)


def _parse(demuxer: str, extension: str, data: View, context: Context) -> Audio | Index | Opaque:
    if demuxer == "mpeg":
        head = data.read(0, _MPEG_LOOK)
        if _MPEG_PACK not in head:
            raise Unlike("it has no MPEG pack header")
        if b"SShd" in head:
            return no_decoder(data.size, "the sound of a PlayStation 2 movie")
    stated = _STATED_SIZES[demuxer](data) if demuxer in _STATED_SIZES else 0
    require(stated <= data.size or not context.in_blob, "it runs past the end")
    if context.is_own_file and context.source.extension:
        extension = context.source.extension
    whole = data.part(0, stated) if stated and not context.is_own_file else data
    try:
        tracks = read_tracks(whole, demuxer, extension)
    except Unlike as reason:
        if stated > data.size and context.is_own_file:
            raise Damaged(_ENDS_EARLY) from reason
        raise
    if demuxer in _LIST_ALL_PACKETS:
        # The last packet's size is rounded up to whole words.
        stated = max(stated, tracks.indexed_end - 3)
    audios = [each for each in tracks.audios if each.payload or each.remark]
    if not audios:
        if stated > data.size:
            raise Damaged(_ENDS_EARLY)
        if tracks.audios:
            raise Unlike("FFmpeg finds no packet of its sound")
        return silent(whole.size if stated or context.is_own_file else 0)
    if stated > data.size or context.source.cut_short:
        share = min(data.size / max(stated, 1), 1)
        audios = [
            each._replace(extent="truncated", frames=int((each.frames or 0) * share) or None)
            for each in audios
        ]
    sure = None
    if not context.is_own_file and demuxer not in _STATED_SIZES:
        sure = min(max(stated, _HEADER_ROOM), whole.size)
        if context.in_blob:
            audios = [each._replace(warnings=(*each.warnings, _NO_END)) for each in audios]
    if len(audios) == 1:
        return audios[0]._replace(sure=sure)
    return bank(whole, context, audios, whole.size)._replace(sure=sure)


def _riff_size(data: View) -> int:
    """A long AVI goes on in further chunks. A recording may have left the size open."""
    end = CHUNK.read(data).size + CHUNK.size
    while data.read(end, 4) == b"RIFF" and data.read(end + 8, 4) == b"AVIX":
        end += CHUNK.read(data, end).size + CHUNK.size
    return int(end) if 64 < end < 0xFFFFFFFF or data.size > 0xFFFFFFFF else 0


def _iff_size(data: View) -> int:
    return int(CHUNK.big_endian.read(data).size + CHUNK.size)


def _matroska_size(data: View) -> int:
    """The header, and then one segment. A live recording gives the segment no size."""
    start = _after_element(data, 0)
    return _after_element(data, start) if start and data.read(start, 4) == _SEGMENT else 0


def _after_element(data: View, start: int) -> int:
    raw = data.read(start + 4, 8)
    width = 9 - raw[0].bit_length() if raw else 9
    unknown = (1 << 7 * width) - 1
    size = int.from_bytes(raw[:width], "big") & unknown
    return 0 if width > len(raw) or size == unknown else start + 4 + width + size


def _asf_size(data: View) -> int:
    at = data.read(0, 1 << 16).find(_ASF_FILE)
    return number_at(data, at + 40, Int64ul, "file size") if at >= 0 else 0


def _film_size(data: View) -> int:
    """The header ends with the table of samples, whose last row is the last in the file."""
    header_size = number_at(data, 4, Int32ub, "header size")
    offset, size = (number_at(data, header_size - at, Int32ub, "last sample") for at in (16, 12))
    return header_size + offset + size


_STATED_SIZES: dict[str, Callable[[View], int]] = {
    "avi": _riff_size,
    "4xm": _riff_size,
    "wsvqa": _iff_size,
    "smush": _iff_size,
    "matroska": _matroska_size,
    "asf": _asf_size,
    "mov": mp4_boxes.end_of_file,
    "film_cpk": _film_size,
}


# These demuxers would make noise of any file with their extension, so its start is tested first.
_WITHOUT_MAGIC: dict[str, Callable[[bytes], bool]] = {
    # Each frame of 32 bytes begins with the same two bytes twice.
    "adp": lambda head: any(head) and (head[::32], head[1::32]) == (head[2::32], head[3::32]),
    "bmv": lambda head: len(head) > 4 and head[3] < 16 and 0 in head,
    "sga": lambda head: head[:1] >= b"\x81" and 0 in head,
}
