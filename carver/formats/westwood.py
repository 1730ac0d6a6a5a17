"""Westwood's AUD. Its header has no magic, but each of its chunks has one.

Command & Conquer, Red Alert and Kyrandia use it. vgmstream (github.com/vgmstream/vgmstream) reads
it in meta/ws_aud.c.
"""

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.codecs.catalog import stream_frames
from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.blocks import Block, Blocks
from carver.sources.recipes import restorable
from carver.sources.scattered import join
from carver.sources.view import View

_START = ("rate" / Int16ul * "samples a second", "size" / Int32ul * "bytes after the header")
_END = ("flags" / Int8ul * "1 stereo, 2 16-bit", "codec" / Int8ul * "1 Westwood's own, 99 IMA")
HEADER = Layout("AUD header", *_START, "decoded_size" / Int32ul * "not reliable", *_END)
OLD_HEADER = Layout("old AUD header", *_START, *_END)
CHUNK = Layout(
    "AUD chunk",
    "size" / Int16ul * "bytes",
    "decoded_size" / Int16ul * "bytes",
    "mark" / Bytes(4) * "AF DE 00 00",
)
_MARK = b"\xaf\xde\0\0"
_CODECS = {1: "westwood_snd1", 99: "adpcm_ima_ws"}


@reader()
def parse(data: View, context: Context) -> Audio:
    cursor = Cursor(data)
    header = cursor.read(HEADER if data.read(16, 4) == _MARK else OLD_HEADER)
    require(4000 <= header.rate <= 48000, f"its rate is {header.rate:,} Hz")
    require(header.flags <= 3 and header.codec in _CODECS, "its codec is unknown")
    end, chunks = cursor.position + header.size, []
    extent: Extent = "exact" if end <= data.size else "truncated"
    require(extent == "exact" or context.is_own_file, "it runs past the end")
    while cursor.position + CHUNK.size <= min(end, data.size):
        chunk = cursor.read(CHUNK)
        require(chunk.mark == _MARK, "a chunk has no mark")
        if cursor.position + chunk.size <= data.size:
            method = None if chunk.size == chunk.decoded_size else _expand
            chunks.append(Block(cursor.position, chunk.size, chunk.decoded_size, method))
        cursor.position += chunk.size
        limit_entries(len(chunks))
    require(chunks and (cursor.position == end or extent != "exact"), "its chunks do not add up")
    if header.codec == 1:
        encoding, payload = Encoding(_CODECS[1], 1, header.rate), Blocks(data, chunks).view()
        require(payload.size <= 64 * data.size, "its chunks declare more than they can hold")
    else:
        encoding = Encoding(_CODECS[99], 1 + header.flags % 2, header.rate)
        payload = join(data, [(each.offset, each.stored_size) for each in chunks])
    frames = stream_frames(encoding, payload.size)
    require(frames, "it holds less than one frame")
    return Audio(data.part(0, end), payload, encoding, frames, ".aud", extent)


@restorable
def _expand(stored: bytes, size: int) -> bytes:
    from carver.codecs import eight_bit

    return eight_bit.westwood(stored, size)
