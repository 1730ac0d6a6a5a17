"""Finds the manifest's entries whose sound is no longer in its source, as after a patch."""

import os
from collections.abc import Iterable
from functools import cache

from carver.export.journal import Journal
from carver.export.manifest import Earlier
from carver.export.plan import RealFolders
from carver.problems import Code, code_of
from carver.results.records import Survey
from carver.sources.disk import is_within
from carver.text import valid_unicode

_ONLY_WITH_DEEP = ("pcm", "psx", "sndd_orphan")
# With one of these, a sound may still be there and only out of reach.
_OUT_OF_REACH = (Code.LOCKED, Code.NEEDS_7ZIP, Code.NEEDS_OODLE, Code.NEEDS_VGMSTREAM)


def gone_entries(
    entries: Iterable[Earlier], survey: Survey, journal: Journal, deep: bool
) -> dict[str | None, bool]:
    """By id, for each entry about which this scan can tell: whether its sound is gone."""
    real = cache(RealFolders().resolve)
    scanned = {
        real(valid_unicode(file.shown)): f"{file.size}@{file.modified} " for file in survey.files
    }
    trees = [os.path.realpath(path) for path in survey.paths if os.path.isdir(path)]
    unsure = {
        real(valid_unicode(each.source))
        for each in survey.problems
        if each.severity == "error" or code_of(each.message) in _OUT_OF_REACH
    }
    present = {
        _place(
            real(valid_unicode(s.source)),
            s.member and valid_unicode(s.member),
            s.name and valid_unicode(s.name),
            s.offset,
        )
        for s in survey.sounds
    }
    verdicts: dict[str | None, bool] = {}
    for old in entries:
        entry = old.values()
        source, format = real(str(entry.get("source"))), str(entry.get("format"))
        if _place(source, entry.get("member"), entry.get("name"), entry.get("offset")) in present:
            verdicts[old.id] = False
        elif source in scanned:
            # In a source that has not changed, other options or another carver found that sound.
            is_patched = not journal.stamp_of(old.id, old.output).startswith(scanned[source])
            is_looked_for = format in survey.registry.by_id and (
                deep or format not in _ONLY_WITH_DEEP
            )
            if is_patched and is_looked_for and source not in unsure:
                verdicts[old.id] = True
        elif not os.path.lexists(source) and any(
            is_within(os.path.normpath(source), t) for t in trees
        ):
            verdicts[old.id] = True
    return verdicts


def _place(source: str, member: object, name: object, offset: object) -> str:
    return ascii((source, member, name, None if name else offset))
