"""manifest.json, which each run adds to."""

import json
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from carver.errors import UsageError
from carver.export.folder import OutputFolder
from carver.export.plan import MANIFEST
from carver.model import SCHEMA, Problem
from carver.text import json_lines

Entry = dict[str, Any]


class Manifest:
    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self.sounds: list[Entry] = []
        self._problems: list[Entry] = []
        self._is_own = False
        if not folder.blocks(MANIFEST, False):
            self._load()

    @property
    def outputs(self) -> dict[str, str]:
        """By id: they outlive a journal that was deleted."""
        return {s["id"]: s["output"] for s in self.sounds if s.get("id") and s.get("output")}

    def write(
        self, sounds: Iterable[Entry], problems: Iterable[Problem], scanned: Collection[str]
    ) -> None:
        """Earlier problems stay, unless their source was `scanned` again."""
        kept = [problem for problem in self._problems if problem.get("source") not in scanned]
        new = [problem.to_json() for problem in problems]
        repeated = {json.dumps(problem) for problem in new} if kept else set()
        kept = [problem for problem in kept if json.dumps(problem) not in repeated]
        document = {"schema": SCHEMA, "sounds": self._merged(sounds), "problems": kept + new}
        self._folder.write_text(MANIFEST, json_lines(document), self._is_own)

    def _merged(self, sounds: Iterable[Entry]) -> Iterator[Entry]:
        if not self.sounds:
            yield from sounds
            return
        new = {sound["id"]: sound for sound in sounds}
        for old in self.sounds:
            sound = new.pop(old.get("id"), old)
            # A run that failed to renew a file leaves the earlier one in place.
            yield sound if sound.get("output") or not old.get("output") else old
        yield from new.values()

    def _load(self) -> None:
        try:
            with open(self._folder.path(MANIFEST), encoding="utf-8-sig") as file:
                document = json.load(file)
        except (OSError, ValueError, RecursionError):
            return
        if not isinstance(document, dict) or not {"schema", "sounds", "problems"} <= set(document):
            return
        if document["schema"] != SCHEMA:
            where = self._folder.shown
            raise UsageError(f"{where}: its manifest is from a newer carver; use another folder")
        sounds, problems = document["sounds"], document["problems"]
        if _are_entries(sounds, ("id", "output")) and _are_entries(problems, ("source",)):
            self.sounds, self._problems, self._is_own = sounds, problems, True


def _are_entries(items: object, keys: tuple[str, ...]) -> bool:
    return isinstance(items, list) and all(
        isinstance(item, dict) and all(isinstance(item.get(key, 0), str | None) for key in keys)
        for item in items
    )
