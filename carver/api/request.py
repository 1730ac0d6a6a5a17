"""One call's checked options, and the steps from its paths to its chosen sounds."""

import os
import re
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from typing import Any, Self

from carver import helpers
from carver.api.annotating import annotated, checked_annotating
from carver.api.options import (
    Paths,
    ScanOptions,
    as_list,
    as_paths,
    job_count,
    parsing_options,
    seconds_of,
)
from carver.memory import rare_collections
from carver.model import Problem, Resource, Sound, is_carved
from carver.progress import listening
from carver.results.inner_paths import InnerPaths
from carver.results.records import Survey, survey_of
from carver.results.returned import Circumstances, ScanResult
from carver.results.selection import Filters, Selection, has_words
from carver.results.unexplained import count_large, coverage_of
from carver.scanner.rounds import scan_files
from carver.scanner.rows import Batch
from carver.signatures.loading import load_registry
from carver.sources.solid import release_spools
from carver.sources.walking import check_paths, walk
from carver.text import valid_unicode

FILTERS = (
    *("only", "match", "search", "exclude", "min_duration", "max_duration"),
    *("since", "content", "transcribe"),
)
_FEW_FILES, _FEW_BYTES = 100, 1 << 18  # scanning so little is quicker than opening the index


class Request:
    """Checked options. Making one raises every UsageError that they can cause.

    The work on it is done inside a `with` block.
    """

    def __init__(
        self,
        paths: Paths,
        options: ScanOptions,
        resources: bool = False,
        sounds: bool = True,
        kinds: Sequence[str] = (),
    ) -> None:
        if unknown := sorted(set(options) - ScanOptions.__optional_keys__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        self._options = options
        self.inner = InnerPaths(as_paths(paths))
        self.paths = self.inner.on_disk
        check_paths(self.paths)
        self.registry = load_registry(as_list(options.get("signatures")))
        self.annotating = checked_annotating(
            options.get("hash", False),
            as_list(options.get("content")),
            options.get("transcribe", False),
            options.get("model"),
            options.get("language"),
        )
        self._filters = Filters(
            as_list(options.get("only")),
            as_list(options.get("match")),
            as_list(options.get("exclude")),
            as_list(options.get("search")),
            kinds,
            seconds_of(options.get("min_duration")),
            seconds_of(options.get("max_duration")),
        )
        self._selection = Selection(self.registry, self._filters)
        self._old = self._old_version(options)
        self._old_hashes: set[str] | None = None
        # `list` and `unpack` then keep the resources that hold a chosen sound.
        self._by_sounds = not sounds and bool(self._old is not None or self.annotating.listens)
        self._holders: set[tuple[object, ...]] = set()
        self.parsing = parsing_options(options)._replace(
            resources=resources or bool(self.inner),
            sounds=sounds or self._by_sounds or bool(self.inner),
            vgmstream=helpers.find(helpers.VGMSTREAM, self.paths),
            seven_zip=helpers.find(helpers.SEVEN_ZIP, self.paths),
        )
        is_switched_off = os.environ.get("CARVER_NO_INDEX", "0") not in ("", "0")
        self.uses_index = options.get("index", True) and not is_switched_off
        self.jobs = job_count(options.get("jobs"))
        self.on_batch: Callable[[Batch], None] | None = None  # told of rows as they are found

    @property
    def shown_paths(self) -> tuple[str, ...]:
        return tuple(map(valid_unicode, self.paths))

    def __enter__(self) -> Self:
        self._held = ExitStack()
        self._held.enter_context(listening(self._options.get("progress")))
        self._held.enter_context(rare_collections())
        self._held.callback(release_spools)
        return self

    def __exit__(self, *failure: object) -> None:
        self._held.close()

    def survey(
        self, leave_out: Collection[str] = (), writer_checks: bool = False, reads_again: bool = True
    ) -> Survey:
        looks_inside = self.annotating.hash or self.annotating.listens or self._old is not None
        if isinstance(self._old, Request) and self._old_hashes is None:
            self._old_hashes = {each.hash for each in self._old.survey().sounds if each.hash}
        found = self.scan(
            leave_out, writer_checks and not looks_inside, reads_again or looks_inside
        )
        if looks_inside:
            self.annotate(found.sounds)
        if self._by_sounds:
            chosen = [sound for sound in found.sounds if self.selected(sound)]
            self._holders = {(s.source, s.member, *at) for s in chosen for at in ((), (s.offset,))}
        return found

    def scan(self, leave_out: Collection[str], writer_checks: bool, reads_again: bool) -> Survey:
        """A survey without the steps that look inside the sounds."""
        options = self.parsing._replace(writer_checks=writer_checks, reads_again=reads_again)
        listed_at, files, problems = time.time_ns(), [], []
        for item in walk(self.paths, leave_out):
            if isinstance(item, Problem):
                problems.append(item)
            else:
                files.append(item)
        job = (self.registry, options, self.jobs, self.on_batch)
        is_large = len(files) > _FEW_FILES or sum(each.size for each in files) > _FEW_BYTES
        if self.uses_index and is_large:
            from carver.results.scan_index import indexed_scan

            scan = indexed_scan(self.paths, files, listed_at, *job)
        else:
            scan = scan_files(files, *job)
        found = survey_of(scan, files, problems, self.registry, options.resources)
        if self.inner:
            self.inner.check([*found.resources, *found.sounds], found.problems)
            found.problems[:] = filter(self.inner.concerns, found.problems)
        hashed_paths = self.shown_paths if self.annotating.hash else ()
        return found._replace(
            uses_cache=self.uses_index, paths=self.paths, hashed_paths=hashed_paths
        )

    def annotate(self, sounds: list[Sound]) -> None:
        """The cheap filters come first. Only the search has to wait for the transcripts."""
        if isinstance(self._old, set):
            self._old_hashes = self._old
        before = self._filters._replace(search=()) if self.annotating.transcribe else self._filters
        is_wanted = Selection(self.registry, before._replace(kinds=()))
        numbers = [n for n, each in enumerate(sounds) if is_wanted(each) and self.inner.allow(each)]
        some = [sounds[number] for number in numbers]
        done = annotated(some, self.annotating, self._old_hashes, self.jobs, self.uses_index)
        for number, sound in zip(numbers, done, strict=True):
            sounds[number] = sound

    def selected(self, found: Sound | Resource) -> bool:
        if self.inner and not self.inner.allow(found):
            return False
        if isinstance(found, Resource):
            if not self._by_sounds:
                return self._selection(found)
            place = (found.source, found.member, *([found.offset] if is_carved(found) else []))
            return place in self._holders and self._selection.is_of_kind(found)
        if self._old_hashes is not None and found.hash in self._old_hashes:
            return False
        if (kinds := self.annotating.contents) and found.tags.get("content") not in kinds:
            return False
        return self._selection(found)

    def sounds_of(self, found: Survey) -> ScanResult:
        sounds = tuple(filter(self.selected, found.sounds))
        return ScanResult(
            sounds, tuple(found.problems), **self.extras(found, found.sounds, len(sounds))
        )

    def extras(
        self, found: Survey, everything: Sequence[Sound | Resource], kept: int
    ) -> dict[str, Any]:
        """The keyword fields of every result."""
        if self.inner:
            everything = list(filter(self.inner.allow, everything))
        words = re.sub(r"[*?]", " ", " ".join(self._filters.match[:1])).split()
        is_better = not kept and words and any(has_words(each, words) for each in everything)
        circumstances = Circumstances(
            files=len(found.files),
            dropped=len(everything) - kept,
            better_search=" ".join(words) if is_better else "",
            large_unexplained=count_large(found),
            is_strict=self._options.get("strict", False),
            untimed=self._selection.count_untimed(everything),
            hashed_paths=found.hashed_paths,
        )
        return {"coverage": coverage_of(found), "_circumstances": circumstances}

    def _old_version(self, options: ScanOptions) -> "Request | set[str] | None":
        """For `since`: the hashes of a saved document, or else the request for an install's."""
        if (since := options.get("since")) is None:
            return None
        from carver.results.changes import saved_version

        [path] = as_paths(since)
        if saved := saved_version(path):
            return {each["hash"] for each in saved.sounds if each.get("hash")}
        reading: Any = {
            name: value
            for name, value in options.items()
            if name not in (*FILTERS, "model", "language")
        }
        return Request(path, reading | {"hash": True})
