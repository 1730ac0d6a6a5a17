"""The one pass over sounds that works something out for each, such as a hash or a waveform."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from carver import progress
from carver.decode.samples import load_kernels, needs_library
from carver.errors import CarverError
from carver.model import Sound
from carver.parsing.audio import Audio
from carver.results.records import audio_of
from carver.sources.files import close_files
from carver.sources.recipes import Book
from carver.sources.view import View
from carver.workers.pool import batches, run_batches
from carver.workers.process import can_fork

_PART = "annotations"
_SOUND_COST = 1 << 14
_TASK = 1 << 21
_WORTH_KEEPING = 1 << 15  # a smaller sound is decoded sooner than it is looked up

_Numbered = tuple[int, Sound]
_Result = tuple[int, str, bytes | None, bool]  # a number, its value, its key, and if that is new


class Annotator(NamedTuple):
    stage: str  # for the progress bar
    compute: Callable[[Audio], str]
    # What has to be decoded for is slow, so it is kept under the sound's content hash.
    decodes: bool = False


def digest_of(data: View) -> str:
    digest = hashlib.sha256()
    for piece in data.pieces():
        digest.update(piece)
    return digest.hexdigest()


def content_hash(audio: Audio) -> str:
    """Of the coded audio, whatever its name, its tags or the archive around it."""
    return digest_of(audio.payload or audio.stream)


def annotate(
    sounds: Sequence[Sound], annotator: Annotator, jobs: int, uses_cache: bool
) -> list[str]:
    """A value for each sound. It is empty where the sound cannot be read; extracting says why."""
    tasks = list(batches(enumerate(sounds), lambda each: each[1].size + _SOUND_COST, _TASK))
    values, new, used = [""] * len(sounds), dict[bytes, bytes](), list[bytes]()
    with progress.stage(annotator.stage, sum(sound.size for sound in sounds)):
        in_processes = any(s.offset is None and audio_of(s).stream.store.is_packed for s in sounds)
        if annotator.decodes:
            kinds = [audio_of(each) for each in {sound.codec: sound for sound in sounds}.values()]
            load_kernels(kinds)
            is_native = any(audio.payload and needs_library(audio) for audio in kinds)
            in_processes |= (is_native or (jobs > 1 and len(tasks) > 1)) and can_fork()
        work = _Work(annotator, uses_cache and annotator.decodes)
        with closing(run_batches(work.run, tasks, jobs, _nothing, processes=in_processes)) as done:
            for results in done:
                for number, value, key, is_new in results:
                    values[number] = value
                    if key and is_new and value:
                        new[key] = value.encode()
                    elif key:
                        used.append(key)
    if new or used:
        from carver.results import store

        store.keep(_PART, new, used)
    return values


def _nothing(crashed: _Numbered) -> list[_Result]:
    return []


class _Work(NamedTuple):
    annotator: Annotator
    keeps: bool

    def run(self, batch: list[_Numbered]) -> Iterator[list[_Result]]:
        try:
            audios = [audio_of(sound) for _, sound in batch]
            keys = [self._key(audio) for audio in audios]
            kept = {}
            if any(keys):
                from carver.results import store

                kept = store.fetch(_PART, [key for key in keys if key])
            results = []
            for (number, sound), audio, key in zip(batch, audios, keys, strict=True):
                value = kept[key].decode() if key in kept else self._computed(audio)
                results.append((number, value, key, key not in kept))
                progress.advance(sound.size)
        finally:
            close_files()
        yield results

    def _key(self, audio: Audio) -> bytes | None:
        if not self.keeps or audio.stream.size < _WORTH_KEEPING:
            return None
        from carver.results.store import code_stamp

        book = Book()
        try:
            how = (audio.encoding, audio.frames, book.flatten(audio.rewrap), book.recipes)
            facts = (self.annotator.stage, code_stamp(), content_hash(audio), how)
        except CarverError:
            return None
        return hashlib.sha256(ascii(facts).encode()).digest()

    def _computed(self, audio: Audio) -> str:
        try:
            return self.annotator.compute(audio)
        except CarverError:
            return ""
