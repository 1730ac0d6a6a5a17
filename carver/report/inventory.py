"""Adds up what a scan found."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from carver.model import Sound, folder_of
from carver.report import accounts
from carver.results.records import Survey, audio_of
from carver.results.returned import ScanResult, circumstances_of
from carver.signatures.registry import Signature
from carver.sources.view import uncovered
from carver.text import valid_unicode

LARGE_FILE = 1 << 20

Row = dict[str, Any]
Spans = list[tuple[int, int]]


class Setting(NamedTuple):
    """What the renderings need besides the figures."""

    title: str
    paths: Sequence[str]
    spans: Mapping[str, Spans]  # where audio lies in each of `files`
    jobs: int
    uses_cache: bool

    def relative(self, source: str) -> str:
        return relative_to(self.paths, source)


def relative_to(paths: Sequence[str], source: str) -> str:
    """A file's path below the PATH that it was found by."""
    for path in map(valid_unicode, paths):
        if source == path:
            return os.path.basename(os.path.abspath(path))
        if source.startswith(folder := os.path.join(path, "")):
            above = os.path.basename(os.path.abspath(path)) + "/" if len(paths) > 1 else ""
            return above + source[len(folder) :].replace(os.sep, "/")
    return source


def setting_of(found: Inventory) -> Setting:
    return found._setting


@dataclass(frozen=True)
class Inventory(ScanResult):
    """A scan with its figures, which docs/json.md explains."""

    figures: Mapping[str, Any]
    _setting: Setting = field(repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {**super().to_json(), **self.figures}


def take_inventory(
    found: ScanResult, survey: Survey, paths: Sequence[str], jobs: int, compare: bool = True
) -> Inventory:
    """Without `compare`, no duplicates are looked for."""
    sounds = found.sounds
    sizes = {file.shown: file.size for file in survey.files}
    # What a filter leaves out is still no unidentified byte.
    spans = _spans_of(survey.sounds)
    for sound in survey.sounds:
        if sound.source not in sizes:  # a neighbour that was not among the paths
            sizes[sound.source] = audio_of(sound).stream.store.origin[0]
    archives = {s.source for s in survey.sounds if s.member or s.offset != 0}
    archives |= {source for source, ranges in spans.items() if len(ranges) > 1}
    mapped = {name: size for name, size in sizes.items() if name in archives or size >= LARGE_FILE}
    unexplained = accounts.unexplained_by_file(survey)
    totals = {
        "stored_bytes": _stored_bytes(
            spans if len(sounds) == len(survey.sounds) else _spans_of(sounds), sizes
        ),
        "unknown_lengths": sum(sound.duration is None for sound in sounds),
        "files": len(sizes),
        "file_bytes": sum(sizes.values()),
        "unexplained_bytes": found.coverage.unexplained_bytes,
    }
    figures = {
        "totals": {**_total(sounds), **totals},
        "by_kind": accounts.by_kind(survey),
        "by_format": _totals_by(sounds, lambda sound: sound.format),
        "by_codec": _totals_by(sounds, lambda sound: sound.codec),
        "by_sample_rate": _totals_by(sounds, lambda sound: sound.sample_rate),
        "by_top_folder": accounts.by_top_folder(survey, sounds),
        "by_folder": _totals_by(sounds, folder_of),
        "by_archive": _totals_by(
            (sound for sound in sounds if sound.source in archives),
            lambda sound: valid_unicode(sound.source),
        ),
        "games": sorted({game for each in _met(survey) for game in each.games}),
        "engines": sorted({each.engine for each in _met(survey)} - {""}),
        "duplicates": _duplicates(sounds, jobs) if compare else [],
        "truncated": [n for n, sound in enumerate(sounds) if sound.extent == "truncated"],
        "guessed": [n for n, s in enumerate(sounds) if s.warnings or s.extent == "estimated"],
        "files": _file_rows(mapped, spans, unexplained),
        "unexplained": found.coverage.to_json()["unexplained"],
        "not_opened": accounts.not_opened(found.problems),
    }
    kept = {valid_unicode(name): spans.get(name, []) for name in mapped}
    setting = Setting(title_of_paths(paths), paths, kept, jobs, survey.uses_cache)
    extras: Row = {"coverage": found.coverage, "_circumstances": circumstances_of(found)}
    return Inventory(sounds, found.problems, figures, setting, **extras)


def _spans_of(sounds: Iterable[Sound]) -> dict[str, Spans]:
    spans: dict[str, Spans] = {}
    for sound in sounds:
        if sound.offset is None:
            span = audio_of(sound).stream.footprint()
        else:
            span = sound.offset, sound.offset + sound.size
        spans.setdefault(sound.source, []).append(span)
    return spans


def _stored_bytes(spans: Mapping[str, Spans], sizes: Mapping[str, int]) -> int:
    """What the sounds take on disk, which is less than their size where they are compressed."""
    return sum(
        sizes[source] - sum(end - start for start, end in uncovered(ranges, 0, sizes[source]))
        for source, ranges in spans.items()
    )


def title_of_paths(paths: Sequence[str]) -> str:
    return ", ".join(os.path.basename(os.path.abspath(path)) or path for path in paths)


def _total(sounds: Sequence[Sound]) -> Row:
    return {
        "count": len(sounds),
        "duration": sum(sound.duration or 0.0 for sound in sounds),
        "bytes": sum(sound.size for sound in sounds),
    }


def _totals_by(sounds: Iterable[Sound], key: Callable[[Sound], str | int | None]) -> list[Row]:
    groups: dict[str | int | None, list[Sound]] = {}
    for sound in sounds:
        groups.setdefault(key(sound), []).append(sound)
    rows = [{"name": name, **_total(members)} for name, members in groups.items()]
    return sorted(rows, key=lambda row: -row["count"])


def _met(survey: Survey) -> list[Signature]:
    met = survey.containers | {sound.format for sound in survey.sounds}
    return [each for each in survey.registry.signatures if each.id in met]


def _duplicates(sounds: Sequence[Sound], jobs: int) -> list[Row]:
    from carver.results.duplicates import duplicate_groups

    rows: list[Row] = []
    for group in duplicate_groups(sounds, jobs):
        # Two entries for one range waste nothing.
        sizes = list({audio_of(sounds[n]).stream.key: sounds[n].size for n in group}.values())
        rows.append({"sounds": group, "wasted_bytes": sum(sizes[1:])})
    return sorted(rows, key=lambda row: -row["wasted_bytes"])


def _file_rows(
    sizes: Mapping[str, int], spans: Mapping[str, Spans], unexplained: Mapping[str, int]
) -> list[Row]:
    rows: list[Row] = []
    for source, size in sizes.items():
        other = sum(end - start for start, end in uncovered(spans.get(source, ()), 0, size))
        other = min(max(other, unexplained.get(source, 0)), size)  # both are shares, if compressed
        rows.append(
            {
                "source": valid_unicode(source),
                "size": size,
                "audio_bytes": size - other,
                "unidentified_bytes": other,
                "unexplained_bytes": min(unexplained.get(source, 0), size),
            }
        )
    return sorted(rows, key=lambda row: -row["unidentified_bytes"])
