"""Sounds whose channels lie in blocks of their own, as most console formats store them.

A parser says how to walk the blocks, and `decode/blocks.py` runs a kernel over each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from carver.codecs import catalog
from carver.model import Encoding
from carver.parsing.audio import Audio, Rewrap, loop_tags
from carver.parsing.checks import require, require_decodable
from carver.sources.view import View

_MOST_CHANNELS = 32
_PIECE_FRAMES = 1 << 16


class Block(NamedTuple):
    parts: Sequence[bytes]  # one for each channel, or one in which all are interleaved
    frames: int
    restart: Encoding | None = None  # if the decoders start anew, with this history


@dataclass(frozen=True)
class Blockwise(Rewrap):
    """Walks a payload's blocks. They go to a kernel, and never into a file."""

    extension: str = field(default="", kw_only=True)
    is_written: ClassVar[bool] = False

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        raise NotImplementedError


@dataclass(frozen=True)
class Turns(Blockwise):
    """Channels take turns by `interleave` bytes. The last turn may be shorter."""

    interleave: int
    channel_size: int
    header_size: int = 0  # at the start of each channel's first block

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        mono, channels = one_channel(encoding), encoding.channels
        for done in range(0, self.channel_size, self.interleave):
            step = min(self.interleave, self.channel_size - done)
            skip = 0 if done else self.header_size
            raw = payload.read(done * channels, step * channels)
            parts = [raw[n * step + skip : (n + 1) * step] for n in range(channels)]
            yield Block(parts, frames_begun(mono, len(parts[-1])))


@dataclass(frozen=True)
class Planar(Blockwise):
    """Each channel lies in one piece."""

    offsets: tuple[int, ...]

    def blocks(self, payload: View, encoding: Encoding, frames: int) -> Iterator[Block]:
        mono = one_channel(encoding)
        step = catalog.stream_size(mono, _PIECE_FRAMES)
        for done in range(0, catalog.stream_size(mono, frames), step):
            parts = [payload.read(offset + done, step) for offset in self.offsets]
            yield Block(parts, frames_begun(mono, min(map(len, parts))))


def one_channel(encoding: Encoding, channel: int = 0) -> Encoding:
    return encoding._replace(
        channels=1,
        start=encoding.start[2 * channel : 2 * channel + 2],
        coefficients=encoding.coefficients[16 * channel : 16 * channel + 16],
    )


def frames_begun(encoding: Encoding, size: int) -> int:
    """Writers leave out the unused bytes of the last coded frame, so a partial one counts."""
    return catalog.frame_count(encoding, size + -size % catalog.unit_size(encoding))


def require_channels(encoding: Encoding) -> None:
    require(1 <= encoding.channels <= _MOST_CHANNELS, f"it declares {encoding.channels:,} channels")
    require_decodable(one_channel(encoding))


def in_turns(stream: View, start: int, turns: Turns, encoding: Encoding, frames: int) -> Audio:
    """The audio begins at `start`. Of a file that ends early, the whole turns are kept."""
    require_channels(encoding)
    mono, channels = one_channel(encoding), encoding.channels
    interleave = turns.interleave
    is_usable = turns.header_size < interleave <= 1 << 24
    if interleave < turns.channel_size:
        is_usable = is_usable and not interleave % catalog.unit_size(mono)
    require(is_usable, f"its channels take turns by {interleave:,} bytes")
    body = stream.part(start, turns.channel_size * channels)
    whole_turns, last_step = divmod(turns.channel_size, interleave)
    last_at = whole_turns * interleave * channels + last_step * (channels - 1)
    size = whole_turns * interleave + body.size - last_at
    if body.size < last_at or frames_begun(mono, max(size - turns.header_size, 0)) < frames:
        size = min(body.size // (interleave * channels), whole_turns) * interleave
    present = frames_begun(mono, max(size - turns.header_size, 0))
    return described(stream, body, encoding, frames, present, turns)


def planar(stream: View, offsets: Sequence[int], encoding: Encoding, frames: int) -> Audio:
    require_channels(encoding)
    mono, first = one_channel(encoding), min(offsets)
    body = stream.part(first, max(offsets) - first + catalog.stream_size(mono, frames))
    present = frames_begun(mono, stream.part(max(offsets)).size)
    layout = Planar(tuple(offset - first for offset in offsets))
    return described(stream, body, encoding, frames, present, layout)


def described(
    stream: View, body: View, encoding: Encoding, frames: int, present: int, layout: Blockwise
) -> Audio:
    """A sound that declares `frames`, of which `present` are in the data."""
    require(frames > 0, "it declares no audio")
    require(present, "it ends before its first whole block")
    audio = Audio(stream, body, encoding, min(frames, present), ".bin", rewrap=layout)
    return cut_short(audio) if present < frames else audio


def cut_short(audio: Audio) -> Audio:
    """In a blob, the next sound may begin anywhere after the magic of one that is cut."""
    return audio._replace(extent="truncated", sure=16)


def as_file(audio: Audio, extension: str, size: int, loop: tuple[int, int] | None) -> Audio:
    """A sound whose header says that its file has `size` bytes."""
    audio = audio._replace(extension=extension, tags=loop_tags(*loop, audio.frames) if loop else {})
    return cut_short(audio) if audio.stream.size < size else audio


def end_of(audio: Audio) -> int:
    """Where in its stream the coded audio ends."""
    assert audio.payload
    return audio.payload.start + audio.payload.size - audio.stream.start
