"""manifest.json, which each run adds to."""

import json
import marshal
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from carver.errors import UsageError
from carver.export.folder import OutputFolder
from carver.export.items import Items
from carver.export.plan import MANIFEST
from carver.model import SCHEMA, Problem
from carver.results.returned import Coverage, paths_key
from carver.text import json_lines

Entry = dict[str, Any]


class Earlier(NamedTuple):
    id: str | None
    output: str | None
    entry: bytes  # marshalled, which takes a third of a dict's memory

    def values(self) -> Entry:
        values: Entry = marshal.loads(self.entry)
        return values


class Manifest:
    def __init__(self, folder: OutputFolder, key: str) -> None:
        """`key` names the list that this run adds to: sounds or resources."""
        self._folder = folder
        self._key = key
        self._lists: dict[str, list[Earlier]] = {"sounds": [], key: []}
        self._problems: list[Entry] = []
        self._is_own = False
        if not folder.blocks(MANIFEST, False):
            self._load()

    @property
    def entries(self) -> list[Earlier]:
        return self._lists[self._key]

    @property
    def outputs(self) -> dict[str, str]:
        """By id: they outlive a journal that was deleted."""
        lists = self._lists.values()
        return {old.id: old.output for each in lists for old in each if old.id and old.output}

    @property
    def other_ids(self) -> set[str | None]:
        """Of the list that this run does not add to."""
        return {old.id for key, each in self._lists.items() if key != self._key for old in each}

    @property
    def damaged_sources(self) -> set[str]:
        return {each["source"] for each in self._problems if each.get("severity") == "error"}

    def drop(self, ids: Collection[str | None]) -> None:
        if ids:
            self.entries[:] = [old for old in self.entries if old.id not in ids]

    def mark_gone(self, verdicts: Mapping[str | None, bool]) -> list[Earlier]:
        """Mark or unmark entries, by their ids. Gives those that are gone only now."""
        newly = []
        for number, old in enumerate(self.entries):
            if old.id in verdicts:
                entry = old.values()
                if verdicts[old.id] and not entry.get("gone"):
                    newly.append(old)
                entry.pop("gone", None)
                entry |= {"gone": True} if verdicts[old.id] else {}
                self.entries[number] = old._replace(entry=marshal.dumps(entry))
        return newly

    def write(
        self,
        items: Items,
        outputs: Sequence[str | None],
        problems: Iterable[Problem],
        scanned: Collection[str],
        coverage: Coverage,
        hashed_paths: Sequence[str],
    ) -> None:
        """Earlier problems stay, unless their source was `scanned` again."""
        kept = [problem for problem in self._problems if problem.get("source") not in scanned]
        new = [problem.to_json() for problem in problems]
        repeated = {json.dumps(problem) for problem in new} if kept else set()
        kept = [problem for problem in kept if json.dumps(problem) not in repeated]
        document = {
            "schema": SCHEMA,
            **{key: map(Earlier.values, entries) for key, entries in self._lists.items()},
            self._key: self._merged(items, outputs),
            "problems": kept + new,
            "coverage": coverage.to_json(),
            **paths_key(hashed_paths),
        }
        self._folder.write_text(MANIFEST, json_lines(document), self._is_own)

    def _merged(self, items: Items, outputs: Sequence[str | None]) -> Iterator[Entry]:
        def entry(number: int) -> Entry:
            item = items[number]
            values = item.subject.to_json()
            values["output"], values["id"] = outputs[number], item.id
            return values

        if not self.entries:
            yield from map(entry, range(len(items)))
            return
        numbers: dict[str | None, int] = {item.id: n for n, item in enumerate(items)}
        for old in self.entries:
            number = numbers.pop(old.id, None)
            # A run that failed to renew a file leaves the earlier one in place.
            if number is None or (old.output and not outputs[number]):
                yield old.values()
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
        lists = {key: document[key] for key in ("sounds", "resources") if key in document}
        problems = document["problems"]
        if all(_are_all(each, Earlier) for each in lists.values()) and _are_all(problems, dict):
            self._is_own = all(isinstance(problem.get("source"), str) for problem in problems)
        if self._is_own:
            self._lists |= lists
            self._problems = problems


def _compact(entry: Entry) -> Entry | Earlier:
    if all(isinstance(entry.get(key, 0), str | None) for key in ("id", "output")):
        return Earlier(entry["id"], entry["output"], marshal.dumps(entry))
    return entry


def _are_all(items: object, kind: type) -> bool:
    return isinstance(items, list) and all(isinstance(item, kind) for item in items)
