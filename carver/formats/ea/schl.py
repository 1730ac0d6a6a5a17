"""SCHl, the streamed music and speech of EA's games from 1997 to about 2008.

Need for Speed, FIFA and The Sims use it. vgmstream (github.com/vgmstream/vgmstream) reads it in
src/meta/ea_schl.c and src/layout/blocked_ea_schl.c.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from construct import Int32ul

from carver.codecs.catalog import CODECS, PSX_FRAME, PSX_SAMPLES
from carver.formats.ea import chunks, tags
from carver.model import Encoding
from carver.parsing import blockwise
from carver.parsing.audio import Audio, lacking_codec
from carver.parsing.blockwise import Block, Blockwise
from carver.parsing.checks import Damaged, Rejected, Unlike, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at
from carver.parsing.reader import reader
from carver.sources.view import View


@dataclass(frozen=True)
class _Blocks(Blockwise):
    version: int
    is_interleaved: bool
    is_big_endian: bool

    def frames_in(self, body: View, encoding: Encoding) -> int:
        if encoding.codec == "adpcm_psx" and not self.version:  # such a block has no count
            return max(body.size - 8, 0) // encoding.channels // PSX_FRAME * PSX_SAMPLES
        count = int.from_bytes(body.read(0, 4), "big" if self.is_big_endian else "little")
        return min(count, 16 * body.size)

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        for tag, body in chunks.walk(payload):
            if tag == b"SCDl" and (count := self.frames_in(body, encoding)):
                if self.version:
                    yield Block(self._listed_parts(body, encoding), count)
                else:
                    yield self._early_block(body, encoding, count)

    def _listed_parts(self, body: View, encoding: Encoding) -> list[bytes]:
        offsets = array_at(body, 4, Int32ul, encoding.channels, "offsets", self.is_big_endian)
        audio = body.read(4 + 4 * encoding.channels, body.size)
        # The stored history is passed over, since the decoder's own runs on.
        history = 4 if encoding.codec == "adpcm_ea_r1" else 0
        return [audio[at + history :] for at in offsets[: 1 if self.is_interleaved else None]]

    def _early_block(self, body: View, encoding: Encoding, frames: int) -> Block:
        codec, channels = encoding.codec, encoding.channels
        start, restart = 4, None
        if codec.startswith("adpcm_ea"):
            start = 12
        elif codec == "adpcm_psx":
            start = 8
        elif codec == "adpcm_ima_apc":
            start += 4 * channels
            left, left_index, right, right_index = struct.unpack(
                "<hHhH", body.read(4, 4 * channels).ljust(8, b"\0")
            )
            rows = (16 * min(left_index, 88), 16 * min(right_index, 88))
            restart = encoding._replace(start=(left, right, *rows))
        audio = body.read(start, body.size)
        if self.is_interleaved:
            return Block([audio], frames, restart)
        share = len(audio) // channels
        if codec.startswith("pcm"):  # padding may follow the last channel
            share = frames * (1 if codec == "pcm_s8" else 2)
        return Block([audio[n * share : (n + 1) * share] for n in range(channels)], frames)


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Audio:
    walk = chunks.walk(data)
    first = next(walk, None)
    if first is None:
        raise _ends_early(context)
    is_late = not first[1].read(0, 4).startswith((b"PT", b"GSTR"))
    header = tags.read_layers(first[1], 4 if is_late else 0)[0]
    encoding = header.encoding
    if encoding.codec in ("mp2", "mp3") and not context.in_blob:
        raise Unlike("its MPEG audio is left to FFmpeg")
    layout = _Blocks(header.version, header.is_interleaved, header.is_big_endian)
    frames, end, has_end = 0, 0, False
    for tag, body in walk:
        if tag == b"SCHl":
            has_end = True
            break
        end = chunks.end_in(data, body)
        if tag == b"SCDl":
            frames += layout.frames_in(body, encoding)
        elif has_end := tag == b"SCEl":
            break
    if not (frames or has_end):
        raise _ends_early(context)
    require(frames, "it holds no audio")
    stream, frames = data.part(0, end), min(frames, header.frames or frames)
    if encoding.codec in CODECS:
        audio = blockwise.described(stream, stream, encoding, frames, frames, layout)
    else:
        audio = lacking_codec(Audio(stream, None, encoding, frames, ""))
    # vgmstream goes by this extension, since Microsoft uses .asf too.
    audio = audio._replace(extension=".sng", tags=header.loop_tags(frames))
    return audio if has_end else blockwise.cut_short(audio)


def _ends_early(context: Context) -> Exception:
    reason = "it ends before its first block of audio"
    return Rejected(reason) if context.in_blob else Damaged(reason)
