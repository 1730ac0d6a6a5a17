"""CRI's USM movie: a run of chunks, of which those of one track join into an ADX or HCA file.

Most Japanese games since 2008 have their cutscenes in it. FFmpeg reads it in
libavformat/usmdec.c.
"""

from construct import Bytes, Int8ub, Int16ub, Int32ub

from carver.formats.cri import adx, hca, usm_mask
from carver.parsing.audio import Audio
from carver.parsing.checks import Damaged, limit_entries, require
from carver.parsing.context import Context, Placement
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank, silent
from carver.problems import Code, Remark
from carver.sources.keys import why_locked
from carver.sources.scattered import join
from carver.sources.view import View

CHUNK = Layout(
    "USM chunk",
    "tag" / Bytes(4) * "CRID first; @SFA is sound and @SFV pictures",
    "size" / Int32ub * "bytes after this field",
    "unused" / Int8ub * "0",
    "offset" / Int8ub * "of the payload, counted from byte 8",
    "padding" / Int16ub * "bytes after the payload",
    "track" / Int8ub * "among those with this tag",
    "reserved" / Bytes(2) * "ignored",
    "type" / Int8ub * "0 in the low two bits for data; others describe the track",
)
_Ranges = list[tuple[int, int]]


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    first = CHUNK.read(data)
    require(first.tag == b"CRID" and data.read(8 + first.offset, 4) == b"@UTF", "it has no table")
    tracks, end = _walk(data)
    if not tracks:
        if end > data.size or b"@SFA" in data.read(0, min(8 + first.size, 1 << 16)):
            raise Damaged("it ends before its sound")
        return silent(end)
    audios, remarks = [], []
    for _, ranges in sorted(tracks.items()):
        found = _track(data, ranges, context)
        if isinstance(found, Audio):
            audios.append(found)
        elif found not in remarks:
            remarks.append(found)
    return bank(data, context, audios, end, remarks)


def _walk(data: View) -> tuple[dict[int, _Ranges], int]:
    """The payloads of each soundtrack, and where the movie ends."""
    tracks: dict[int, _Ranges] = {}
    position = 0
    while position + CHUNK.size <= data.size:
        chunk = CHUNK.read(data, position)
        is_chunk = chunk.tag.startswith(b"@") and chunk.tag[1:].isalpha() and chunk.tag != b"@UTF"
        if (position and not is_chunk) or chunk.size < chunk.offset + chunk.padding:
            break
        start = position + 8 + chunk.offset
        size = min(chunk.size - chunk.offset - chunk.padding, data.size - start)
        if chunk.tag == b"@SFA" and not chunk.type & 3 and size > 0:
            tracks.setdefault(chunk.track, []).append((start, size))
            limit_entries(len(tracks[chunk.track]))
        position += 8 + chunk.size
    return tracks, position


def _track(data: View, ranges: _Ranges, context: Context) -> Audio | Remark:
    whole, own = join(data, ranges), context._replace(placement=Placement.OWN_FILE)
    magic = bytes(byte & 127 for byte in whole.read(0, 4))
    if magic != b"HCA\0" and whole.read(0, 2) != b"\x80\0":
        return Code.NO_DECODER("a soundtrack that is neither ADX nor HCA", "try vgmstream")
    found = (hca if magic == b"HCA\0" else adx).parse.parse(whole, own)
    if isinstance(found, Audio) and found.payload and usm_mask.is_masked(found):
        plain = usm_mask.unmasked(whole, [size for _, size in ranges], found, context)
        if plain is None:
            return Code.LOCKED("its sound is", why_locked(context.options.keys))
        found = adx.parse.parse(plain, own)
    if isinstance(found, Opaque):
        assert found.reason
        return found.reason
    assert isinstance(found, Audio)
    return found
