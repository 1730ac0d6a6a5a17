"""A sound in a form that browsers play, of which any range can be had."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from carver.decode.samples import Decoding, count_frames, is_counted, why_undecodable
from carver.errors import DecodeError
from carver.export import headers
from carver.export.rendering import stored_pieces
from carver.parsing.audio import Audio
from carver.sources.scattered import chain
from carver.sources.view import View

MEDIA_TYPES = {
    ".wav": "audio/wav",
    ".ogg": "audio/ogg",
    ".opus": "audio/ogg",
    ".mp3": "audio/mpeg",
    ".flac": "audio/flac",
    ".m4a": "audio/mp4",
    ".aac": "audio/aac",
}
_PLAYED_AS_STORED = {"vorbis", "opus", "mp3", "flac", "aac", "pcm_u8", "pcm_s16le", "pcm_s24le"}
_LOWEST_RATE = 3000  # browsers refuse less
_MOST_CHANNELS = 8
_LARGEST_REWRAPPED = 1 << 24


class Playback(NamedTuple):
    media_type: str
    size: int
    read: Callable[[int, int], Iterator[bytes]]  # from a start to an end


def playback_of(audio: Audio) -> Playback:
    audio.stream.read(0, 1)  # a source that has changed or gone is the first thing to say
    encoding = audio.encoding
    if audio.payload is None:
        raise DecodeError(why_undecodable(audio))
    is_plain = not audio.warnings and encoding.sample_rate >= _LOWEST_RATE
    is_known = encoding.codec in _PLAYED_AS_STORED and encoding.channels <= _MOST_CHANNELS
    if (
        audio.playable
        and audio.extension in MEDIA_TYPES
        and is_known
        and (is_plain or not audio.frames)
    ):
        return _as_it_is(chain(audio.header, audio.stream), audio.extension)
    is_small = audio.payload.size <= _LARGEST_REWRAPPED
    if audio.rewrap and audio.rewrap.is_written and is_known and is_small:
        return _as_it_is(_rewrapped(_Same(audio)), audio.rewrap.extension)
    return _decoded(audio, (audio.frames if is_counted(audio) else _frames(_Same(audio))) or 0)


def _as_it_is(file: View, extension: str) -> Playback:
    return Playback(MEDIA_TYPES[extension], file.size, lambda a, b: file.part(a, b - a).pieces())


class _Same:
    """Makes one description a key, by its identity."""

    def __init__(self, audio: Audio) -> None:
        self.audio = audio

    def __hash__(self) -> int:
        return id(self.audio)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.audio is self.audio


@lru_cache(maxsize=2)  # a browser asks for several ranges of the sound that it plays
def _rewrapped(key: _Same) -> View:
    return chain(b"".join(stored_pieces(key.audio, "rewrap")))


@lru_cache(maxsize=16)
def _frames(key: _Same) -> int:
    return count_frames(key.audio)


def _decoded(audio: Audio, frames: int) -> Playback:
    """Decoders cannot start midway, but they are quick enough to run up to any place."""
    repeats = -(-_LOWEST_RATE // audio.encoding.sample_rate)
    channels = audio.encoding.channels if audio.encoding.channels <= _MOST_CHANNELS else 2
    shape = audio.encoding._replace(
        channels=channels, sample_rate=audio.encoding.sample_rate * repeats
    )
    header = headers.pcm_wav(shape, frames * repeats)
    size = len(header) + 2 * channels * frames * repeats

    def whole() -> Iterator[bytes]:
        before = header  # sent with the first samples, so that a failure comes before any byte
        for samples in Decoding(audio):
            yield before + samples[:, :channels].repeat(repeats, 0).astype("<i2").tobytes()
            before = b""
        if before:
            raise DecodeError(f"the {audio.encoding.codec} data does not decode")
        while True:  # what a damaged sound lacks
            yield bytes(1 << 16)

    return Playback(MEDIA_TYPES[".wav"], size, lambda start, end: _between(whole(), start, end))


def _between(pieces: Iterable[bytes], start: int, end: int) -> Iterator[bytes]:
    position = 0
    for piece in pieces:
        if position + len(piece) > start:
            yield piece[max(start - position, 0) : end - position]
        if (position := position + len(piece)) >= end:
            return
