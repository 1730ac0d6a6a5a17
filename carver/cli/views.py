"""What each command shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from operator import attrgetter
from typing import TYPE_CHECKING

from carver.cli import terminal
from carver.cli.columns import Columns, table
from carver.model import Resource, Sound, folder_of, path_of, place_of, stem_of
from carver.results.returned import Format
from carver.text import byte_size, clock

if TYPE_CHECKING:
    from carver.api.additions import Addition
    from carver.api.inspection import Inspection
    from carver.parsing.layout import Field

_SOUND_HEADER = ("Name", "Format", "Codec", "Ch", "Hz", "Length", "Size")
_shown_fields = attrgetter("format", "codec", "channels", "sample_rate", "frames", "size")
_MOST_FIELDS = 80
_SHOWN_BYTES = 8


def sound_table(sounds: Sequence[Sound]) -> Iterator[str]:
    """Sounds under their folders. Each distinct warning is a footnote."""
    if not sounds:
        return
    notes: dict[str, int] = {}
    columns = Columns("<<<>>>>", [_SOUND_HEADER, _widest_cells(sounds, notes)])
    yield from columns.heading(_SOUND_HEADER)
    rest_of_line = lru_cache(1 << 12)(lambda fields: columns.after_first(_facts(*fields)))
    folder: tuple[str, ...] = ()
    for sound in sounds:
        if place_of(sound) != folder:
            folder = place_of(sound)
            yield from terminal.paragraph(_folder_heading(sound))
        name, fields = _marked_name(sound, notes), _shown_fields(sound)
        rest = rest_of_line(fields)
        if rest and len(name) <= columns.first_width and name.isascii() and name.isprintable():
            yield name.ljust(columns.first_width) + rest
        else:
            yield from columns.lines((name, *_facts(*fields)))
        if sound.tags and (caption := _caption(sound)):
            yield from terminal.paragraph(caption, "    ")
        if "transcript" in sound.tags:
            yield from terminal.paragraph(f"heard (a guess): {sound.tags['transcript']}", "    ")
    if notes:
        yield ""
    for warning, number in notes.items():
        yield from terminal.paragraph(f"[{number}] {warning}", "", "    ")


def _folder_heading(sound: Sound) -> str:
    """An index gives the folder, while the JSON's `member` names the file that has the bytes."""
    holders = (sound.member or "").split("/")[:-1]
    elsewhere = [each for each in holders if each not in ("", ".", *place_of(sound))]
    return folder_of(sound) + (f"/ (stored in {elsewhere[-1]})" if elsewhere else "/")


def _widest_cells(sounds: Sequence[Sound], notes: dict[str, int]) -> list[str]:
    def width(text: str) -> int:
        return (
            len(text)
            if text.isascii() and text.isprintable()
            else terminal.cells(terminal.displayable(text))
        )

    name = max(map(_marked_name, sounds, repeat(notes)), key=width)
    columns = zip(*{_facts(*each) for each in set(map(_shown_fields, sounds))}, strict=True)
    return [name, *(max(column, key=width) for column in columns)]


def _marked_name(sound: Sound, notes: dict[str, int]) -> str:
    name = ("  " if place_of(sound) else "") + stem_of(sound)
    if sound.extent != "exact":
        name += f" ({sound.extent})"
    if sound.tags and "content" in sound.tags:
        name += f" ({sound.tags['content']}?)"
    for warning in sound.warnings:
        name += f" [{notes.setdefault(warning, len(notes) + 1)}]"
    return name


@lru_cache(maxsize=1 << 12)
def _facts(
    format: str,
    codec: str | None,
    channels: int | None,
    rate: int | None,
    frames: int | None,
    size: int,
) -> tuple[str, ...]:
    length = clock(frames / rate) if frames is not None and rate else "?"
    return format, codec or "?", str(channels or "?"), str(rate or "?"), length, byte_size(size)


def _caption(sound: Sound) -> str:
    subtitle = sound.tags.get("subtitle")
    parts = (subtitle and f'"{subtitle}"', sound.tags.get("label"), sound.tags.get("location"))
    return " - ".join(str(part) for part in parts if part)


def resource_table(resources: Sequence[Resource]) -> Iterator[str]:
    rows = [(path_of(r), r.kind, r.type or "?", byte_size(r.size)) for r in resources]
    return table(("Path", "Kind", "Type", "Size"), "/<<>", rows) if rows else iter(())


def format_table(formats: Sequence[Format]) -> Iterator[str]:
    rows = [(each.id, each.kind, each.description, ", ".join(each.games)) for each in formats]
    return table(("Id", "Kind", "Description", "Games"), "<<<<", rows)


def addition_lines(additions: Sequence[Addition]) -> Iterator[str]:
    yield ""
    for each in additions:
        state = "found" if each.found else "not found. To add it"
        yield from terminal.paragraph(f"The {each.kind} {each.name} ({each.purpose}) is {state}:")
        # A path or a command is never broken, so that it can be copied.
        yield f"  {each.path or 'installed' if each.found else each.install}"


def inspection_lines(found: Inspection) -> Iterator[str]:
    first, *rest = found.verdict.split("\n")
    yield from terminal.paragraph(
        f"{found.format}: {'' if found.accepted else 'rejected: '}{first}"
    )
    for line in rest:
        yield from terminal.paragraph(line, "  ")
    fields = [field for field in found.fields if field.raw][:_MOST_FIELDS]
    header = ("Offset", "Field", "Bytes", "Value", "Meaning")
    columns = Columns("><<<<", [header, *map(_field_row, fields)])
    if fields:
        yield from ("", *columns.heading(header))
    structure = None
    for field in fields:
        if field.structure != structure:
            structure = field.structure
            yield from terminal.paragraph(f"{structure}:")
        yield from columns.lines(_field_row(field))
    if len(found.fields) > _MOST_FIELDS:
        yield f"These are the first {_MOST_FIELDS} of {len(found.fields):,} fields."


def _field_row(field: Field) -> tuple[str, ...]:
    raw = field.raw[:_SHOWN_BYTES].hex(" ") + (" .." if len(field.raw) > _SHOWN_BYTES else "")
    value = field.value
    if isinstance(value, bytes):
        text = value.strip(b"\0").decode("latin-1")
        value = f'"{text[:80]}"' if text and text.isprintable() else ""
    elif isinstance(value, list):
        value = " ".join(map(str, value[:16]))
    offset = "" if field.offset is None else f"{field.offset:#x}"
    return offset, field.name, raw, str(value), field.meaning
