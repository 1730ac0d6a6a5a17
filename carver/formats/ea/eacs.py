"""EACS, the sound of EA's games before 1997: alone, in a bank without a magic, or as a stream.

The first Need for Speed uses all three. vgmstream (github.com/vgmstream/vgmstream) reads them in
src/meta/ea_1snh.c.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from construct import Bytes, Int8ul, Int32sl, Int32ul

from carver.codecs import catalog
from carver.formats.ea import chunks
from carver.model import Encoding
from carver.parsing import blockwise
from carver.parsing.audio import Audio, headerless, loop_tags
from carver.parsing.blockwise import Block, Blockwise
from carver.parsing.checks import RATES, Rejected, Unlike, require, require_decodable
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, bank
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "EACS header",
    "magic" / Bytes(4) * "EACS",
    "rate" / Int32ul * "samples a second",
    "width" / Int8ul * "bytes of a sample",
    "channels" / Int8ul * "channel count",
    "codec" / Int8ul * "0 PCM, 1 µ-law, 2 IMA",
    "kind" / Int8ul * "ignored",
    "frames" / Int32sl * "samples a channel",
    "loop_start" / Int32sl * "first frame of the loop",
    "loop_length" / Int32sl * "0 for no loop",
    "offset" / Int32ul * "of the audio, in the file",
    "spare" / Int32ul * "ignored",
)
_SLOTS, _BEFORE_HEADER = 128, 40
_IMA = "adpcm_ima_apc"


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Audio | Index:
    magic = data.read(0, 4)
    if magic == b"1SNh":
        return _stream(data)
    if magic == b"EACS":
        audio = _sound(data, 0)
        return audio._replace(
            stream=data.part(0, blockwise.end_of(audio._replace(stream=data))), extension=".eas"
        )
    return _bank(data, context)


def _bank(data: View, context: Context) -> Index:
    places = [at + _BEFORE_HEADER for at in array_at(data, 0, Int32ul, _SLOTS, "slots") if at]
    if not places or min(places) < 4 * _SLOTS or data.read(min(places), 4) != b"EACS":
        raise Unlike("its first slot leads to no EACS header")
    audios, remarks = [], []
    for at in dict.fromkeys(places):
        try:
            audios.append(_sound(data, at))
        except Rejected as reason:
            remarks.append(Code.SOUND_LEFT_OUT(f"the sound at {at:,}", str(reason)))
    return bank(data, context, audios, data.size, remarks)


def _read_header(data: View, at: int) -> tuple[Any, Encoding]:
    header = HEADER.read(data, at)
    is_big = header.rate not in RATES
    if is_big:
        header = HEADER.big_endian.read(data, at)
    require(header.magic == b"EACS" and header.codec < 3, "it has no EACS header of a known codec")
    linear = "pcm_s8" if header.width == 1 else "pcm_s16be" if is_big else "pcm_s16le"
    encoding = Encoding((linear, "pcm_mulaw", _IMA)[header.codec], header.channels, header.rate)
    require_decodable(encoding)
    return header, encoding


def _with_loop(audio: Audio, header: Any) -> Audio:
    end = header.loop_start + header.loop_length
    return audio._replace(tags=loop_tags(header.loop_start, end, audio.frames))


def _sound(data: View, at: int) -> Audio:
    header, encoding = _read_header(data, at)
    size = catalog.stream_size(encoding, max(header.frames, 0))
    audio = headerless(data.part(header.offset or HEADER.size, size), encoding)
    require(audio.frames, "it holds no audio")
    audio = _with_loop(audio._replace(frames=min(header.frames, audio.frames or 0)), header)
    return audio._replace(extent="truncated") if audio.stream.size < size else audio


@dataclass(frozen=True)
class _Blocks(Blockwise):
    def bodies(self, data: View) -> Iterator[tuple[bytes, View]]:
        for tag, body in chunks.walk(data):
            yield tag, body.part(HEADER.size) if tag == b"1SNh" else body

    def state_size(self, body: View, encoding: Encoding) -> int:
        """Most IMA blocks begin with their count and the decoder's state. The count shows it."""
        size = 4 + 8 * encoding.channels
        if encoding.codec != _IMA or body.size < size:
            return 0
        count = int.from_bytes(body.read(0, 4), "little")
        return size if 0 <= body.size - size - count * encoding.channels // 2 <= 4 else 0

    def frames_in(self, body: View, encoding: Encoding) -> int:
        if self.state_size(body, encoding):
            return int.from_bytes(body.read(0, 4), "little")
        return catalog.frame_count(encoding, body.size)

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        for tag, body in self.bodies(payload):
            if tag not in (b"1SNh", b"1SNd"):
                continue
            skip, restart = self.state_size(body, encoding), None
            if skip:
                values = array_at(body, 4, Int32sl, 2 * encoding.channels, "decoder's state")
                rows = [16 * min(max(index, 0), 88) for index in values[: encoding.channels]]
                samples = [min(max(each, -32768), 32767) for each in values[encoding.channels :]]
                restart = encoding._replace(start=(samples[0], samples[-1], rows[0], rows[-1]))
            yield Block([body.read(skip, body.size)], self.frames_in(body, encoding), restart)


def _stream(data: View) -> Audio:
    header, encoding = _read_header(data, chunks.CHUNK.size)
    layout, frames, end, has_end = _Blocks(), 0, 0, False
    for tag, body in layout.bodies(data):
        if has_end := tag == b"1SNh" and bool(end):
            break
        end = chunks.end_in(data, body)
        if tag in (b"1SNh", b"1SNd"):
            frames += layout.frames_in(body, encoding)
        elif has_end := tag == b"1SNe":
            break
    stream = data.part(0, end)
    audio = blockwise.described(stream, stream, encoding, frames, frames, layout)
    audio = _with_loop(audio._replace(extension=".sng"), header)
    is_whole = has_end or (end == data.size and 0 < header.frames <= frames)
    return audio if is_whole else blockwise.cut_short(audio)
