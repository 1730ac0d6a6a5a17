"""The sounds as the page gets them: the names of the columns once, and then the rows."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from carver.decode.samples import why_undecodable
from carver.model import Sound, folder_of, stem_of
from carver.report.inventory import Inventory, setting_of
from carver.results.records import audio_of
from carver.text import printable, valid_unicode

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Row(NamedTuple):
    """page/sounds.js explains the fields."""

    name: str
    folder: str
    source: str
    member: str | None
    offset: int | None
    format: str
    codec: str | None
    channels: int | None
    rate: int | None
    duration: float | None
    size: int
    extent: str
    tags: dict[str, str | int]
    warnings: tuple[str, ...]
    silence: str | None
    duplicate: int
    output: str | None
    outline: str | None


def row_of(
    sound: Sound,
    relative: Callable[[str], str],
    duplicate: int = 0,
    output: str | None = None,
    outline: str | None = None,
) -> Row:
    audio = audio_of(sound)
    return Row(
        name=printable(stem_of(sound)),
        folder=printable(folder_of(sound)),
        source=printable(relative(valid_unicode(sound.source))),
        member=sound.member,
        offset=sound.offset,
        format=sound.format,
        codec=sound.codec,
        channels=sound.channels,
        rate=sound.sample_rate,
        duration=sound.duration and round(sound.duration, 3),
        size=sound.size,
        extent=sound.extent,
        tags=dict(sound.tags),
        warnings=sound.warnings,
        silence=None if audio.payload else why_undecodable(audio),
        duplicate=duplicate,
        output=output,
        outline=outline,
    )


def rows_of(
    found: Inventory, outlines: Sequence[str] | None, outputs: Sequence[str | None] | None
) -> Iterator[Row]:
    groups, relative = found.figures["duplicates"], cache(setting_of(found).relative)
    group_of = {n: number + 1 for number, group in enumerate(groups) for n in group["sounds"]}
    for number, sound in enumerate(found.sounds):
        output, outline = (each[number] if each else None for each in (outputs, outlines))
        yield row_of(sound, relative, group_of.get(number, 0), output, outline)


def embedded(rows: Iterable[Row]) -> Iterator[str]:
    """JSON that cannot end the script element around it."""
    yield f'{{"columns":{_encode(Row._fields)},"rows":['
    for number, row in enumerate(rows):
        yield ("," if number else "") + _encode(row).replace("<", "\\u003c") + "\n"
    yield "]}"
