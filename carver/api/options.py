"""The options that scan, extract, carve and inventory share."""

import os
from collections.abc import Collection, Iterable
from typing import Literal, TypeAlias, TypedDict, get_args

from carver.errors import UsageError
from carver.parsing.context import Options
from carver.progress import Listener
from carver.scanner.selection import Selection
from carver.scanner.signature_file import load_registry
from carver.scanner.survey import Meanwhile, Survey, survey
from carver.sources.disk import check_paths
from carver.workers.pool import core_count

Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
WssSteps: TypeAlias = Literal["auto", "engine", "upward", "published"]
OniPlatform: TypeAlias = Literal["auto", "pc", "mac", "demo", "ps2"]
Target: TypeAlias = Literal["auto", "wav", "flac"]

_MOST_JOBS = 64


class ScanOptions(TypedDict, total=False):
    """Keyword arguments, each named after its flag. `progress` is called with each Progress."""

    only: str | Iterable[str] | None
    match: str | Iterable[str] | None
    min_duration: float | None
    max_duration: float | None
    signatures: Paths | None
    deep: bool
    encoding: str
    jobs: int | None
    wss_steps: WssSteps
    oni_platform: OniPlatform
    progress: Listener | None


class Request:
    """Checked options. Making one raises every UsageError that they can cause."""

    def __init__(self, paths: Paths, options: ScanOptions) -> None:
        if unknown := sorted(set(options) - ScanOptions.__optional_keys__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        self.paths = as_list(paths)
        check_paths(self.paths)
        self.registry = load_registry(as_list(options.get("signatures")))
        self.selected = Selection(
            self.registry,
            as_list(options.get("only")),
            as_list(options.get("match")),
            options.get("min_duration"),
            options.get("max_duration"),
        )
        self.parsing = Options(
            _code_page(options.get("encoding", "cp1252")),
            check_choice("wss_steps", options.get("wss_steps", "auto"), WssSteps),
            check_choice("oni_platform", options.get("oni_platform", "auto"), OniPlatform),
            options.get("deep", False),
        )
        jobs = options.get("jobs")
        if jobs is not None and jobs < 1:
            raise UsageError(f"jobs must be at least 1, not {jobs}")
        self.jobs = min(jobs or core_count(), _MOST_JOBS)

    def survey(self, leave_out: Collection[str] = (), meanwhile: Meanwhile | None = None) -> Survey:
        return survey(self.paths, self.registry, self.parsing, self.jobs, leave_out, meanwhile)


def as_list(given: Paths | None) -> list[str]:
    if isinstance(given, str | bytes | os.PathLike):
        return [os.fsdecode(given)]
    return [os.fsdecode(each) for each in given or ()]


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
