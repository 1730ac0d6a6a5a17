"""The options that all the reading functions share."""

import os
from collections.abc import Iterable
from typing import Literal, TypeAlias, TypedDict, get_args

from carver.errors import UsageError
from carver.parsing.checks import RATES
from carver.parsing.context import Options
from carver.progress import Listener
from carver.sources.keys import Key
from carver.text import seconds_in
from carver.workers.pool import core_count

Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
WssSteps: TypeAlias = Literal["auto", "engine", "upward", "published"]
OniPlatform: TypeAlias = Literal["auto", "pc", "mac", "demo", "ps2"]
Target: TypeAlias = Literal["auto", "wav", "flac", "mp3", "opus"]

_MOST_JOBS = 64
_LONGEST_PATH = 32_767


class ScanOptions(TypedDict, total=False):
    """Keyword arguments, each named after its flag. `progress` is called with each Progress."""

    only: str | Iterable[str] | None
    match: str | Iterable[str] | None
    search: str | Iterable[str] | None
    min_duration: float | str | None
    max_duration: float | str | None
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
    exclude: str | Iterable[str] | None
    hash: bool
    since: Path | None
    content: str | Iterable[str] | None
    transcribe: bool
    model: Path | None
    language: str | None


def parsing_options(options: ScanOptions) -> Options:
    raw_rate = options.get("raw_rate")
    if raw_rate is not None and raw_rate not in RATES:
        raise UsageError(f"the raw rate is from 1,000 to 384,000 Hz, not {raw_rate}")
    return Options(
        _code_page(options.get("encoding", "cp1252")),
        check_choice("wss_steps", options.get("wss_steps", "auto"), WssSteps),
        check_choice("oni_platform", options.get("oni_platform", "auto"), OniPlatform),
        options.get("deep", False),
        raw_rate,
        keys=_keys(options.get("keys")),
    )


def job_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    return min(jobs or core_count(), _MOST_JOBS)


def seconds_of(given: float | str | None) -> float | None:
    if not isinstance(given, str):
        return given
    try:
        return seconds_in(given)
    except ValueError as error:
        raise UsageError(str(error)) from error


def as_paths(given: Paths) -> list[str]:
    """Bytes are a path only if something has that name. Otherwise they are a file's content."""
    is_one = isinstance(given, str | bytes | bytearray | memoryview | os.PathLike)
    listed: list[object] = [given] if is_one else list(given or ())  # type: ignore[arg-type]
    paths = []
    for each in listed:
        if isinstance(each, bytes | bytearray | memoryview) or hasattr(each, "read"):
            is_name = isinstance(each, bytes) and len(each) <= _LONGEST_PATH and 0 not in each
            if not (isinstance(each, bytes) and is_name and _exists(each)):
                raise UsageError(
                    f"a path to a file or folder is needed, but {type(each).__name__} was given;"
                    " write the data to a file, and give that file's path"
                )
        if not isinstance(each, str | bytes | os.PathLike):
            raise TypeError(f"a path is needed, not {type(each).__name__}")
        paths.append(os.fsdecode(each))
    return paths


def _exists(path: bytes) -> bool:
    try:
        return os.path.lexists(os.fsdecode(path))
    except UnicodeError:
        return False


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
