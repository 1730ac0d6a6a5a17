"""Joins labels to sounds after the scan. The nearest file wins."""

import os
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import NamedTuple

from carver.model import Problem, Sound, place_of, problem_of, revised, stem_of
from carver.parsing.audio import audio_of
from carver.parsing.results import Label, stem_key
from carver.text import split_extension

Address = tuple[str, ...]  # the lower-case parts of a path, on disk and on into archives


class Placed(NamedTuple):
    key: Hashable
    label: Label
    origin: Address  # from which its reach counts
    file: str
    place: tuple[str, ...]


@lru_cache(maxsize=64)
def _on_disk(folder: str) -> Address:
    return tuple(os.path.realpath(folder).lower().split(os.sep))


def address_of(file: str, member: str | None) -> Address:
    folder, name = os.path.split(file)
    inside = member.lower().split("/") if member else ()
    return (*_on_disk(os.path.join(os.getcwd(), folder)), name.lower(), *inside)


def join_labels(sounds: list[Sound], labels: Iterable[Placed]) -> list[Problem]:
    """Relabels `sounds` in place. Gives the notices for labels that found no sound."""
    table: dict[Hashable, dict[Address, list[Placed]]] = {}
    for placed in labels:
        # A label is filed under each folder from which it can be reached.
        by_folder, reach = table.setdefault(placed.key, {}), placed.label.reach
        deepest = len(placed.origin)
        for depth in range(0 if reach is None else max(deepest - max(reach, 0), 0), deepest + 1):
            by_folder.setdefault(placed.origin[:depth], []).append(placed)
    used: set[int] = set()
    for number, sound in enumerate(sounds if table else ()):
        keys = [key for key in (*audio_of(sound).keys, *_own_keys(sound)) if key in table]
        address = address_of(sound.source, sound.member) if keys else ()
        for key in keys:
            folders = (address[:depth] for depth in range(len(address), -1, -1))
            near = [table[key][folder] for folder in folders if folder in table[key]]
            used.update(id(each) for level in near for each in level if each.label.if_unused)
            if best := next(filter(None, map(_best, near)), None):
                sounds[number] = _labelled(sound, best)
                break
    wanting = {
        id(each): (each.file, each.label.if_unused)
        for by_folder in table.values()
        for level in by_folder.values()
        for each in level
        if each.label.if_unused and id(each) not in used
    }
    return [
        problem_of(remark.code(count, *remark.arguments), file)
        for (file, remark), count in Counter(wanting.values()).items()
        if remark
    ]


def _own_keys(sound: Sound) -> tuple[Hashable, ...]:
    name = (sound.member or sound.source).replace("\\", "/").rpartition("/")[2]
    stem = split_extension(name)[0]
    # A sound inside a blob is not what the blob's name stands for.
    return (stem_key(stem),) if stem == stem_of(sound) else ()


def _best(level: list[Placed]) -> Placed | None:
    useful = (
        each for each in level if each.label.name or each.label.tags or not each.label.if_unused
    )
    return min(useful, key=lambda e: (len(e.origin), e.label.rank, e.origin, e.file), default=None)


def _labelled(sound: Sound, placed: Placed) -> Sound:
    label, audio = placed.label, audio_of(sound)
    if label.sample_rate:
        audio = audio._replace(encoding=audio.encoding._replace(sample_rate=label.sample_rate))
    return revised(
        sound,
        audio._replace(name=label.name) if label.name else audio,
        (*(placed.place if label.moves else place_of(sound)), *label.folders),
        name=label.name or sound.name,
        sample_rate=label.sample_rate or sound.sample_rate,
        tags={**sound.tags, **label.tags},
        warnings=(*sound.warnings, *label.warnings),
    )
