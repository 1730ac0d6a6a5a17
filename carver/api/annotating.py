"""The options that look inside sounds: --hash, --since, --content and --transcribe."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from carver import extras
from carver.errors import UsageError
from carver.model import CONTENTS, Sound, revised


class Annotating(NamedTuple):
    hash: bool
    contents: frozenset[str]
    transcribe: bool
    model: str | None
    language: str | None

    @property
    def listens(self) -> bool:
        return self.transcribe or bool(self.contents)


def checked_annotating(
    hash: bool,
    contents: Sequence[str],
    transcribe: bool,
    model: str | os.PathLike[str] | None,
    language: str | None,
) -> Annotating:
    kinds = frozenset(kind.strip().lower() for each in contents for kind in each.split(","))
    if unknown := sorted(kinds - set(CONTENTS)):
        raise UsageError(f"{unknown[0]!r} is no kind of content; use {', '.join(CONTENTS)}")
    if not transcribe and (model or language):
        raise UsageError("--model and --language go with --transcribe")
    if (transcribe or kinds) and not extras.LISTEN.is_installed:
        flag = "--transcribe" if transcribe else "--content"
        raise UsageError(f"{flag} needs {extras.LISTEN.advice}")
    if language:  # en-GB and pt_BR are their languages
        language = re.split("[-_]", language.strip().lower())[0]
    named = os.fspath(model) if model else None
    if transcribe:
        from carver.listen.models import identity_of

        identity_of(named)
    return Annotating(hash, kinds, transcribe, named, language or None)


def annotated(
    sounds: list[Sound],
    how: Annotating,
    old_hashes: Collection[str] | None,
    jobs: int,
    uses_cache: bool,
    threads: int = 0,
) -> list[Sound]:
    """The same sounds with what was asked for. Each step leaves out what the last has dropped."""
    from carver.results.annotations import hashes_of

    sounds, numbers = list(sounds), list(range(len(sounds)))
    hashes: list[str] = []
    if how.hash or how.transcribe or old_hashes is not None:
        hashes = hashes_of(sounds, jobs, uses_cache)
    if how.hash or old_hashes is not None:
        sounds = [revised(s, hash=digest or None) for s, digest in zip(sounds, hashes, strict=True)]
        numbers = [number for number in numbers if hashes[number] not in (old_hashes or ())]

    def apply(step: Callable[[list[Sound], list[str]], list[Sound]]) -> None:
        done = step([sounds[n] for n in numbers], [hashes[n] for n in numbers] if hashes else [])
        for number, sound in zip(numbers, done, strict=True):
            sounds[number] = sound

    if how.listens:
        from carver.listen import listening

        apply(lambda some, digests: listening.with_content(some, digests or None, jobs, uses_cache))
        if how.transcribe and (not how.contents or "speech" in how.contents):
            transcriber = listening.Transcriber(how.model, how.language, threads or jobs)
            apply(lambda some, digests: listening.with_transcripts(some, digests, transcriber))
    return sounds
