"""BNKl, EA's bank of short sounds from 1997 on. It has no names.

Need for Speed keeps each car's sounds in one. vgmstream (github.com/vgmstream/vgmstream) reads it
in src/meta/ea_schl.c.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.codecs import catalog
from carver.formats.ea import tags
from carver.model import Encoding
from carver.parsing import blockwise
from carver.parsing.audio import Audio, headerless, lacking_codec, trimmed
from carver.parsing.blockwise import Block, Blockwise, one_channel
from carver.parsing.checks import Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, bank
from carver.problems import Code
from carver.sources.view import View

HEADER = Layout(
    "BNK header",
    "magic" / Bytes(4) * "BNKl, or BNKb for big-endian",
    "version" / Int8ul * "2, 4 or 5",
    "spare" / Int8ul * "ignored",
    "count" / Int16ul * "slots, some of them empty",
)
_PLAIN_FRAME = 61  # bytes of the largest frame of EA-XA's second kind


@dataclass(frozen=True)
class _WholeChannels(Blockwise):
    """The frames vary in size, so each channel is decoded in one piece."""

    offsets: tuple[int, ...]

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        size = -(-frames // 28) * _PLAIN_FRAME
        yield Block([payload.read(offset, size) for offset in self.offsets], frames)


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Index:
    is_big = data.read(0, 4) == b"BNKb"
    header = HEADER.ordered(is_big).read(data)
    table_at = 12 if header.version == 2 else 20
    layers, remarks = list[tags.Header](), []
    for slot, distance in enumerate(
        array_at(data, table_at, Int32ul, header.count, "slots", is_big)
    ):
        try:
            if distance:
                layers += tags.read_layers(data, table_at + 4 * slot + distance)
        except Rejected as reason:
            require(not context.in_blob, str(reason))
            remarks.append(Code.SOUND_LEFT_OUT(f"slot {slot}", str(reason)))
        limit_entries(len(layers))
    layers = [each for each in layers if each.offsets and each.frames]
    starts = [*sorted({each.offsets[0] for each in layers}), data.size]
    audios, end = [], table_at + 4 * header.count
    for number, layer in enumerate(layers):
        following = starts[min(bisect_right(starts, max(layer.offsets)), len(starts) - 1)]
        try:
            audio = _audio(data, layer, following)
        except Rejected as reason:
            remarks.append(Code.SOUND_LEFT_OUT(f"sound {number}", str(reason)))
            continue
        audios.append(audio._replace(tags=layer.loop_tags(audio.frames)))
        end = max(end, audio.stream.start + audio.stream.size - data.start)
    require(audios or not context.in_blob, "none of its sounds is usable")
    return bank(data, context, audios, data.size if context.is_own_file else end, remarks[:100])


def _audio(data: View, layer: tags.Header, following: int) -> Audio:
    """`following` is where the next sound begins, for codecs that do not show their size."""
    encoding, frames, first = layer.encoding, layer.frames, min(layer.offsets)
    require(first < data.size, "it lies past the end of the file")
    if encoding.codec not in catalog.CODECS:
        return lacking_codec(Audio(data.part(first, following - first), None, encoding, frames, ""))
    if layer.is_interleaved or (encoding.channels == 1 and encoding.codec.startswith("pcm")):
        size = catalog.stream_size(encoding, frames)
        audio = trimmed(headerless(data.part(first, size), encoding), frames)
        require(audio.frames, "it holds less than one frame")
        return audio._replace(extent="truncated") if audio.stream.size < size else audio
    size, offsets = catalog.stream_size(one_channel(encoding), frames), layer.offsets
    if len(offsets) < encoding.channels:
        offsets = [first + channel * size for channel in range(encoding.channels)]
    if encoding.codec == "adpcm_ea_r3":
        size, present = _measure(data.part(max(offsets)), frames)
        body = data.part(first, max(offsets) + size - first)
        layout = _WholeChannels(tuple(at - first for at in offsets))
        return blockwise.described(body, body, encoding, frames, present, layout)
    audio = blockwise.planar(data, offsets, encoding, frames)
    assert audio.payload
    return audio._replace(stream=audio.payload)


def _measure(channel: View, frames: int) -> tuple[int, int]:
    """The bytes and the samples of a channel in EA-XA's second kind, as far as it is there."""
    raw, size, present = channel.read(0, -(-frames // 28) * _PLAIN_FRAME), 0, 0
    while present < frames and size < len(raw):
        end = size + (_PLAIN_FRAME if raw[size] == 0xEE else 15)
        if end > len(raw):
            break
        size, present = end, present + 28
    return size, present
