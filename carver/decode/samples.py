"""From a sound's description to its samples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import BinaryIO, cast

from carver.codecs import catalog
from carver.decode.backends import Backend, backends_for
from carver.errors import DecodeError, UsageError
from carver.model import Samples
from carver.parsing.audio import Audio, Looping
from carver.parsing.blockwise import Blockwise
from carver.problems import Code
from carver.sources.files import close_files
from carver.sources.view import CHUNK_SIZE
from carver.sources.view_file import ViewFile
from carver.workers.isolation import isolated
from carver.workers.time_limit import each_in_time

_IN_MEMORY = 32 << 20


def chunks(audio: Audio, frames: int | None) -> Iterator[Samples]:
    if frames is not None and frames < 1:
        raise UsageError("a chunk must have at least one frame")
    if audio.payload and (bits := catalog.depth(audio.encoding)) > 16:
        import logging

        advice = 'extract with to="flac" (--to flac) to keep more'
        logging.getLogger("carver").warning("%d-bit sound is decoded to 16 bits; %s", bits, advice)
    return _chunks(audio, frames)


def _chunks(audio: Audio, frames: int | None) -> Iterator[Samples]:
    try:
        is_packed = audio.payload and audio.stream.store.is_packed
        for piece in isolated(_decoded, audio, frames) if is_packed else Decoding(audio, frames):
            step = frames or len(piece)
            for start in range(0, len(piece), step):
                yield piece[start : start + step]
    finally:
        close_files()


def _decoded(audio: Audio, frames: int | None) -> Iterator[Samples]:
    try:
        yield from Decoding(audio, frames)
    finally:
        close_files()


def needs_library(audio: Audio) -> bool:
    """Whether native code that is not carver's would decode it."""
    return bool(backends_for(audio.encoding))


class Decoding:
    """The samples of a sound, in pieces of about `frames`, or of a size that suits the cache.

    With `wide`, samples of more than 16 bits come as int32, at full scale.
    """

    def __init__(self, audio: Audio, frames: int | None = None, wide: bool = False) -> None:
        self._audio = audio
        self._frames = frames
        self._wide = wide
        self.damaged_blocks = 0

    def __iter__(self) -> Iterator[Samples]:
        audio = self._audio
        payload, encoding, left = audio.payload, audio.encoding, audio.frames
        if payload is None:
            audio.stream.read(0, 1)  # a missing file is the better reason
            raise DecodeError(why_undecodable(audio))
        if audio.looping:
            yield from self._looped(audio.looping)
            return
        if audio.layers:
            yield from _side_by_side([iter(Decoding(layer)) for layer in audio.layers])
            return
        if isinstance(audio.rewrap, Blockwise):
            yield from self._by_blocks(audio.rewrap)
            return
        if needs_library(audio):
            yield from isolated(_by_library, audio, self._wide)
            return
        assert left is not None
        unit = catalog.unit_size(encoding)
        units = max(CHUNK_SIZE // unit, 1)
        if self._frames:
            units = min(units, -(-self._frames // max(catalog.frame_count(encoding, unit), 1)))
        decoder = catalog.decoder(encoding, payload.pieces)
        decoder.wide = self._wide
        for data in payload.pieces(units * unit):
            samples = decoder.decode(data)[:left]
            left -= len(samples)
            self.damaged_blocks = decoder.damaged_blocks
            if len(samples):
                yield samples

    def _looped(self, plan: Looping) -> Iterator[Samples]:
        from carver.decode.looping import looped

        once = Decoding(self._audio._replace(looping=None, frames=plan.frames), wide=self._wide)
        for samples in looped(once, plan):
            self.damaged_blocks = once.damaged_blocks
            yield samples

    def _by_blocks(self, layout: Blockwise) -> Iterator[Samples]:
        from carver.decode.blocks import BlockDecoding

        decoding = BlockDecoding(self._audio, layout)
        for samples in decoding:
            self.damaged_blocks = decoding.damaged_blocks
            yield samples


def short_and_whole(audio: Audio) -> Samples | None:
    """All the samples, if one call of a kernel gives them without a fault. Else see `Decoding`."""
    payload, encoding = audio.payload, audio.encoding
    if payload is None or not 0 < payload.size <= CHUNK_SIZE // 2 or not audio.frames:
        return None
    if audio.looping or audio.layers or audio.rewrap or backends_for(encoding):
        return None
    data = payload.read(0, payload.size)
    decoder = catalog.decoder(encoding, lambda: (data,))
    try:
        samples = decoder.decode(data)[: audio.frames]
    except DecodeError:
        return None
    return samples if len(samples) == audio.frames and not decoder.damaged_blocks else None


def is_counted(audio: Audio) -> bool:
    return bool(audio.frames) and not audio.encoding.is_uncounted


def count_frames(audio: Audio) -> int:
    """A WAV that is sent must state its length first, so such a sound is decoded twice."""
    frames = 0
    try:
        for samples in Decoding(audio):
            frames += len(samples)
    except DecodeError:
        if not frames:
            raise
    return frames


def _side_by_side(layers: list[Iterator[Samples]]) -> Iterator[Samples]:
    import numpy as np

    held = [next(layer, None) for layer in layers]
    while len(pieces := [piece for piece in held if piece is not None]) == len(layers):
        count = min(map(len, pieces))
        yield np.hstack([piece[:count] for piece in pieces])
        held = [
            piece[count:] if len(piece) > count else next(layer, None)
            for piece, layer in zip(pieces, layers, strict=True)
        ]


def why_undecodable(audio: Audio) -> str:
    if audio.remark and audio.remark.code is Code.NOT_DECODED:
        return str(audio.remark.arguments[0])
    if audio.remark and audio.remark.code is Code.LOCKED:
        return audio.remark.text
    if audio.playable:
        return "carver does not render sequenced music"
    return f"carver has no decoder for {audio.encoding.codec or 'this codec'}"


def _by_library(audio: Audio, wide: bool) -> Iterator[Samples]:
    from carver.decode import libraries

    try:
        with open_payload(audio) as file:
            yield from each_in_time(libraries.decode(file, audio.encoding, audio.frames, wide))
    finally:
        close_files()


def open_payload(audio: Audio) -> BinaryIO:
    """The ordinary file that a library can decode."""
    assert audio.payload
    if audio.rewrap is None or not audio.rewrap.is_decoded:
        return cast(BinaryIO, ViewFile(audio.payload))
    import tempfile

    pieces = audio.rewrap.ready(audio).pieces(audio)
    file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
    try:
        for piece in pieces:
            file.write(piece)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return cast(BinaryIO, file)


def load_kernels(audios: Iterable[Audio]) -> None:
    """Load or compile each codec once, here, rather than in every worker."""
    for encoding in {a.encoding.codec: a.encoding for a in audios if a.payload}.values():
        if not backends_for(encoding):
            lead = catalog.CODECS[encoding.codec].lead
            catalog.decoder(encoding, tuple).decode(bytes(lead + catalog.unit_size(encoding)))


def load_libraries(audios: Iterable[Audio]) -> None:
    """Have a worker import what these will need, so that it is ready when asked."""
    wanted = {
        each for audio in audios if audio.payload for each in backends_for(audio.encoding)[:1]
    }
    if wanted:
        list(isolated(_import, wanted))


def _import(backends: Iterable[Backend]) -> Iterator[None]:
    from carver.decode import libraries

    for backend in backends:
        libraries.load(backend)
    yield None
