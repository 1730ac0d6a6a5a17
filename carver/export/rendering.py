"""Turns one sound or resource into the bytes of one file."""

from __future__ import annotations

import os
import zlib
from collections import deque
from collections.abc import Iterable, Iterator

from carver import progress
from carver.codecs.catalog import depth, unit_size
from carver.decode.samples import Decoding, count_frames, is_counted, short_and_whole
from carver.errors import DecodeError
from carver.export import headers
from carver.export.forms import CONVERSIONS, WAV_WIDTHS, Action, Subject
from carver.export.tags import loop_tags_at, riff_list, tags_for
from carver.model import Resource, Samples, Sound, content_of
from carver.parsing.audio import Audio
from carver.results.records import audio_of
from carver.sources.checked import Checked
from carver.sources.compressed import Compressed
from carver.sources.view import View
from carver.text import counted

_CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)
_BAD_CHECKSUM = "is damaged: its checksum in the archive is wrong; get a fresh copy"

Rendered = tuple[os.stat_result, str | None]  # the file, and the damage that was met


def render_subject(subject: Subject, action: Action, path: str) -> Rendered:
    if isinstance(subject, Resource):
        content = content_of(subject)
        copy = _Copy(content.stream, content.checksum)
        return _write_file(path, copy), copy.damage
    audio, tags = _to_write(subject, action), tags_for(subject, action)
    if action == "wav" and not tags and (rendered := _short_wav(audio, path)):
        return rendered
    return render(audio, action, path, tags)


def _short_wav(audio: Audio, path: str) -> Rendered | None:
    """Most sounds are short, whole and without a loop, and take none of `render`'s care."""
    if audio.checksum is not None or "loop_end" in audio.tags:
        return None
    if (samples := short_and_whole(audio)) is None:
        return None
    progress.advance(samples.nbytes)
    header = headers.pcm_wav(audio.encoding, len(samples))
    return _write_file(path, [header + _little_endian(samples)]), None


def _little_endian(samples: Samples) -> memoryview:
    return samples.astype("<i2", order="C", copy=False).data.cast("B")


def _to_write(sound: Sound, action: Action) -> Audio:
    """An archive or a neighbour may know of a loop that the sound's own header lacks."""
    audio = audio_of(sound)
    if sound.tags and action in CONVERSIONS:
        return audio._replace(tags={} if audio.looping else sound.tags)
    return audio


def render(audio: Audio, action: Action, path: str, tags: dict[str, str]) -> Rendered:
    """`tags` are for a file that is converted."""
    copy, encoding = _Copy(audio.stream, audio.checksum), audio.encoding
    # libsndfile writes only 16 and 24 bits, so other FLACs are copied, which keeps their depth.
    is_odd_flac = action == audio.extension[1:] == "flac" and encoding.bits not in (16, 24)
    if action == "copy" or (is_odd_flac and not audio.looping):
        return _write_file(path, _after(audio.header * (action != "copy"), copy)), copy.damage
    samples = _Salvage(audio, wide=action == "flac" and depth(encoding) > 16)
    if action == "flac":
        from carver.export.flac import write_flac

        write_flac(path, samples, encoding, {**tags, **loop_tags_at(audio.tags)})
        status = os.stat(path)
    elif action in ("mp3", "opus"):
        from carver.export.lossy import write_lossy

        write_lossy(path, action, samples, encoding, tags, audio.tags)
        status = os.stat(path)
    elif action == "wav":
        status = _write_file(path, _wav(audio, samples, tags))
    else:
        status = _write_file(path, _counted(samples.of_packets(stored_pieces(audio, action))))
    copy.check()
    return status, copy.damage or samples.damage


def file_pieces(sound: Sound, action: Action) -> Iterator[bytes]:
    """The file for a reader that cannot be sent back to correct a header. FLAC is not made."""
    audio = _to_write(sound, action)
    if action == "wav" and not is_counted(audio):
        audio = audio._replace(frames=count_frames(audio))
    pieces = (
        _wav(audio, _Salvage(audio, False), tags_for(sound, action))
        if action == "wav"
        else stored_pieces(audio, action)
    )
    return (bytes(piece) for piece in pieces if type(piece) is not _Header)


def stored_pieces(audio: Audio, action: Action) -> Iterable[bytes]:
    """The file, for the actions that decode nothing."""
    if action == "rewrap":
        assert audio.rewrap
        return audio.rewrap.ready(audio).pieces(audio)
    if action == "wrap" and not audio.header:
        return _wrapped(audio)
    return _after(audio.header if action == "wrap" else b"", audio.stream.pieces())


def _after(header: bytes, pieces: Iterable[bytes]) -> Iterator[bytes]:
    if header:
        yield header
    yield from pieces


def _counted(pieces: Iterable[bytes]) -> Iterator[bytes]:
    for piece in pieces:
        yield piece
        progress.advance(len(piece))


class _Copy:
    """A stream's bytes, checked against its archive's checksum as they pass."""

    def __init__(self, stream: View, checksum: int | None) -> None:
        self._stream = stream
        self._checksum = checksum
        # A compressed member has been summed by its expander.
        store = stream.store
        is_member = checksum is not None and store.size == stream.size
        self._packed = store if is_member and isinstance(store, Compressed | Checked) else None
        self.damage: str | None = None

    def __iter__(self) -> Iterator[bytes]:
        checksum, is_summed = 0, self._checksum is not None and not self._packed
        for piece in _counted(self._stream.pieces()):
            yield piece
            if is_summed:
                checksum = zlib.crc32(piece, checksum)
        if self._packed:
            self.check()
        elif is_summed and checksum != self._checksum:
            self.damage = _BAD_CHECKSUM

    def check(self) -> None:
        """For a stream whose bytes went elsewhere."""
        if self._packed:
            self.damage = None if self._packed.verify()[1] else _BAD_CHECKSUM
        elif self._checksum is not None:
            deque(self, 0)


class _Salvage:
    """A sound's samples as far as they decode."""

    def __init__(self, audio: Audio, wide: bool) -> None:
        self._audio = audio
        self._wide = wide
        self.frames = 0
        self.damage: str | None = None

    def of_packets(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """The same for a sound that is copied packet by packet."""
        has_begun = False
        try:
            for piece in pieces:
                has_begun = True
                yield piece
        except DecodeError as error:
            if not (has_begun and self._audio.encoding.is_uncounted):
                raise
            self.damage = f"is written only in part: {error}"

    def __iter__(self) -> Iterator[Samples]:
        decoding = Decoding(self._audio, wide=self._wide)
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
        if not self.damage and is_counted(self._audio) and self.frames < (self._audio.frames or 0):
            self.damage = f"decodes to {self.frames:,} of its {self._audio.frames:,} frames"
        elif decoding.damaged_blocks:
            self.damage = f"has {counted(decoding.damaged_blocks, 'damaged block')}"


class _Header(bytes):
    """A piece that takes the place of the file's first bytes."""


def _write_file(path: str, pieces: Iterable[bytes | memoryview]) -> os.stat_result:
    descriptor = os.open(path, _CREATE, 0o666)
    try:
        for piece in pieces:
            if type(piece) is _Header:
                os.lseek(descriptor, 0, os.SEEK_SET)
            while (written := os.write(descriptor, piece)) < len(piece):
                piece = piece[written:]
        if os.name != "nt":
            return os.fstat(descriptor)
    finally:
        os.close(descriptor)
    return os.stat(path)  # Windows sets the time on closing


def _wav(audio: Audio, samples: _Salvage, tags: dict[str, str]) -> Iterator[bytes | memoryview]:
    encoding, expected = audio.encoding, audio.frames or 0
    wide = headers.needs_rf64(expected * encoding.channels * 2)

    def around(frames: int) -> tuple[bytes, bytes]:
        header = headers.pcm_wav(encoding, frames, wide=wide)
        after = headers.loop_chunk(audio.tags, encoding.sample_rate, frames) if audio.tags else b""
        after += riff_list(tags) if tags else b""
        return headers.with_trailer(header, after) if after else header, after

    header, trailer = around(expected)
    for piece in samples:
        raw = _little_endian(piece)
        yield header + raw if header else raw  # most sounds take one write
        header = b""
    if samples.frames != expected:
        header, trailer = around(samples.frames)
    if trailer:
        yield trailer
    if header:
        yield _Header(header)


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
        yield headers.vag(encoding, size, (audio.name or "").removeprefix(audio.name_prefix))
    else:
        stream = stream.part(0, size := frames * unit_size(encoding))
        yield headers.pcm_wav(encoding, frames, WAV_WIDTHS[encoding.codec])
    yield from stream.pieces()
    yield bytes(size - stream.size + (size % 2 if encoding.codec != "adpcm_psx" else 0))
