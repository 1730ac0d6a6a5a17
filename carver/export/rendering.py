"""Turns one sound into the bytes of one file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from carver import progress
from carver.codecs.catalog import unit_size
from carver.errors import DecodeError
from carver.export import headers
from carver.model import Samples
from carver.parsing.audio import Audio, Decoding
from carver.text import counted

Action: TypeAlias = Literal["wav", "flac", "copy", "wrap"]
Mode: TypeAlias = Literal["auto", "wav", "flac", "carve", "bare"]

_WRAPPERS = {"adpcm_ms": ".wav", "adpcm_ima_qt": ".aifc", "adpcm_psx": ".vag"}
_WAV_WIDTHS = {"pcm_u8": 1, "pcm_s16le": 2, "pcm_s24le": 3, "pcm_s32le": 4}
_CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)


class Rendering(NamedTuple):
    action: Action
    extension: str
    size: int  # of the file; a generous guess for FLAC

    @property
    def decodes(self) -> bool:
        return self.action in ("wav", "flac")


def rendering_of(audio: Audio, mode: Mode) -> Rendering:
    codec, channels = audio.encoding[:2]
    if mode == "carve" and not audio.extension and (codec in _WRAPPERS or codec in _WAV_WIDTHS):
        return Rendering("wrap", _WRAPPERS.get(codec, ".wav"), audio.stream.size + 128)
    is_finished = audio.playable and mode == "auto"
    is_finished |= audio.playable and (mode, codec) == ("wav", "pcm_s16le")
    if mode in ("carve", "bare") or audio.payload is None or is_finished:
        return Rendering("copy", audio.extension or ".bin", audio.stream.size)
    size = 44 + (audio.frames or 0) * channels * 2
    if mode == "flac" and channels <= 8:
        return Rendering("flac", ".flac", size * 3 // 4)
    return Rendering("wav", ".wav", size)


def render(
    audio: Audio, action: Action, path: str, credits: tuple[str, str]
) -> tuple[os.stat_result, str | None]:
    """Write the file. Also gives the damage that was met, if the file is still worth having.

    `credits` are the name and the source, for a FLAC's tags.
    """
    samples = _Salvage(audio)
    if action == "flac":
        from carver.export.flac import write_flac

        write_flac(path, samples, audio.encoding, *credits)
        return os.stat(path), samples.damage
    descriptor = os.open(path, _CREATE, 0o666)
    try:
        if action == "wav":
            _write_wav(descriptor, audio, samples)
        else:
            for piece in audio.stream.pieces() if action == "copy" else _wrapped(audio):
                _write(descriptor, piece)
                progress.advance(len(piece))
        if os.name != "nt":
            return os.fstat(descriptor), samples.damage
    finally:
        os.close(descriptor)
    return os.stat(path), samples.damage  # Windows sets the time on closing


class _Salvage:
    """A sound's samples as far as they decode."""

    def __init__(self, audio: Audio) -> None:
        self._audio = audio
        self.frames = 0
        self.damage: str | None = None

    def __iter__(self) -> Iterator[Samples]:
        decoding = Decoding(self._audio)
        try:
            for samples in decoding:
                self.frames += len(samples)
                yield samples
                progress.advance(samples.nbytes)
            if not self.frames:
                raise DecodeError(f"the {self._audio.encoding.codec} data does not decode")
        except DecodeError as error:
            if not self.frames:
                raise
            self.damage = f"is written only in part: {error}"
        if not self.damage and self.frames < (self._audio.frames or 0):
            self.damage = f"decodes to {self.frames:,} of its {self._audio.frames:,} frames"
        elif decoding.damaged_blocks:
            self.damage = f"has {counted(decoding.damaged_blocks, 'damaged block')}"


def _write(descriptor: int, data: bytes | memoryview) -> None:
    while (written := os.write(descriptor, data)) < len(data):
        data = data[written:]


def _write_wav(descriptor: int, audio: Audio, samples: _Salvage) -> None:
    encoding, expected = audio.encoding, audio.frames or 0
    wide = headers.needs_rf64(expected * encoding.channels * 2)
    header: bytes | None = headers.pcm_wav(encoding, expected, wide=wide)
    for piece in samples:
        raw = piece.astype("<i2", copy=False).data.cast("B")
        _write(descriptor, header + raw if header else raw)  # most sounds take one write
        header = None
    loop = (
        headers.loop_chunk(audio.tags, encoding.sample_rate, samples.frames) if audio.tags else b""
    )
    if loop or samples.frames != expected:
        _write(descriptor, loop)
        os.lseek(descriptor, 0, os.SEEK_SET)
        final = headers.pcm_wav(encoding, samples.frames, wide=wide)
        _write(descriptor, headers.with_trailer(final, loop))


def _wrapped(audio: Audio) -> Iterable[bytes]:
    """The stream as it is stored, inside the smallest standard header."""
    encoding, stream, frames = audio.encoding, audio.stream, audio.frames or 0
    size = stream.size
    if encoding.codec == "adpcm_ms":
        size += -size % encoding.block_size  # players drop or refuse a short block
        yield headers.ms_adpcm_wav(encoding, size, frames)
    elif encoding.codec == "adpcm_ima_qt":
        yield headers.ima4_aifc(encoding, size)
    elif encoding.codec == "adpcm_psx":
        yield headers.vag(encoding, size, (audio.name or "").removeprefix("SNDD"))
    else:
        stream = stream.part(0, size := frames * unit_size(encoding))
        yield headers.pcm_wav(encoding, frames, _WAV_WIDTHS[encoding.codec])
    yield from stream.pieces()
    yield bytes(size - stream.size + (size % 2 if encoding.codec != "adpcm_psx" else 0))
