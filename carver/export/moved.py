"""Takes over the files of an earlier run on a game that has since been moved."""

import contextlib
import filecmp
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from carver import progress
from carver.errors import CarverError
from carver.export.corrections import unnumbered
from carver.export.folder import OutputFolder
from carver.export.items import Item
from carver.export.manifest import Earlier
from carver.export.plan import usable
from carver.export.rendering import render_subject
from carver.sources.disk import is_same
from carver.sources.files import close_files
from carver.workers.pool import batches, run_tasks


class Heir(NamedTuple):
    item: Item
    old: Earlier
    path: str  # of the earlier file


def heirs(
    orphans: Sequence[Earlier], items: Iterable[Item], folder: OutputFolder, jobs: int
) -> list[Heir]:
    """The items for which an earlier file, whose source is gone, has the very bytes."""
    files = usable({old.id: old.output for old in orphans if old.id and old.output}, folder.blocks)
    waiting: dict[tuple[str, str, str], list[tuple[Earlier, str]]] = {}
    for old in orphans:
        if old.id in files and folder.status(files[old.id]):
            entry = old.values()
            key = (_name(entry.get("source")), str(entry.get("member")), str(entry.get("offset")))
            waiting.setdefault(key, []).append((old, str(entry.get("source"))))
    # A relative path can lead to the new place.
    is_gone = cache(lambda old, new: not os.path.exists(old) or is_same(old, new))
    candidates = []
    for item in items if waiting else ():
        subject = item.subject
        key = (_name(subject.to_json()["source"]), str(subject.member), str(subject.offset))
        for old, source in waiting.get(key, ()):
            output = str(old.output)
            # With --dedupe, a copy's entry points at another sound's file.
            if unnumbered(output) == unnumbered(item.output) and is_gone(source, subject.source):
                candidates.append(Heir(item, old, folder.path(output)))
    tasks = list(batches(candidates, lambda heir: heir.item.size + (1 << 16), 1 << 24))
    work = run_tasks(_Compare(folder.temporary).run, tasks, jobs)
    size = sum(heir.item.size for heir in candidates)
    with progress.stage("Comparing", size), contextlib.closing(work):
        equal = dict(work)
    found, taken = [], set[str | None]()
    for heir in (heir for number in sorted(equal) for heir in equal[number] or ()):
        if taken.isdisjoint((heir.item.id, heir.old.output)):
            taken.update((heir.item.id, heir.old.output))
            found.append(heir)
    return found


def _name(source: object) -> str:
    return str(source).replace("\\", "/").rpartition("/")[2]


class _Compare(NamedTuple):
    temporary: str

    def run(self, candidates: list[Heir]) -> Iterator[list[Heir]]:
        try:
            yield list(filter(self._is_equal, candidates))
        finally:
            close_files()

    def _is_equal(self, heir: Heir) -> bool:
        path = os.path.join(self.temporary, f"{id(heir)}.part")
        try:
            render_subject(heir.item.subject, heir.item.action, path)
            filecmp.clear_cache()
            return filecmp.cmp(path, heir.path, shallow=False)
        except (OSError, CarverError):
            return False  # writing it reports why
        finally:
            with contextlib.suppress(OSError):
                os.remove(path)
