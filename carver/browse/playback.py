"""A sound in a form that browsers play, of which any range can be had."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from carver.decode.samples import Decoding, count_frames, is_counted, why_undecodable
from carver.errors import DecodeError
from carver.export import headers
from carver.export.rendering import stored_pieces
from carver.model import Sound
from carver.parsing import ogg_pages
from carver.parsing.audio import Audio
from carver.results.records import audio_of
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
_LARGEST_PAGE = 1 << 16
_LARGEST_REWRAPPED = 1 << 24


class Playback(NamedTuple):
    media_type: str
    size: int
    read: Callable[[int, int], Iterator[bytes]]  # from a start to an end


def playback_of(sound: Sound, must_decode: bool = False) -> Playback:
    audio = audio_of(sound)
    audio.stream.read(0, 1)  # a source that has changed or gone is the first thing to say
    encoding = audio.encoding
    if audio.payload is None:
        raise DecodeError(why_undecodable(audio))
    is_known = encoding.codec in _PLAYED_AS_STORED and encoding.channels <= _MOST_CHANNELS
    if is_known and not must_decode:
        if audio.playable and audio.extension == ".mp3":
            return _as_it_is(audio.payload, ".mp3")  # unlike many a file, this states its length
        if audio.playable and _is_ordinary(audio):
            return _as_it_is(chain(audio.header, audio.stream), audio.extension)
        rewrap, is_small = audio.rewrap, audio.payload.size <= _LARGEST_REWRAPPED
        if rewrap and rewrap.is_written and is_small and rewrap.extension in (".ogg", ".opus"):
            return _as_it_is(_rewrapped(_Same(sound)), rewrap.extension)
    return _decoded(audio, (audio.frames if is_counted(audio) else _frames(_Same(sound))) or 0)


def _is_ordinary(audio: Audio) -> bool:
    """Whether a browser plays the file as it is, and finds its true length."""
    encoding = audio.encoding
    if audio.extension == ".m4a":
        return not audio.warnings
    if audio.warnings or encoding.irregular or encoding.sample_rate < _LOWEST_RATE:
        return False
    if audio.extension in (".ogg", ".opus"):
        # A piece of a longer stream begins at a late position, which browsers count as sound.
        tail = audio.stream.read(max(audio.stream.size - _LARGEST_PAGE, 0), _LARGEST_PAGE)
        at = tail.rfind(ogg_pages.MAGIC)
        position = int.from_bytes(tail[at + 6 : at + 14], "little")
        return abs(position - (audio.frames or 0)) <= encoding.sample_rate // 10
    return audio.extension in (".wav", ".flac")  # a bare AAC stream states no length


def _as_it_is(file: View, extension: str) -> Playback:
    return Playback(MEDIA_TYPES[extension], file.size, lambda a, b: file.part(a, b - a).pieces())


class _Same:
    """Makes one sound a key, by its identity."""

    def __init__(self, sound: Sound) -> None:
        self.sound = sound

    def __hash__(self) -> int:
        return id(self.sound)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.sound is self.sound


@lru_cache(maxsize=2)  # a browser asks for several ranges of the sound that it plays
def _rewrapped(key: _Same) -> View:
    return chain(b"".join(stored_pieces(audio_of(key.sound), "rewrap")))


@lru_cache(maxsize=16)
def _frames(key: _Same) -> int:
    return count_frames(audio_of(key.sound))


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
