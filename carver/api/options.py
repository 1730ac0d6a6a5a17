"""The options that all the reading functions share."""

import os
import re
import time
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack
from typing import Any, Literal, Self, TypeAlias, TypedDict, get_args

from carver import helpers
from carver.errors import UsageError
from carver.memory import rare_collections
from carver.model import Circumstances, Problem, Resource, ScanResult, Sound
from carver.parsing.checks import RATES
from carver.parsing.context import Options
from carver.progress import Listener, listening
from carver.results.records import Survey, survey_of
from carver.results.selection import Selection, has_words
from carver.results.unexplained import count_large, coverage_of
from carver.scanner.rounds import scan_files
from carver.signatures.loading import load_registry
from carver.sources.disk import check_paths, walk
from carver.sources.keys import Key
from carver.sources.solid import release_spools
from carver.workers.pool import core_count

Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
WssSteps: TypeAlias = Literal["auto", "engine", "upward", "published"]
OniPlatform: TypeAlias = Literal["auto", "pc", "mac", "demo", "ps2"]
Target: TypeAlias = Literal["auto", "wav", "flac"]

_MOST_JOBS = 64
_FEW_FILES, _FEW_BYTES = 100, 1 << 18  # scanning so little is quicker than opening the index


class ScanOptions(TypedDict, total=False):
    """Keyword arguments, each named after its flag. `progress` is called with each Progress."""

    only: str | Iterable[str] | None
    match: str | Iterable[str] | None
    search: str | Iterable[str] | None
    min_duration: float | None
    max_duration: float | None
    signatures: Paths | None
    deep: bool
    encoding: str
    jobs: int | None
    wss_steps: WssSteps
    oni_platform: OniPlatform
    progress: Listener | None
    index: bool
    raw_rate: int | None
    strict: bool
    keys: str | int | Iterable[str | int] | None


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
        self.paths = as_list(paths)
        check_paths(self.paths)
        self.registry = load_registry(as_list(options.get("signatures")))
        self._globs = as_list(options.get("match"))
        self._listener = options.get("progress")
        self.selected = Selection(
            self.registry,
            as_list(options.get("only")),
            self._globs,
            as_list(options.get("search")),
            kinds,
            options.get("min_duration"),
            options.get("max_duration"),
        )
        raw_rate = options.get("raw_rate")
        if raw_rate is not None and raw_rate not in RATES:
            raise UsageError(f"the raw rate is from 1,000 to 384,000 Hz, not {raw_rate}")
        self._is_strict = options.get("strict", False)
        self.parsing = Options(
            _code_page(options.get("encoding", "cp1252")),
            check_choice("wss_steps", options.get("wss_steps", "auto"), WssSteps),
            check_choice("oni_platform", options.get("oni_platform", "auto"), OniPlatform),
            options.get("deep", False),
            raw_rate,
            resources,
            sounds,
            vgmstream=helpers.find(helpers.VGMSTREAM, self.paths),
            seven_zip=helpers.find(helpers.SEVEN_ZIP, self.paths),
            keys=_keys(options.get("keys")),
        )
        is_switched_off = os.environ.get("CARVER_NO_INDEX", "0") not in ("", "0")
        self._uses_index = options.get("index", True) and not is_switched_off
        jobs = options.get("jobs")
        if jobs is not None and jobs < 1:
            raise UsageError(f"jobs must be at least 1, not {jobs}")
        self.jobs = min(jobs or core_count(), _MOST_JOBS)

    def __enter__(self) -> Self:
        self._held = ExitStack()
        self._held.enter_context(listening(self._listener))
        self._held.enter_context(rare_collections())
        self._held.callback(release_spools)
        return self

    def __exit__(self, *failure: object) -> None:
        self._held.close()

    def survey(
        self, leave_out: Collection[str] = (), writer_checks: bool = False, reads_again: bool = True
    ) -> Survey:
        options = self.parsing._replace(writer_checks=writer_checks, reads_again=reads_again)
        listed_at, files, problems = time.time_ns(), [], []
        for item in walk(self.paths, leave_out):
            if isinstance(item, Problem):
                problems.append(item)
            else:
                files.append(item)
        if self._uses_index and (
            len(files) > _FEW_FILES or sum(f.size for f in files) > _FEW_BYTES
        ):
            from carver.results.scan_index import indexed_scan

            scan = indexed_scan(self.paths, files, listed_at, self.registry, options, self.jobs)
        else:
            scan = scan_files(files, self.registry, options, self.jobs)
        found = survey_of(scan, files, problems, self.registry, options.resources)
        return found._replace(uses_cache=self._uses_index)

    def sounds_of(self, found: Survey) -> ScanResult:
        sounds = tuple(filter(self.selected, found.sounds))
        return ScanResult(
            sounds, tuple(found.problems), **self.extras(found, found.sounds, len(sounds))
        )

    def extras(
        self, found: Survey, everything: Sequence[Sound | Resource], kept: int
    ) -> dict[str, Any]:
        """The keyword fields of every result."""
        words = re.sub(r"[*?]", " ", " ".join(self._globs[:1])).split()
        is_better = not kept and words and any(has_words(each, words) for each in everything)
        circumstances = Circumstances(
            files=len(found.files),
            dropped=len(everything) - kept,
            better_search=" ".join(words) if is_better else "",
            large_unexplained=count_large(found),
            is_strict=self._is_strict,
        )
        return {"coverage": coverage_of(found), "_circumstances": circumstances}


def as_list(given: Paths | None) -> list[str]:
    if isinstance(given, str | bytes | os.PathLike):
        return [os.fsdecode(given)]
    return [os.fsdecode(each) for each in given or ()]


def _keys(given: str | int | Iterable[str | int] | None) -> tuple[Key, ...]:
    listed = [given] if isinstance(given, str | int) else list(given or ())
    if not all(isinstance(each, str | int) and each != "" for each in listed):
        raise UsageError("a key is a text or a number, and cannot be empty")
    return tuple(dict.fromkeys(Key(str(each)) for each in listed))


def check_choice(name: str, value: str, choices: object) -> str:
    if value not in get_args(choices):
        raise UsageError(f"{name} is one of {', '.join(get_args(choices))}, not {value!r}")
    return value


def _code_page(name: str) -> str:
    try:
        b"name".decode(name, "surrogateescape")
    except (LookupError, ValueError) as error:
        raise UsageError(f"{name!r} is no text encoding; try cp1252, cp1251 or cp932") from error
    return name
