"""The user's filters."""

import fnmatch
import os
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from carver.errors import UsageError
from carver.model import KINDS, Resource, Sound, containers_of, path_of, place_of, stem_of
from carver.signatures.registry import Registry

_MATCHED_TAGS = ("label", "subtitle", "location", "dialog")
_UNSEARCHED = ("content", "spoken_language")  # or "speech" would find every line
_TERM = r'["“„]([^"“”„]+)["”“]|([^\s"“”„]+)'  # a phrase in quotes, or a word
_ACCENTS = "[\u0300-\u036f]"


class Filters(NamedTuple):
    """As the user gave them."""

    only: Sequence[str]
    match: Sequence[str]
    exclude: Sequence[str]
    search: Sequence[str]
    kinds: Sequence[str]
    min_duration: float | None
    max_duration: float | None


class Selection:
    def __init__(self, registry: Registry, filters: Filters) -> None:
        self._formats = _formats(registry, _listed(filters.only)) if filters.only else set()
        self._globs = [_compile(glob) for glob in filters.match]
        self._excluded = [_compile(glob) for glob in filters.exclude]
        terms = re.findall(_TERM, " ".join(filters.search)) if filters.search else []
        self._words = [quoted or word for quoted, word in terms]
        self._kinds = _listed(filters.kinds)
        if unknown := sorted(self._kinds - set(KINDS)):
            raise UsageError(f"{unknown[0]!r} is no kind; use one of {', '.join(KINDS)}")
        shortest, longest = filters.min_duration, filters.max_duration
        self._timed = shortest is not None or longest is not None
        self._shortest = shortest or 0.0
        self._longest = float("inf") if longest is None else longest
        if not 0 <= self._shortest <= self._longest:
            raise UsageError("durations cannot be negative, nor the minimum above the maximum")

    def __call__(self, found: Sound | Resource) -> bool:
        if isinstance(found, Resource) and not self.is_of_kind(found):
            return False
        if self._timed:
            duration = found.duration if isinstance(found, Sound) else None
            if duration is None or not self._shortest <= duration <= self._longest:
                return False
        return self._fits(found)

    def is_of_kind(self, resource: Resource) -> bool:
        return not self._kinds or resource.kind in self._kinds

    def count_untimed(self, everything: Sequence[Sound | Resource]) -> int:
        """The sounds that are dropped only because their length is unknown."""
        if not self._timed:
            return 0
        return sum(
            isinstance(s, Sound) and s.duration is None and self._fits(s) for s in everything
        )

    def _fits(self, found: Sound | Resource) -> bool:
        if self._formats:
            format = found.format if isinstance(found, Sound) else found.type
            if self._formats.isdisjoint((format, *containers_of(found))):
                return False
        if self._words and not has_words(found, self._words):
            return False
        if self._excluded and _matches(found, self._excluded):
            return False
        return not self._globs or _matches(found, self._globs)


def _matches(found: Sound | Resource, globs: Sequence[re.Pattern[str]]) -> bool:
    return any(glob.match(text) for text in _texts(found) for glob in globs)


def _listed(given: Sequence[str]) -> set[str]:
    return {name.strip().lower() for names in given for name in names.split(",")}


def _formats(registry: Registry, names: set[str]) -> set[str]:
    """An id takes its variants too, as sndd takes sndd_ps2, and a family takes all of its ids."""
    entries = [each for each in registry.signatures if each.kind in ("sound", "index", "archive")]
    ids, families = [each.id for each in entries], {each.family for each in entries} - {""}
    if unknown := sorted(names - {each.lower() for each in ids} - families):
        raise UsageError(
            f"{unknown[0]!r} is no sound format, archive or family; use one of the families"
            f" {', '.join(sorted(families))}, or of the formats {', '.join(ids)}"
        )
    return {
        each.id
        for each in entries
        if names & {each.id.lower(), each.id.lower().partition("_")[0], each.family}
    }


def _compile(glob: str) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(glob.replace("\\", "/")), re.IGNORECASE)


def _texts(found: Sound | Resource) -> list[str]:
    member, folder = found.member or "", "/".join(place_of(found))
    texts: list[object] = [member, member.rpartition("/")[2], os.path.basename(found.source)]
    texts += ["/".join((*place_of(found), stem_of(found))), folder]
    if isinstance(found, Sound):
        texts += [found.name, *map(found.tags.get, _MATCHED_TAGS)]
    else:
        texts.append(stem_of(found))
    return [str(text) for text in texts if text]


def _searchable(text: str) -> str:
    """Lower case and without accents, as the page's search box has it."""
    return (
        text if text.isascii() else re.sub(_ACCENTS, "", unicodedata.normalize("NFD", text))
    ).lower()


def has_words(found: Sound | Resource, words: Sequence[str]) -> bool:
    parts: list[object] = [path_of(found), found.member]
    if isinstance(found, Sound):
        parts += [
            found.format,
            found.codec,
            *(value for tag, value in found.tags.items() if tag not in _UNSEARCHED),
        ]
    else:
        parts += [found.kind, found.type]
    text = _searchable(" ".join(str(part) for part in parts if part is not None))
    return all(_searchable(word) in text for word in words)
