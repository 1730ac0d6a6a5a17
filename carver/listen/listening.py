"""Gives sounds their `content` and their `transcript`. The models run only in workers."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import groupby, islice
from typing import NamedTuple

from carver import progress
from carver.decode.samples import load_kernels
from carver.errors import CarverError
from carver.listen import models
from carver.listen.content import content_of_sound
from carver.listen.kept_transcripts import KeptTranscripts, Transcript
from carver.model import Sound, place_of, tagged
from carver.parsing.audio import Audio
from carver.results.annotations import Annotator, annotate, content_identities, place_identities
from carver.results.records import audio_of
from carver.sources.files import close_files
from carver.workers.pool import batches, run_batches
from carver.workers.process import may_die

_TASK_SECONDS = 160
_WINDOW_SECONDS = 10  # what even the shortest line costs
_MOST_PHRASES = 16
_MOST_WORKERS = 2  # each holds the model, and further cores go to its threads
_LARGE_MODEL = 200 << 20

_Waiting = tuple[str, Sound]  # with what its transcript is kept under


class Transcriber(NamedTuple):
    model: str | None  # as the user gave it
    language: str | None
    threads: int


def with_content(
    sounds: Sequence[Sound], hashes: Sequence[str] | None, jobs: int, uses_cache: bool
) -> list[Sound]:
    """Without `hashes`, no more of a sound is read than its kind needs."""
    identities = place_identities(sounds) if hashes is None else content_identities(sounds, hashes)
    annotator = Annotator("Listening", _measure, decodes=True, runs_a_model=True)
    measured = annotate(sounds, annotator, jobs, identities, uses_cache)
    kinds = map(content_of_sound, sounds, measured)
    return [
        tagged(s, {"content": kind}) if kind else s for s, kind in zip(sounds, kinds, strict=True)
    ]


def _measure(audio: Audio) -> str:
    from carver.listen.measures import measure

    return measure(audio) if audio.payload else ""


def with_transcripts(
    sounds: Sequence[Sound], hashes: Sequence[str], how: Transcriber
) -> list[Sound]:
    """Only those whose `content` is speech are heard, and equal ones only once."""
    identities = [
        identity if sound.tags.get("content") == "speech" else None
        for sound, identity in zip(sounds, content_identities(sounds, hashes), strict=True)
    ]
    speech = {key: sound for key, sound in zip(identities, sounds, strict=True) if key}
    kept = KeptTranscripts(models.identity_of(how.model), how.language or "")
    known = kept.fetch(speech)
    if waiting := [(key, sound) for key, sound in speech.items() if key not in known]:
        for heard in _hear_all(waiting, how):
            kept.keep(heard)
            known.update(heard)
    results = []
    for sound, key in zip(sounds, identities, strict=True):
        if key and (said := known.get(key)) and said.words:
            sound = tagged(sound, {"transcript": said.words, "spoken_language": said.language})
        results.append(sound)
    return results


def _cost(waiting: _Waiting) -> int:
    return max(round(waiting[1].duration or 0), _WINDOW_SECONDS)


def _hear_all(waiting: list[_Waiting], how: Transcriber) -> Iterator[dict[str, Transcript]]:
    by_folder = groupby(waiting, lambda each: place_of(each[1]))
    tasks = [task for _, some in by_folder for task in batches(some, _cost, _TASK_SECONDS)]
    with tempfile.TemporaryDirectory(prefix="carver-") as scratch:
        folder = models.ready_folder(how.model, how.language, how.threads, scratch)
        is_large = os.path.getsize(os.path.join(folder, "model.bin")) > _LARGE_MODEL
        workers = 1 if is_large or may_die() else min(how.threads, _MOST_WORKERS, len(tasks))
        work = _Hearing(folder, how.language, max(how.threads // workers, 1))
        with progress.stage("Transcribing", sum(map(_cost, waiting))):
            load_kernels({sound.codec: audio_of(sound) for _, sound in waiting}.values())
            with closing(run_batches(work.run, tasks, workers, _crashed, processes=True)) as done:
                yield from done


def _crashed(waiting: _Waiting) -> dict[str, Transcript]:
    progress.note(f"{waiting[1].source}: a sound in it crashed its decoder, and has no transcript.")
    return {}


class _Hearing(NamedTuple):
    folder: str
    language: str | None
    threads: int

    def run(self, task: list[_Waiting]) -> Iterator[dict[str, Transcript]]:
        from carver.listen import phrases, signal, whisper

        parts: dict[str, list[whisper.Heard]] = {key: [] for key, _ in task}
        unread = set()

        def all_phrases() -> Iterator[tuple[str, signal.Signal]]:
            for key, sound in task:
                try:
                    yield from ((key, each) for each in phrases.phrases_of(audio_of(sound)))
                except CarverError:
                    unread.add(key)  # nothing is kept, so a later run tries again

        try:
            model, remaining = whisper.loaded(self.folder, self.threads), all_phrases()
            while some := list(islice(remaining, _MOST_PHRASES)):
                heard = model.hear([phrase for _, phrase in some], self.language)
                for (key, _), each in zip(some, heard, strict=True):
                    parts[key] += [each] if each.text else []
        finally:
            close_files()
        progress.advance(sum(map(_cost, task)))
        yield {
            key: Transcript(
                " ".join(each.text for each in found),
                max(found, key=lambda each: len(each.text)).language if found else "",
            )
            for key, found in parts.items()
            if key not in unread
        }
