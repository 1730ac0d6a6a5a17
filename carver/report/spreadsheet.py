"""Sounds and resources as CSV, one row each."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Sequence

from carver.model import Resource, Sound
from carver.results.differences import Change
from carver.text import printable

_TAGS = ("label", "subtitle", "location")
_HEARD = ("content", "transcript", "spoken_language")
_COMPARED = ("source", "member", "name", "offset", "duration", "hash")
COLUMNS = (
    *("source", "member", "name", "format", "codec", "offset", "size", "channels"),
    *("sample_rate", "frames", "duration", "extent", *_TAGS, "tags", "warnings"),
)
RESOURCE_COLUMNS = ("source", "member", "offset", "size", "stored_size", "kind", "type")
# Where Excel splits at semicolons, a new cell starts after each one.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


class _Echo:
    def write(self, line: str) -> str:
        return line


def lines(sounds: Sequence[Sound]) -> Iterator[str]:
    """The columns of --transcribe, --content and --hash come last, and only if they are used."""
    heard = [tag for tag in _HEARD if any(tag in sound.tags for sound in sounds)]
    columns = (*COLUMNS, *heard, *(["hash"] if any(sound.hash for sound in sounds) else []))
    writer = csv.writer(_Echo())
    yield writer.writerow(columns)
    for sound in sounds:
        values = sound.to_json()
        values |= {tag: values["tags"].pop(tag, None) for tag in (*_TAGS, *heard)}
        values["tags"] = json.dumps(values["tags"], ensure_ascii=False) if values["tags"] else None
        values["warnings"] = " ".join(sound.warnings)
        yield writer.writerow([_cell(values.get(column)) for column in columns])


def change_lines(changes: Iterable[Change]) -> Iterator[str]:
    writer = csv.writer(_Echo())
    yield writer.writerow(
        ["change", *(f"{side}_{key}" for side in ("old", "new") for key in _COMPARED)]
    )
    for change, old, new in changes:
        cells = (_cell(side.get(key)) if side else None for side in (old, new) for key in _COMPARED)
        yield writer.writerow([change, *cells])


def resource_lines(resources: Iterable[Resource]) -> Iterator[str]:
    writer = csv.writer(_Echo())
    yield writer.writerow(RESOURCE_COLUMNS)
    for values in map(Resource.to_json, resources):
        yield writer.writerow([_cell(values[column]) for column in RESOURCE_COLUMNS])


def _cell(value: object) -> object:
    return _FORMULA.sub(r"\1'", printable(value)) if isinstance(value, str) else value
