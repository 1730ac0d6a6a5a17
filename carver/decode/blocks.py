"""Decodes a sound block by block, with one decoder for each channel that is stored apart."""

from collections.abc import Iterator

import numpy as np

from carver.codecs import catalog
from carver.errors import DecodeError
from carver.model import Samples
from carver.parsing.audio import Audio
from carver.parsing.blockwise import Block, Blockwise, one_channel
from carver.parsing.checks import Rejected

_PIECE = 1 << 15  # frames; a movie's blocks are far smaller


class BlockDecoding:
    def __init__(self, audio: Audio, layout: Blockwise) -> None:
        self._audio = audio
        self._layout = layout
        self._decoders: list[catalog.Decoder] = []
        self.damaged_blocks = 0

    def __iter__(self) -> Iterator[Samples]:
        audio = self._audio
        assert audio.payload and audio.frames
        left, held, held_frames = audio.frames, list[Samples](), 0
        reason = "its blocks end early"
        try:
            for block in self._layout.blocks(audio.payload, audio.encoding, audio.frames):
                held.append(self._decode(block, min(block.frames, left)))
                left, held_frames = left - len(held[-1]), held_frames + len(held[-1])
                if not left:
                    break
                if held_frames >= _PIECE:
                    yield np.concatenate(held)
                    held, held_frames = [], 0
        except Rejected as error:
            reason = str(error)
        if held_frames:
            yield np.concatenate(held)
        if left:
            raise DecodeError(f"{reason}, after {audio.frames - left:,} of {audio.frames:,} frames")

    def _decode(self, block: Block, frames: int) -> Samples:
        if block.restart or not self._decoders:
            encoding = block.restart or self._audio.encoding
            encodings = [encoding]
            if len(block.parts) > 1:
                encodings = [one_channel(encoding, n) for n in range(encoding.channels)]
            self._decoders = [catalog.decoder(each, tuple) for each in encodings]
        columns = []
        for decoder, part in zip(self._decoders, block.parts, strict=True):
            columns.append(decoder.decode_frames(part, frames))
            self.damaged_blocks += decoder.damaged_blocks
            decoder.damaged_blocks = 0
        if len(columns) == 1:
            return columns[0]
        count = min(map(len, columns))
        return np.hstack([column[:count] for column in columns])
