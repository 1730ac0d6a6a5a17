"""One run of `extract` or `carve`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from carver.errors import cause
from carver.export import writing
from carver.export.folder import OutputFolder
from carver.export.manifest import Manifest
from carver.export.plan import MANIFEST, PAGE, Item, plan, stamp_of
from carver.export.rendering import Mode
from carver.export.template import Template
from carver.export.writing import Outcome
from carver.model import ExtractResult, Problem, Sound
from carver.scanner.duplicates import duplicate_groups
from carver.scanner.findings import audio_of, title
from carver.scanner.survey import Survey
from carver.sources.view import Absent
from carver.text import byte_size, counted, valid_unicode

_CLUSTER = 4096  # a file takes whole clusters

PageMaker = Callable[[ExtractResult], Iterable[str]]


class Settings(NamedTuple):
    mode: Mode
    template: Template | None
    dedupe: bool
    overwrite: bool
    jobs: int
    page: PageMaker | None = None


def export(
    survey: Survey, selected: Callable[[Sound], bool], directory: str, settings: Settings
) -> ExtractResult:
    inputs = {file.real for file in survey.files}
    with OutputFolder(directory, settings.overwrite, inputs) as folder:
        return _Job(survey, folder, settings).run(selected)


class _Job:
    def __init__(self, survey: Survey, folder: OutputFolder, settings: Settings) -> None:
        self._survey = survey
        self._folder = folder
        self._settings = settings
        self._problems = list(survey.problems)
        self._outcomes: dict[str, Outcome] = {}

    def run(self, selected: Callable[[Sound], bool]) -> ExtractResult:
        folder, settings = self._folder, self._settings
        manifest = Manifest(folder)
        # A copy's entry points at another sound's file, so only the first id owns a path.
        owners = {path: key for key, path in reversed(manifest.outputs.items())}
        owners |= {path: key for key, path in folder.journal.outputs.items()}
        earlier = {key: path for path, key in owners.items()}
        items = plan(
            self._survey.sounds, selected, settings.mode, settings.template, folder, earlier
        )
        # The scan has reported a missing file already.
        present = [i for i in items if not isinstance(audio_of(i.sound).stream.store, Absent)]
        waiting = [item for item in present if not self._is_done(item)]
        skipped = len(present) - len(waiting)
        originals = self._originals(present) if settings.dedupe else {}
        self._write([item for item in waiting if item.id not in originals])
        outputs = [self._output(item, originals.get(item.id, item)) for item in items]
        written = sum(outcome.written for outcome in self._outcomes.values()) - skipped

        def result() -> ExtractResult:
            sounds, problems = tuple(item.sound for item in items), tuple(self._problems)
            return ExtractResult(sounds, problems, folder.shown, (*outputs,), written, skipped)

        if page := settings.page:
            self._attempt(PAGE, lambda: folder.write_text(PAGE, page(result())))
        scanned = {valid_unicode(file.shown) for file in self._survey.files}
        scanned |= {valid_unicode(self._shown(name)) for name in ("", MANIFEST, PAGE)}
        self._attempt(MANIFEST, lambda: manifest.write(items, outputs, self._problems, scanned))
        return result()

    def _is_done(self, item: Item) -> bool:
        if item.id not in self._folder.journal.outputs:
            return False
        status = self._folder.status(item.output)
        records = self._folder.journal.records(item.output, status) if status else []
        # The last one counts: a file's time can be too coarse to tell two versions apart.
        if status and status.st_size and records and records[-1].stamp == stamp_of(item.sound):
            self._outcomes[item.id] = Outcome(True, records[-1].damage)
            return True
        return False

    def _originals(self, items: Sequence[Item]) -> dict[str, Item]:
        """For each copy that has no file of its own yet, the first sound like it."""
        stored = self._settings.mode in ("carve", "bare")
        sounds = [item.sound for item in items]
        return {
            items[number].id: items[first]
            for first, *copies in duplicate_groups(sounds, self._settings.jobs, stored=stored)
            for number in copies
            if items[number].id not in self._outcomes
        }

    def _write(self, items: list[Item]) -> None:
        needed = sum(item.rendering.size + _CLUSTER // 2 for item in items)
        try:
            if needed > (free := self._folder.free_space()):
                message = (
                    f"nothing was written: {counted(len(items), 'file')} would take"
                    f" {byte_size(needed)}, but the disk has {byte_size(free)} of free space;"
                    " make room, or use --dedupe or a filter"
                )
                self._problems.append(Problem(self._shown(""), None, "error", message))
            else:
                writing.write(items, self._folder, self._settings.jobs, self._outcomes)
        except OSError as error:
            message = f"writing stopped: {cause(error)}; the same command finishes the job later"
            self._problems.append(Problem(self._shown(""), None, "error", message))

    def _output(self, item: Item, original: Item) -> str | None:
        written, fault = self._outcomes.get(original.id, (False, None))
        if fault and original is item:
            sound = item.sound
            self._problems.append(
                Problem(sound.source, sound.offset, "error", f"{title(sound)} {fault}")
            )
        return original.output if written else None

    def _attempt(self, name: str, write: Callable[[], None]) -> None:
        try:
            write()
        except OSError as error:
            message = f"not written: {cause(error)}"
            self._problems.append(Problem(self._shown(name), None, "error", message))

    def _shown(self, name: str) -> str:
        return os.path.join(self._folder.shown, name) if name else self._folder.shown
