"""The one pass over sounds that works something out for each, such as a hash or a waveform."""

from __future__ import annotations

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cache
from typing import NamedTuple

from carver import progress
from carver.decode.samples import load_kernels, needs_library
from carver.errors import CarverError
from carver.model import Sound
from carver.parsing.audio import Audio
from carver.results import store
from carver.results.hashes import content_hash
from carver.results.records import audio_of
from carver.sources.disk import facts_of
from carver.sources.files import close_files
from carver.workers.pool import batches, run_batches
from carver.workers.process import can_fork

_PART = "annotations"
_SOUND_COST = 1 << 14
_TASK = 1 << 21
_KEEP_EVERY = 2.0  # seconds, so that Ctrl-C loses little
_SETTLED = 2_000_000_000  # nanoseconds; a newer file could change without its time changing

_Numbered = tuple[int, Sound]
Identities = Sequence[str | None]  # for each sound, what its value is kept under; None for nothing


class Annotator(NamedTuple):
    stage: str  # for the progress bar
    compute: Callable[[Audio], str]
    decodes: bool = False
    runs_a_model: bool = False  # which may crash, so it always runs in workers


def hashes_of(sounds: Sequence[Sound], jobs: int, uses_cache: bool) -> list[str]:
    places = place_identities(sounds) if uses_cache else None
    return annotate(sounds, Annotator("Hashing", content_hash), jobs, places)


def content_identities(sounds: Sequence[Sound], hashes: Sequence[str]) -> Identities:
    """Equal for sounds that decode alike, in whichever game or version they are."""
    return [
        f"{digest} {sound.codec} {sound.channels} {sound.sample_rate}" if digest else None
        for sound, digest in zip(sounds, hashes, strict=True)
    ]


def place_identities(sounds: Sequence[Sound]) -> Identities:
    """Equal as long as the sound's file is unchanged. These need none of its bytes."""
    now = time.time_ns()

    @cache
    def file_identity(source: str) -> str | None:
        facts = facts_of(source)
        is_settled = facts and all(abs(now - each) > _SETTLED for each in facts[1:])
        return ascii((os.path.abspath(source), facts)) if is_settled else None

    identities: list[str | None] = []
    for sound in sounds:
        audio, file = audio_of(sound), file_identity(sound.source)
        store_facts = (audio.stream.start, audio.stream.store.origin, audio.stream.store.secret)
        facts = (sound.member, sound.name, sound.format, sound.size, sound.frames, audio.encoding)
        identities.append(file and file + ascii((store_facts, facts)))
    return identities


def annotate(
    sounds: Sequence[Sound],
    annotator: Annotator,
    jobs: int,
    identities: Identities | None = None,
    uses_cache: bool = True,
) -> list[str]:
    """A value for each sound. It is empty where the sound cannot be read; extracting says why.

    With `identities`, sounds that share one are worked out once, and the value is kept.
    """
    keys: list[bytes | None] = [None] * len(sounds)
    if identities:
        prefix = store.code_stamp() + annotator.stage.encode()
        keys = [
            hashlib.sha256(prefix + each.encode()).digest() if each else None for each in identities
        ]
    wanted = list(dict.fromkeys(filter(None, keys))) if uses_cache else []
    known = (
        {key: value.decode() for key, value in store.fetch(_PART, wanted).items()} if wanted else {}
    )
    firsts = {key or number: number for number, key in reversed(list(enumerate(keys)))}
    waiting = [(n, sounds[n]) for n in sorted(firsts.values()) if keys[n] not in known]
    values, new, used, due = {}, dict[bytes, bytes](), list(known), time.monotonic() + _KEEP_EVERY
    try:
        for number, value in _computed(waiting, annotator, jobs):
            values[number] = value
            if uses_cache and value and (key := keys[number]):
                new[key] = value.encode()
            if new and time.monotonic() > due:
                store.keep(_PART, new)
                new, due = {}, time.monotonic() + _KEEP_EVERY
    finally:
        if new or used:
            store.keep(_PART, new, used)
    return [
        known[key] if key and key in known else values.get(firsts[key or number], "")
        for number, key in enumerate(keys)
    ]


def _computed(
    sounds: list[_Numbered], annotator: Annotator, jobs: int
) -> Iterator[tuple[int, str]]:
    if not sounds:
        return
    tasks = list(batches(sounds, lambda each: each[1].size + _SOUND_COST, _TASK))
    with progress.stage(annotator.stage, sum(sound.size for _, sound in sounds)):
        kinds = [audio_of(each) for each in {sound.codec: sound for _, sound in sounds}.values()]
        if annotator.decodes:
            load_kernels(kinds)
        is_native = any(audio.payload and needs_library(audio) for audio in kinds)
        in_processes = (
            annotator.runs_a_model
            or ((is_native or (jobs > 1 and len(tasks) > 1)) and can_fork())
            or any(s.offset is None and audio_of(s).stream.store.is_packed for _, s in sounds)
        )
        work = _Work(annotator.compute)
        with closing(run_batches(work.run, tasks, jobs, _nothing, processes=in_processes)) as done:
            for results in done:
                yield from results


def _nothing(crashed: _Numbered) -> list[tuple[int, str]]:
    return []


class _Work(NamedTuple):
    compute: Callable[[Audio], str]

    def run(self, batch: list[_Numbered]) -> Iterator[list[tuple[int, str]]]:
        results = []
        try:
            for number, sound in batch:
                try:
                    results.append((number, self.compute(audio_of(sound))))
                except CarverError:
                    results.append((number, ""))
                progress.advance(sound.size)
        finally:
            close_files()
        yield results
