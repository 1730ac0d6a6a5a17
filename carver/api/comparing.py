"""`carver diff`."""

from typing import Unpack

from carver.api.options import Path, ScanOptions, as_list
from carver.api.request import FILTERS, Request
from carver.errors import UsageError
from carver.results.differences import DiffResult
from carver.results.returned import Circumstances, circumstances_of


def diff(old: Path, new: Path, **options: Unpack[ScanOptions]) -> DiffResult:
    """Say which sounds were added, removed, changed or moved.

    Each side is an install, or a document that was saved with `hash`. The options say how an
    install is read.
    """
    from carver.results.changes import Version, changes_between, saved_version

    if filters := [name for name in FILTERS if options.get(name)]:
        raise UsageError(f"diff compares all sounds, so it takes no {filters[0]}")
    paths = [*as_list(old), *as_list(new)]
    if len(paths) != 2:
        raise UsageError("diff takes one old path and one new one")
    # Both sides are checked before either is scanned, which may take long.
    sides = [saved_version(path) or Request(path, {**options, "hash": True}) for path in paths]
    versions, large_unexplained = [], 0
    for side in sides:
        if isinstance(side, Request):
            with side:
                found = side.sounds_of(side.survey())
            large_unexplained += circumstances_of(found).large_unexplained
            side = Version(
                [each.to_json() for each in found.sounds], side.shown_paths, found.problems
            )
        versions.append(side)
    return DiffResult(
        tuple(changes_between(*versions)),
        (*versions[0].problems, *versions[1].problems),
        _roots=(versions[0].paths, versions[1].paths),
        _circumstances=Circumstances(
            large_unexplained=large_unexplained, is_strict=options.get("strict", False)
        ),
    )
