"""manifest.json, which each run adds to."""

import json
import marshal
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from carver.errors import UsageError
from carver.export.folder import OutputFolder
from carver.export.plan import MANIFEST, Item
from carver.model import SCHEMA, Problem
from carver.text import json_lines

Entry = dict[str, Any]


class _Earlier(NamedTuple):
    id: str | None
    output: str | None
    entry: bytes  # marshalled, which takes a third of a dict's memory


class Manifest:
    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._sounds: list[_Earlier] = []
        self._problems: list[Entry] = []
        self._is_own = False
        if not folder.blocks(MANIFEST, False):
            self._load()

    @property
    def outputs(self) -> dict[str, str]:
        """By id: they outlive a journal that was deleted."""
        return {old.id: old.output for old in self._sounds if old.id and old.output}

    def write(
        self,
        items: Sequence[Item],
        outputs: Sequence[str | None],
        problems: Iterable[Problem],
        scanned: Collection[str],
    ) -> None:
        """Earlier problems stay, unless their source was `scanned` again."""
        kept = [problem for problem in self._problems if problem.get("source") not in scanned]
        new = [problem.to_json() for problem in problems]
        repeated = {json.dumps(problem) for problem in new} if kept else set()
        kept = [problem for problem in kept if json.dumps(problem) not in repeated]
        document = {
            "schema": SCHEMA,
            "sounds": self._merged(items, outputs),
            "problems": kept + new,
        }
        self._folder.write_text(MANIFEST, json_lines(document), self._is_own)

    def _merged(self, items: Sequence[Item], outputs: Sequence[str | None]) -> Iterator[Entry]:
        def entry(number: int) -> Entry:
            values = items[number].sound.to_json()
            values["output"], values["id"] = outputs[number], items[number].id
            return values

        numbers: dict[str | None, int] = {item.id: n for n, item in enumerate(items)}
        for old in self._sounds:
            number = numbers.pop(old.id, None)
            # A run that failed to renew a file leaves the earlier one in place.
            if number is None or (old.output and not outputs[number]):
                yield marshal.loads(old.entry)
            else:
                yield entry(number)
        yield from map(entry, numbers.values())

    def _load(self) -> None:
        try:
            with open(self._folder.path(MANIFEST), encoding="utf-8-sig") as file:
                document = json.load(file, object_hook=_compact)
        except (OSError, ValueError, RecursionError):
            return
        if not isinstance(document, dict) or not {"schema", "sounds", "problems"} <= set(document):
            return
        if document["schema"] != SCHEMA:
            where = self._folder.shown
            raise UsageError(f"{where}: its manifest is from a newer carver; use another folder")
        sounds, problems = document["sounds"], document["problems"]
        if _are_all(sounds, _Earlier) and _are_all(problems, dict):
            self._is_own = all(isinstance(problem.get("source"), str) for problem in problems)
        if self._is_own:
            self._sounds, self._problems = sounds, problems


def _compact(entry: Entry) -> Entry | _Earlier:
    if all(isinstance(entry.get(key, 0), str | None) for key in ("id", "output")):
        return _Earlier(entry["id"], entry["output"], marshal.dumps(entry))
    return entry


def _are_all(items: object, kind: type) -> bool:
    return isinstance(items, list) and all(isinstance(item, kind) for item in items)
