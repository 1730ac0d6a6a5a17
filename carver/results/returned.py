"""What the public functions return."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from carver.model import (
    SCHEMA,
    Problem,
    Resource,
    Sound,
)


@dataclass(frozen=True)
class Coverage:
    """How much of the input nothing explains. Filters do not change it. See docs/json.md."""

    bytes: int = 0
    unexplained_bytes: int = 0
    unexplained: tuple[Mapping[str, Any], ...] = ()

    def __getitem__(self, key: str) -> Any:
        """It can be read like its JSON, as an inventory's figures are."""
        return self.to_json()[key]

    def to_json(self) -> dict[str, Any]:
        rows = [dict(row) for row in self.unexplained]
        return {
            "bytes": self.bytes,
            "unexplained_bytes": self.unexplained_bytes,
            "unexplained": rows,
        }


class Circumstances(NamedTuple):
    """What the closing lines and the exit code need to know besides the results."""

    files: int = 0
    dropped: int = 0  # by the filters
    better_search: str = ""  # words that would find what a --match did not
    large_unexplained: int = 0  # files and members with 1 MiB or more that nothing explains
    is_strict: bool = False
    untimed: int = 0  # sounds that only a duration filter dropped, because their length is unknown
    hashed_paths: tuple[str, ...] = ()  # what was scanned, if the sounds have hashes

    def allow(self, problems: Sequence[Problem]) -> bool:
        """Whether a result with these problems counts as ok."""
        if self.is_strict:
            return not problems and not self.large_unexplained
        return all(problem.severity != "error" for problem in problems)


def circumstances_of(result: ScanResult | ResourceList) -> Circumstances:
    return result._circumstances


_NO_COVERAGE, _USUAL = Coverage(), Circumstances()


@dataclass(frozen=True)
class Format:
    """One entry of the loaded signatures."""

    id: str
    kind: str  # sound, archive, index, labels, notice or resource
    description: str
    games: tuple[str, ...]
    extensions: tuple[str, ...]


@dataclass(frozen=True)
class ScanResult:
    """The sounds that were found and selected, and all that was wrong with the input."""

    sounds: tuple[Sound, ...]
    problems: tuple[Problem, ...]
    coverage: Coverage = field(default=_NO_COVERAGE, kw_only=True, repr=False, compare=False)
    _circumstances: Circumstances = field(default=_USUAL, kw_only=True, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        """Whether there was no error. With `strict`, also no notice and little unexplained."""
        return self._circumstances.allow(self.problems)

    @property
    def duration(self) -> float:
        """The seconds of all sounds whose length is known."""
        return sum(sound.duration or 0.0 for sound in self.sounds)

    def to_json(self) -> dict[str, Any]:
        return document("sounds", [sound.to_json() for sound in self.sounds], self)


def document(
    key: str, entries: Iterable[dict[str, Any]], result: ScanResult | ResourceList
) -> dict[str, Any]:
    """Given an iterator, the entries need never be in memory all at once."""
    problems = [each.to_json() for each in result.problems]
    return {
        "schema": SCHEMA,
        key: entries,
        "problems": problems,
        "coverage": result.coverage.to_json(),
        **paths_key(result._circumstances.hashed_paths),
    }


def paths_key(hashed_paths: Sequence[str]) -> dict[str, list[str]]:
    """`carver diff` compares places relative to what was scanned."""
    return {"paths": list(hashed_paths)} if hashed_paths else {}


@dataclass(frozen=True)
class ExtractResult(ScanResult):
    """What `extract` or `carve` did with the selected sounds."""

    directory: str
    outputs: tuple[str | None, ...]  # for each sound, relative to `directory`; None if it failed
    written: int
    skipped: int  # files that an earlier run had finished

    def to_json(self) -> dict[str, Any]:
        return _with_outputs(super().to_json(), "sounds", self.outputs)


@dataclass(frozen=True)
class ResourceList:
    """The resources that were found and selected, and all that was wrong with the input."""

    resources: tuple[Resource, ...]
    problems: tuple[Problem, ...]
    coverage: Coverage = field(default=_NO_COVERAGE, kw_only=True, repr=False, compare=False)
    _circumstances: Circumstances = field(default=_USUAL, kw_only=True, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        """Whether there was no error. With `strict`, also no notice and little unexplained."""
        return self._circumstances.allow(self.problems)

    def to_json(self) -> dict[str, Any]:
        return document("resources", [each.to_json() for each in self.resources], self)


@dataclass(frozen=True)
class UnpackResult(ResourceList):
    """What `unpack` did with the selected resources that lie inside other files."""

    directory: str
    outputs: tuple[str | None, ...]  # as in ExtractResult
    written: int
    skipped: int

    def to_json(self) -> dict[str, Any]:
        return _with_outputs(super().to_json(), "resources", self.outputs)


def _with_outputs(found: dict[str, Any], key: str, outputs: Iterable[str | None]) -> dict[str, Any]:
    for entry, output in zip(found[key], outputs, strict=True):
        entry["output"] = output
    return found
