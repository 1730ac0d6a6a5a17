"""One run of `extract`, `carve` or `unpack`."""

from __future__ import annotations

import contextlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from carver.errors import cause
from carver.export import plan, writing
from carver.export.corrections import Correction, corrections
from carver.export.folder import OutputFolder
from carver.export.forms import CONVERSIONS, Mode, Subject, make_ready
from carver.export.items import UNTRIED, Item, Items, Outcome, Outcomes
from carver.export.journal import Record
from carver.export.loops import Loops, played_once
from carver.export.manifest import Manifest
from carver.export.plan import MANIFEST, PAGE, PLAYLIST, stamp_of
from carver.export.playlist import playlist_lines
from carver.export.repairs import repairs
from carver.export.template import Template
from carver.model import Problem, Sound, content_of, problem_of, title_of
from carver.problems import Code
from carver.results.duplicates import duplicate_groups
from carver.results.records import Survey, stream_of
from carver.results.unexplained import coverage_of
from carver.sources.view import Absent
from carver.text import byte_size, counted, valid_unicode

_CLUSTER = 4096  # a file takes whole clusters


class Done(NamedTuple):
    subjects: tuple[Subject, ...]
    problems: tuple[Problem, ...]
    outputs: tuple[str | None, ...]
    written: int
    skipped: int


class Settings(NamedTuple):
    mode: Mode
    overwrite: bool
    jobs: int
    template: Template | None = None
    dedupe: bool = False
    page: Callable[[Done], Iterable[str]] | None = None
    loops: Loops | None = None
    playlist: bool = False
    deep: bool = False  # whether the scan was


def export(
    survey: Survey, selected: Callable[[Subject], bool], directory: str, settings: Settings
) -> Done:
    with OutputFolder(directory, settings.overwrite, survey.files) as folder:
        if not folder.journal.outputs:  # a later run seldom has much to write
            writing.start_workers_for(filter(selected, survey.sounds), settings.jobs)
        return _Job(survey, selected, folder, settings).run()


def _is_present(subject: Subject) -> bool:
    return subject.offset is not None or not isinstance(stream_of(subject).store, Absent)


class _Job:
    def __init__(
        self,
        survey: Survey,
        selected: Callable[[Subject], bool],
        folder: OutputFolder,
        settings: Settings,
    ) -> None:
        self._survey = survey
        self._selected = selected
        self._folder = folder
        self._settings = settings
        self._manifest = Manifest(folder, "resources" if settings.mode == "unpack" else "sounds")
        self._problems = list(survey.problems)
        self._outcomes = Outcomes()
        self._corrections: list[Correction] = []

    def run(self) -> Done:
        folder, settings, items = self._folder, self._settings, self._plan()
        # The scan has reported a missing file already.
        present = items.with_subject(_is_present)
        waiting = present
        if folder.journal.outputs:
            waiting = present.where(lambda item: not self._is_done(item))
        skipped = len(present) - len(waiting)
        originals = self._originals(present) if settings.dedupe else {}
        self._write(waiting.where(lambda item: item.id not in originals) if originals else waiting)
        outputs = (*(self._output(item, originals.get(item.id, item)) for item in items),)
        written = self._outcomes.written - skipped
        self._retire(items, outputs)
        self._mark_gone(items)
        if settings.playlist:
            pairs = zip(items, outputs, strict=True)
            files = (
                (i.subject, path) for i, path in pairs if path and isinstance(i.subject, Sound)
            )
            self._attempt(PLAYLIST, lambda: folder.write_text(PLAYLIST, playlist_lines(files)))

        def done() -> Done:
            subjects = tuple(items.subjects)
            if settings.loops:
                subjects = tuple(map(played_once, subjects))
            return Done(subjects, tuple(self._problems), outputs, written, skipped)

        if page := settings.page:
            self._attempt(PAGE, lambda: folder.write_text(PAGE, page(done())))
        survey = self._survey
        scanned = {valid_unicode(file.shown) for file in survey.files if survey.paths}
        scanned |= {valid_unicode(self._shown(name)) for name in ("", MANIFEST, PAGE, PLAYLIST)}
        whole = (items, outputs, self._problems, scanned, coverage_of(survey), survey.hashed_paths)
        self._attempt(MANIFEST, lambda: self._manifest.write(*whole))
        return done()

    def _plan(self) -> Items:
        survey, settings, folder = self._survey, self._settings, self._folder
        if settings.mode in ("auto", *CONVERSIONS):
            self._problems += make_ready(survey.sounds, settings.jobs)
        inside = (each for each in survey.resources if content_of(each))
        sounds = map(settings.loops.applied_to, survey.sounds) if settings.loops else survey.sounds
        subjects = inside if settings.mode == "unpack" else sounds
        items = plan.drafts(subjects, settings.mode, settings.template)
        # A copy's entry points at another sound's file, so only the first id owns a path.
        owners = {path: key for key, path in reversed(self._manifest.outputs.items())}
        owners |= {path: key for key, path in folder.journal.outputs.items()}
        if self._manifest.entries:
            self._inherit(items, owners)
        self._share(items, owners)
        plan.settle(items, {key: path for path, key in owners.items()}, folder.blocks)
        return items.with_subject(self._selected)

    def _inherit(self, items: Items, owners: dict[str, str]) -> None:
        """Hand on the paths of earlier entries that nothing in this run is known as."""
        folder, settings, ids = self._folder, self._settings, {item.id for item in items}
        orphans = [old for old in self._manifest.entries if old.id not in ids and old.output]
        if not orphans:
            return
        from carver.export.moved import heirs

        known = set(owners.values())
        new = (item for item in items if item.id not in known and self._selected(item.subject))
        records, adopted = [], set()
        for item, old, path in heirs(orphans, new, folder, settings.jobs):
            status, stamp = os.stat(path), stamp_of(item, self._survey.registry)
            records.append(
                Record(item.id, str(old.output), stamp, status.st_size, status.st_mtime_ns)
            )
            owners[str(old.output)] = item.id
            adopted.add(old.id)
        self._attempt("", lambda: folder.journal.adopt(records))
        self._manifest.drop(adopted)
        if settings.mode != "unpack":
            users = Counter(old.output for old in self._manifest.entries)
            alone = [old for old in orphans if old.id not in adopted and users[old.output] == 1]
            run = (items, self._selected, settings.mode, settings.template is not None, folder)
            self._corrections = repairs(alone, *run, self._manifest.damaged_sources)
            repaired = {each.old.id for each in self._corrections}
            alone = [old for old in alone if old.id not in repaired]
            self._corrections += corrections(alone, *run, self._survey.registry)
            for correction in self._corrections:
                owners.pop(str(correction.old.output), None)

    def _share(self, items: Items, owners: dict[str, str]) -> None:
        """`extract` and `unpack` write some files alike. In one folder, one file serves both."""
        if not (others := self._manifest.other_ids):
            return
        placed, records = set(owners.values()), []
        for item in items:
            is_new = item.id not in placed and self._selected(item.subject)
            if is_new and owners.get(item.output) in others and item.action == "copy":
                record, stream = self._folder.own_record(item.output), stream_of(item.subject)
                if record and self._folder.holds(item.output, stream):
                    stamp = stamp_of(item, self._survey.registry)
                    records.append(record._replace(id=item.id, stamp=stamp))
                    owners[item.output] = item.id
        self._attempt("", lambda: self._folder.journal.adopt(records))

    def _retire(self, items: Items, outputs: Sequence[str | None]) -> None:
        """Remove a wrong file once all that corrects it is written."""
        if not self._corrections:
            return
        pairs = zip(items, outputs, strict=True)
        written = {item.id: output for item, output in pairs if output}
        in_use, retired = {output.lower() for output in written.values()}, set()
        for old, successors, reason in self._corrections:
            output = str(old.output)
            if not all(each in written for each in successors):
                continue
            with contextlib.suppress(OSError):
                if output.lower() not in in_use and self._folder.own_record(output):
                    os.remove(self._folder.path(output))
                retired.add(old.id)
                self._problems.append(problem_of(reason(), self._shown(""), None, output))
        self._manifest.drop(retired)

    def _mark_gone(self, items: Items) -> None:
        if self._settings.mode == "unpack" or not (self._survey.paths and self._manifest.entries):
            return
        ids = {item.id for item in items}
        if others := [old for old in self._manifest.entries if old.id not in ids]:
            from carver.export.gone import gone_entries

            verdicts = gone_entries(others, self._survey, self._folder.journal, self._settings.deep)
            for old in self._manifest.mark_gone(verdicts):
                self._problems.append(problem_of(Code.GONE(), self._shown(""), None, old.output))

    def _is_done(self, item: Item) -> bool:
        if item.id not in self._folder.journal.outputs:
            return False
        record = self._folder.own_record(item.output)
        if not record or record.stamp != stamp_of(item, self._survey.registry):
            return False
        self._outcomes.note(item, Outcome(True, record.damage))
        return True

    def _originals(self, items: Items) -> dict[str, Item]:
        """For each copy that has no file of its own yet, the first sound like it."""
        stored = self._settings.mode in ("carve", "bare")
        sounds = [item.subject for item in items if isinstance(item.subject, Sound)]
        return {
            items[number].id: items[first]
            for first, *copies in duplicate_groups(sounds, self._settings.jobs, stored=stored)
            for number in copies
            if self._outcomes.of(items[number]) is UNTRIED
        }

    def _write(self, items: Items) -> None:
        needed = items.total_size + len(items) * _CLUSTER // 2
        try:
            if needed > (free := self._folder.free_space()):
                less = "a filter" if self._settings.mode == "unpack" else "--dedupe or a filter"
                files = counted(len(items), "file")
                remark = Code.NO_SPACE(files, byte_size(needed), byte_size(free), less)
                self._problems.append(problem_of(remark, self._shown("")))
            else:
                registry, jobs = self._survey.registry, self._settings.jobs
                writing.write(items, self._folder, registry, jobs, self._outcomes)
        except OSError as error:
            self._problems.append(problem_of(Code.WRITING_STOPPED(cause(error)), self._shown("")))

    def _output(self, item: Item, original: Item) -> str | None:
        written, fault, is_broken = self._outcomes.of(original)
        if fault and original is item:
            subject = item.subject
            remark = Code.WRITING_FAULT(title_of(subject), fault)
            if is_broken:
                remark = Code.BROKEN_MEMBER(title_of(subject))
            self._problems.append(problem_of(remark, subject.source, subject.offset))
        return original.output if written else None

    def _attempt(self, name: str, write: Callable[[], None]) -> None:
        try:
            write()
        except OSError as error:
            self._problems.append(problem_of(Code.NOT_WRITTEN(cause(error)), self._shown(name)))

    def _shown(self, name: str) -> str:
        return os.path.join(self._folder.shown, name) if name else self._folder.shown
