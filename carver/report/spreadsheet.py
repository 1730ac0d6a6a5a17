"""Sounds and resources as CSV, one row each."""

import csv
import json
import re
from collections.abc import Iterable, Iterator

from carver.model import Resource, Sound
from carver.text import printable

_TAGS = ("label", "subtitle", "location")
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


def lines(sounds: Iterable[Sound]) -> Iterator[str]:
    writer = csv.writer(_Echo())
    yield writer.writerow(COLUMNS)
    for sound in sounds:
        values = sound.to_json()
        values |= {tag: values["tags"].pop(tag, None) for tag in _TAGS}
        values["tags"] = json.dumps(values["tags"], ensure_ascii=False) if values["tags"] else None
        values["warnings"] = " ".join(sound.warnings)
        yield writer.writerow([_cell(values[column]) for column in COLUMNS])


def resource_lines(resources: Iterable[Resource]) -> Iterator[str]:
    writer = csv.writer(_Echo())
    yield writer.writerow(RESOURCE_COLUMNS)
    for values in map(Resource.to_json, resources):
        yield writer.writerow([_cell(values[column]) for column in RESOURCE_COLUMNS])


def _cell(value: object) -> object:
    return _FORMULA.sub(r"\1'", printable(value)) if isinstance(value, str) else value
