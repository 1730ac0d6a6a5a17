"""Finds the files that a later run can improve on: from a whole copy, or with the right key."""

import os
from collections.abc import Callable, Collection, Iterable
from typing import Any

from carver.export.corrections import Correction, is_usual_path, possible_actions, unnumbered
from carver.export.folder import OutputFolder
from carver.export.forms import Mode, Subject
from carver.export.items import Item, Items
from carver.export.manifest import Earlier
from carver.export.plan import RealFolders, identity, usable
from carver.model import Sound
from carver.problems import AS_STORED, Code


def repairs(
    orphans: Iterable[Earlier],
    items: Items,
    selected: Callable[[Subject], bool],
    mode: Mode,
    has_template: bool,
    folder: OutputFolder,
    damaged_sources: Collection[str],
) -> list[Correction]:
    """`damaged_sources` are those for which the manifest lists an error."""
    by_place: dict[object, list[Item]] = {}
    decoded: dict[str, list[Item]] = {}  # by their paths, less the extension
    real, found = RealFolders(), []
    for old in orphans:
        entry = old.values()
        is_cut = entry.get("extent") == "truncated"
        was_stored = AS_STORED in str(entry.get("warnings")) and mode not in ("carve", "bare")
        if not (is_cut or was_stored or entry.get("source") in damaged_sources):
            continue
        output = str(old.output)
        record = folder.own_record(output) if usable({"": output}, folder.blocks) else None
        if not record or record.id != old.id:
            continue
        if not by_place:
            for item in items:
                by_place.setdefault(item.output, []).append(item)
                by_place.setdefault(item.subject.offset, []).append(item)
                if item.action not in ("copy", "wrap"):
                    decoded.setdefault(os.path.splitext(item.output)[0], []).append(item)
        alike = by_place.get(unnumbered(output), [])
        # A cut archive often loses its table, so that its sounds were named by their offsets.
        if not alike and entry.get("offset") and is_usual_path(entry, output) != has_template:
            alike = [each for each in by_place.get(entry["offset"], []) if _is_renamed(each, entry)]
        reason = Code.MADE_WHOLE
        if was_stored and (now := decoded.get(os.path.splitext(unnumbered(output))[0])):
            alike = [each for each in now if each.subject.offset == entry.get("offset")]
            reason = Code.NOW_DECODED
        for item in alike:
            source = real.resolve(item.subject.source)
            is_same_work = any(
                identity(source, entry.get("member"), place, action) == old.id
                for place in (output, unnumbered(output))
                for action in possible_actions(entry, mode)
            )
            is_whole = isinstance(item.subject, Sound) and item.subject.extent != "truncated"
            if is_same_work and is_whole and selected(item.subject):
                found.append(Correction(old, [item.id], reason))
                break
    return found


def _is_renamed(item: Item, entry: dict[str, Any]) -> bool:
    is_same_type = os.path.splitext(str(entry["output"]))[1] == item.extension
    return is_same_type and item.subject.member != entry.get("member")
