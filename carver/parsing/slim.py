"""An `Audio` in a third of the memory, for a scan that finds very many sounds."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from carver.model import Encoding, Samples, Sound, decodable_of, exchange_equal
from carver.parsing.audio import Audio
from carver.sources.view import Memory, View

_UNKNOWN = Encoding("", 0, 0)
_NOWHERE = Memory(b"").view()


class Slim:
    """What differs from sound to sound, and one shared `Audio` for the rest."""

    __slots__ = (
        "_after",
        "_before",
        "_encoding",
        "_frames",
        "_shared",
        "_size",
        "_start",
        "_store",
    )

    def __init__(self, sound: Sound, audio: Audio, payload: View) -> None:
        stream = audio.stream
        rest = audio._replace(stream=_NOWHERE, payload=None, encoding=_UNKNOWN, frames=None)
        self._shared = rest if rest.tags else _without_tags(rest._replace(tags=None))  # type: ignore[arg-type]
        self._encoding = _first(audio.encoding)
        self._store = stream.store
        # Each number is an object, so the sound's own are used where they are equal.
        self._start = sound.offset if sound.offset == stream.start else stream.start
        self._size = sound.size if sound.size == stream.size else stream.size
        self._frames = sound.frames if sound.frames == audio.frames else audio.frames
        self._before = payload.start - stream.start
        self._after = stream.size - self._before - payload.size

    def whole(self) -> Audio:
        start, size = self._start, self._size
        return self._shared._replace(
            stream=View(self._store, start, size),
            payload=View(self._store, start + self._before, size - self._before - self._after),
            encoding=self._encoding,
            frames=self._frames,
        )

    def chunks(self, frames: int | None) -> Iterator[Samples]:
        return self.whole().chunks(frames)


def slim_down(sound: Sound) -> None:
    """Only where the payload is a plain part of the same bytes, as it is for most sounds."""
    audio = decodable_of(sound)
    if isinstance(audio, Audio) and not audio.layers:
        payload = audio.payload
        if payload and payload.store is audio.stream.store:
            rate = _first(audio.encoding).sample_rate or None
            exchange_equal(sound, Slim(sound, audio, payload), rate)


@lru_cache(maxsize=256)
def _without_tags(hashable: Audio) -> Audio:
    return hashable._replace(tags={})


@lru_cache(maxsize=256)
def _first(encoding: Encoding) -> Encoding:
    """Sounds from different workers arrive with equal encodings that are separate objects."""
    return encoding
