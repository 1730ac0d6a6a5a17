"""What `diff` returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from carver.model import SCHEMA, Problem
from carver.results.returned import Circumstances


class Change(NamedTuple):
    """One difference between two installs. `old` and `new` are sounds as the JSON has them."""

    change: str  # added, removed, changed, or moved for the same audio at another place
    old: Mapping[str, Any] | None
    new: Mapping[str, Any] | None

    def to_json(self) -> dict[str, Any]:
        return self._asdict()


@dataclass(frozen=True)
class DiffResult:
    """What `diff` found, and all that was wrong with either install."""

    changes: tuple[Change, ...]
    problems: tuple[Problem, ...]
    _roots: tuple[Sequence[str], Sequence[str]] = field(kw_only=True, repr=False, compare=False)
    _circumstances: Circumstances = field(
        default=Circumstances(), kw_only=True, repr=False, compare=False
    )

    @property
    def ok(self) -> bool:
        """Whether there was no error. With `strict`, also no notice and little unexplained."""
        return self._circumstances.allow(self.problems)

    def to_json(self) -> dict[str, Any]:
        return {
            "schema": SCHEMA,
            "changes": [each.to_json() for each in self.changes],
            "problems": [each.to_json() for each in self.problems],
        }


def roots_of(result: DiffResult) -> tuple[Sequence[str], Sequence[str]]:
    """The paths of the old install and of the new one."""
    return result._roots
