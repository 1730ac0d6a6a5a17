"""What each command shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from carver.cli import terminal
from carver.cli.columns import Columns, table
from carver.model import Format, Resource, Sound, path_of, place_of, stem_of
from carver.report import summary
from carver.report.inventory import Inventory, folder_of
from carver.text import byte_size, clock

if TYPE_CHECKING:
    from carver.api.inspection import Inspection
    from carver.parsing.layout import Field

_SOUND_HEADER = ("Name", "Format", "Codec", "Ch", "Hz", "Length", "Size")
_MOST_ROWS = 10
_MOST_FIELDS = 80
_SHOWN_BYTES = 8
_NEXT_STEPS = {
    "browse": "hear the sounds",
    "extract": "write them out",
    "scan": "list them",
    "list": "list every resource",
}


def sound_table(sounds: Sequence[Sound]) -> Iterator[str]:
    """Sounds under their folders. Each distinct warning is a footnote."""
    if not sounds:
        return
    notes: dict[str, int] = {}
    columns = Columns("<<<>>>>", _with_header(sounds, notes))
    yield from columns.heading(_SOUND_HEADER)
    folder: tuple[str, ...] = ()
    for sound in sounds:
        if place_of(sound) != folder:
            folder = place_of(sound)
            yield from terminal.paragraph(folder_of(sound) + "/")
        yield from columns.lines(_sound_row(sound, notes))
        if caption := sound.tags and _caption(sound):
            yield from terminal.paragraph(caption, "    ")
    if notes:
        yield ""
    for warning, number in notes.items():
        yield from terminal.paragraph(f"[{number}] {warning}", "", "    ")


def _with_header(sounds: Sequence[Sound], notes: dict[str, int]) -> Iterator[tuple[str, ...]]:
    yield _SOUND_HEADER
    for sound in sounds:
        yield _sound_row(sound, notes)


def _sound_row(sound: Sound, notes: dict[str, int]) -> tuple[str, ...]:
    name = ("  " if place_of(sound) else "") + stem_of(sound)
    if sound.extent != "exact":
        name += f" ({sound.extent})"
    for warning in sound.warnings:
        name += f" [{notes.setdefault(warning, len(notes) + 1)}]"
    duration = sound.duration
    return (
        name,
        sound.format,
        sound.codec or "?",
        str(sound.channels or "?"),
        str(sound.sample_rate or "?"),
        "?" if duration is None else clock(duration),
        byte_size(sound.size),
    )


def _caption(sound: Sound) -> str:
    subtitle = sound.tags.get("subtitle")
    parts = (subtitle and f'"{subtitle}"', sound.tags.get("label"), sound.tags.get("location"))
    return " - ".join(str(part) for part in parts if part)


def resource_table(resources: Sequence[Resource]) -> Iterator[str]:
    rows = [(path_of(r), r.kind, r.type or "?", byte_size(r.size)) for r in resources]
    return table(("Path", "Kind", "Type", "Size"), "/<<>", rows) if rows else iter(())


def inventory_summary(found: Inventory) -> Iterator[str]:
    for line in summary.overview(found):
        yield from terminal.paragraph(line)
    for key, (title, header, alignment, rows) in summary.tables(found).items():
        if key != "problems":  # those go to stderr
            more = f" (the first {_MOST_ROWS} of {len(rows):,})" if len(rows) > _MOST_ROWS else ""
            yield from ("", title + more)
            yield from table(header, alignment, rows[:_MOST_ROWS])


def format_table(formats: Sequence[Format]) -> Iterator[str]:
    rows = [(each.id, each.kind, each.description, ", ".join(each.games)) for each in formats]
    return table(("Id", "Kind", "Description", "Games"), "<<<<", rows)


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


def next_steps(paths: Sequence[str]) -> Iterator[str]:
    given = " ".join(f'"{p.rstrip(chr(92)) or p}"' if " " in p else p for p in paths[:3])
    yield from ("", "Next:")
    for command, purpose in _NEXT_STEPS.items():
        yield from terminal.paragraph(f"carver {command:7} {given}  # {purpose}", "  ", "    ")
