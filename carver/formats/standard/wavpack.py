"""WavPack: a chain of blocks. The first keeps the original's WAV header, which is no sound.

Teeworlds uses it. The tests compare it with FFmpeg.
"""

from typing import Any

from construct import Bytes, Int16ul, Int32ul

from carver.model import Encoding, Extent
from carver.parsing.audio import Audio, undecodable
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.file_tags import after_trailers
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

_MONO, _FLOAT, _FIRST_OF_SET, _DSD = 4, 0x80, 0x800, 1 << 31
_UNKNOWN = 0xFFFFFFFF
_RATE_ITEM = 0x27
_RATES = (6000, 8000, 9600, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000)
_HIGH_RATES = (88200, 96000, 192000)
_NO_COUNT = "The header counts no frames, so the sound is taken to end where its blocks do."

BLOCK = Layout(
    "WavPack block",
    "magic" / Bytes(4) * "wvpk",
    "size" / Int32ul * "bytes after this field",
    "version" / Int16ul * "0x402 to 0x410",
    "high_bits" / Bytes(2) * "of the next two counts",
    "total" / Int32ul * "frames in the file",
    "first" / Int32ul * "this block's first frame",
    "frames" / Int32ul * "in this block",
    "flags" / Int32ul * "width, mono, place in a channel set, and rate",
    "crc" / Int32ul * "of the samples",
)


@reader()
def parse(data: View, context: Context) -> Audio:
    position = frames = channels = sets = 0
    opening: Any = None
    total, rate = _UNKNOWN, 0
    while block := _block(data, position):
        if block.frames and block.flags & _FIRST_OF_SET:
            if sets and not block.first:
                break  # the next file
            sets, frames = sets + 1, frames + block.frames
        if not position or (block.frames and not opening and not block.first):
            total = block.total
        if block.frames and sets == 1:
            opening, channels = opening or block, channels + (1 if block.flags & _MONO else 2)
            rate = rate or _rate(block, data.part(position, block.size + 8))
        position += block.size + 8
    require(opening, "no whole block of audio begins it")
    require_rate(rate)
    is_counted = 0 < total < _UNKNOWN
    extent: Extent = "exact" if is_counted or position == data.size else "estimated"
    bits = 32 if opening.flags & _FLOAT else 8 + 8 * (opening.flags & 3)
    audio = Audio(
        data.part(0, after_trailers(data, position)),
        data.part(0, position),
        Encoding("wavpack", channels, rate, bits=bits),
        frames,
        ".wv",
        "truncated" if is_counted and frames < total else extent,
        warnings=() if extent == "exact" else (_NO_COUNT,),
    )
    return undecodable(audio, "carver has no decoder for DSD") if opening.flags & _DSD else audio


def _block(data: View, at: int) -> Any:
    if at + BLOCK.size > data.size:
        return None
    block = BLOCK.read(data, at)
    is_valid = block.magic == b"wvpk" and 0x402 <= block.version <= 0x410 and not block.size % 2
    return block if is_valid and 24 <= block.size <= min(1 << 20, data.size - at - 8) else None


def _rate(header: Any, block: View) -> int:
    if (code := header.flags >> 23 & 15) < 15:
        return int((*_RATES, *_HIGH_RATES)[code])
    at = BLOCK.size
    while len(item := block.read(at, 8)) >= 4:
        width = 3 if item[0] & 0x80 else 1
        if item[0] & 0x3F == _RATE_ITEM:
            return int.from_bytes(item[1 + width : 4 + width], "little")
        at += 1 + width + 2 * int.from_bytes(item[1 : 1 + width], "little")
    return 0
