"""SNR, SNS and SPS, the sound of EA's games from about 2006 on. They have no magic.

An .snr is a header, with its blocks after it or in the .sns beside it. An .sps has both. vgmstream
(github.com/vgmstream/vgmstream) reads them in src/meta/ea_eaac.c.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from construct import Int32ub

from carver.codecs.catalog import CODECS
from carver.model import Encoding
from carver.parsing import blockwise
from carver.parsing.audio import Audio, lacking_codec, loop_tags
from carver.parsing.blockwise import Block, Blockwise
from carver.parsing.checks import RATES, Damaged, Unlike
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed, Opaque, no_decoder
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "SNR header",
    "format" / Int32ub * "version (4 bits), codec (4), channels less one (6), rate (18)",
    "length" / Int32ub * "where the blocks are (2 bits), whether it loops (1), frames (29)",
)
BLOCK = Layout(
    "SNS block",
    "kind_and_size" / Int32ub * "a byte for its kind, and its size with this header",
    "frames" / Int32ub * "samples a channel",
)
_CODECS = (
    *("", "", "pcm_s16be", "xma", "adpcm_ea_xas", "ea_layer3", "ea_layer3", "ea_layer3"),
    *("ea_dsp", "speex", "ea_atrac9", "ea_mp3", "ea_opus", "ea_atrac9", "ea_opus", "ea_opus"),
)
_IN_MEMORY, _STREAMED = 0, 1
_SPS_HEADER, _SPS_END = 0x48, 0x45
_DATA_KINDS = (0, 0x80, 0x44)


@dataclass(frozen=True)
class _Blocks(Blockwise):
    def places(self, body: View) -> Iterator[tuple[int, int, int]]:
        """Each whole block's start, end and frames."""
        position = 0
        while position + BLOCK.size <= body.size:
            block = BLOCK.read(body, position)
            kind, size = divmod(block.kind_and_size, 1 << 24)
            if kind not in _DATA_KINDS or not BLOCK.size <= size <= body.size - position:
                return
            yield position + BLOCK.size, position + size, block.frames
            position += size

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        for start, end, count in self.places(payload):
            yield Block([payload.read(start, end - start)], count)


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Audio | Index | Opaque:
    source, is_sps = context.source, data.read(0, 1) == bytes([_SPS_HEADER])
    header_at = 4 if is_sps else 0
    if data.size < header_at + HEADER.size:
        raise Unlike("it is too short")
    header = HEADER.read(data, header_at)
    channels, rate = (header.format >> 18 & 63) + 1, header.format & 0x3FFFF
    encoding = Encoding(_CODECS[header.format >> 24 & 15], channels, rate)
    kind, loops, frames = header.length >> 30, header.length >> 29 & 1, header.length % (1 << 29)
    is_usual = header.format >> 28 == is_sps and encoding.codec and rate in RATES
    if not (is_usual and channels <= 16 and kind < 3 and frames):
        raise Unlike("its header is not that of an SNR")
    loop_start = (
        number_at(data, header_at + HEADER.size, Int32ub, "loop start") if loops else frames
    )
    holder, start = source, header_at + HEADER.size + 4 * loops
    if is_sps:
        start = number_at(data, 0, Int32ub, "kind and size of the header") & 0xFFFFFF
    elif kind != _IN_MEMORY:
        if not (other := source.folder.find(f"{source.stem}.sns")):
            if data.size > 32:
                raise Unlike("it has no .sns beside it")
            return Opaque("incomplete", data.size, Code.PART_ELSEWHERE("its sound is", "an .sns"))
        if kind != _STREAMED:
            return no_decoder(data.size, "an SNR that is partly in memory and partly streamed")
        holder, start = other, 0
    whole = data if holder is source else holder.data
    audio = _audio(whole, start, encoding, frames, context)
    extension = ".sps" if is_sps else ".snr" if holder is source else ".sns"
    audio = audio._replace(extension=extension, tags=loop_tags(loop_start, frames, audio.frames))
    if holder is source:
        return audio
    return Index([Indexed(audio._replace(name=source.stem), holder, ())], data.size)


def _audio(data: View, start: int, encoding: Encoding, frames: int, context: Context) -> Audio:
    layout, present, end = _Blocks(), 0, 0
    for _, block_end, count in layout.places(data.part(start)):
        present, end = present + count, start + block_end
        if present >= frames:
            break
    is_named = context.source.extension in (".snr", ".sps")
    if not present and is_named and data.read(start, 1) in (b"", b"\0", b"\x80", b"\x44"):
        raise Damaged("it ends before its first whole block")
    if not present or present > frames + 4608 or (present < frames and not is_named):
        raise Unlike("its blocks do not add up to its length")
    has_end_mark = data.read(end, 4) == bytes([_SPS_END, 0, 0, 4])
    stream = data if context.is_own_file else data.part(0, end + 4 * has_end_mark)
    if encoding.codec not in CODECS:
        audio = lacking_codec(Audio(stream, None, encoding, min(frames, present), ""))
        return audio if present >= frames else blockwise.cut_short(audio)
    return blockwise.described(
        stream, data.part(start, end - start), encoding, frames, present, layout
    )
