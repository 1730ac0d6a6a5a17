"""Sounds that are the same."""

import hashlib
from collections.abc import Hashable, Iterator, Sequence
from contextlib import closing

from carver import progress
from carver.errors import ReadError
from carver.model import Sound
from carver.parsing.audio import Audio, audio_of
from carver.sources.files import close_files
from carver.sources.view import View
from carver.workers.pool import batches, run_tasks


def duplicate_groups(
    sounds: Sequence[Sound], jobs: int, *, stored: bool = False
) -> list[list[int]]:
    """The numbers of sounds with the same coded audio; with `stored`, with the same header too."""
    alike: dict[Hashable, list[int]] = {}
    views = []
    for number, sound in enumerate(sounds):
        audio = audio_of(sound)
        views.append(_compared(audio, stored))
        loop = (audio.tags.get("loop_start"), audio.tags.get("loop_end"))
        # Sounds of a bank may differ only in what a header of their own would say.
        form: object = (audio.extension, audio.header) if stored else audio.rewrap
        key = (views[-1].size, audio.encoding, audio.frames, audio.playable, loop, form)
        alike.setdefault(key, []).append(number)
    candidates = [numbers for numbers in alike.values() if len(numbers) > 1]
    digests = _digests({views[n].key: views[n] for numbers in candidates for n in numbers}, jobs)
    groups: list[list[int]] = []
    for numbers in candidates:
        equal: dict[bytes, list[int]] = {}
        for number in numbers:
            if digest := digests.get(views[number].key):
                equal.setdefault(digest, []).append(number)
        groups += [group for group in equal.values() if len(group) > 1]
    return sorted(groups)


def _compared(audio: Audio, stored: bool) -> View:
    # A file that is copied keeps its own metadata, so all of it must be equal.
    return audio.stream if stored or audio.playable or audio.payload is None else audio.payload


def _digests(views: dict[Hashable, View], jobs: int) -> dict[Hashable, bytes]:
    tasks = list(batches(views.values(), lambda view: view.size + 4096, 1 << 24))
    work = run_tasks(_hash, tasks, jobs)
    with progress.stage("Comparing", sum(view.size for view in views.values())), closing(work):
        return {key: digest for _, found in work for key, digest in found or ()}


def _hash(views: list[View]) -> Iterator[list[tuple[Hashable, bytes]]]:
    found = []
    try:
        for view in views:
            digest = hashlib.sha256()
            try:
                for piece in view.pieces():
                    digest.update(piece)
                    progress.advance(len(piece))
            except ReadError:
                continue  # it equals nothing; whoever needs its bytes reports the fault
            found.append((view.key, digest.digest()))
    finally:
        close_files()
    yield found
