"""The user's filters."""

import fnmatch
import os
import re
from collections.abc import Sequence

from carver.errors import UsageError
from carver.model import Sound
from carver.scanner.signatures import Registry

_MATCHED_TAGS = ("label", "subtitle", "location", "dialog")


class Selection:
    def __init__(
        self,
        registry: Registry,
        only: Sequence[str],
        match: Sequence[str],
        min_duration: float | None,
        max_duration: float | None,
    ) -> None:
        known = [each.id for each in registry.signatures if each.kind in ("sound", "index")]
        self._formats = {name.strip().lower() for names in only for name in names.split(",")}
        if unknown := sorted(self._formats - {name.lower() for name in known}):
            raise UsageError(f"{unknown[0]!r} is no sound format; use one of {', '.join(known)}")
        self._globs = [_compile(glob) for glob in match]
        self._timed = min_duration is not None or max_duration is not None
        self._shortest = min_duration or 0.0
        self._longest = float("inf") if max_duration is None else max_duration
        if not 0 <= self._shortest <= self._longest:
            raise UsageError("durations cannot be negative, nor the minimum above the maximum")

    def __call__(self, sound: Sound) -> bool:
        # A family's name takes its variants too: sndd takes sndd_ps2.
        name = sound.format.lower()
        if self._formats and not self._formats & {name, name.partition("_")[0]}:
            return False
        if self._timed and not (
            sound.duration is not None and self._shortest <= sound.duration <= self._longest
        ):
            return False
        if not self._globs:
            return True
        return any(glob.match(text) for text in _texts(sound) for glob in self._globs)


def _compile(glob: str) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(glob.replace("\\", "/")), re.IGNORECASE)


def _texts(sound: Sound) -> list[str]:
    member = sound.member or ""
    texts = [sound.name, member, member.rpartition("/")[2], os.path.basename(sound.source)]
    texts += ["/".join((*sound._folder, sound._stem)), "/".join(sound._folder)]
    return [str(text) for text in (*texts, *map(sound.tags.get, _MATCHED_TAGS)) if text]
