"""What is left unexplained, ranked by how likely it is to hold sound, with the step that fits."""

import heapq
import re
from typing import Any

from carver.results.records import Survey
from carver.results.returned import Coverage
from carver.scanner.coverage import LARGE, SOUND_WORDS, Unexplained
from carver.text import valid_unicode

_MOST_ROWS = 100
_OTHER_WORDS = r"(?i)textur|sprite|gfx|image|model|mesh|shader|font|locale|lang|icon"
_LIKELIHOODS = ("high", "medium", "low", "none")
_ADVICE = {
    "raw": "sound without a header; use --deep",
    "compressed": "compressed or encrypted; look for an unpacker for this game",
    "plain": "an unknown format; look for an unpacker, or write a signature file",
    "padding": "only padding; nothing to find",
}


def coverage_of(survey: Survey) -> Coverage:
    size = sum(file.size for file in survey.files)
    unexplained = min(sum(each.disk_size for each in survey.unknowns), size)
    best = heapq.nsmallest(_MOST_ROWS, survey.unknowns, key=_rank)
    return Coverage(size, unexplained, tuple(map(_row, best)))


def count_large(survey: Survey) -> int:
    return sum(each.size >= LARGE for each in survey.unknowns)


def is_large(row: Any) -> bool:
    return bool(row["expanded_bytes"] >= LARGE)


def _hint(each: Unexplained) -> str:
    return "padding" if each.entropy < 0.5 else "plain" if each.entropy < 7.8 else "compressed"


def _likelihood(each: Unexplained) -> str:
    # Only the last two parts count: the folders above may be called anything.
    name = "/".join(
        f"{each.file}/{each.member or ''}".replace("\\", "/").strip("/").split("/")[-2:]
    )
    if each.seems_raw:
        return "high"
    if _hint(each) == "padding":
        return "none"
    if re.search(SOUND_WORDS, name):
        return "high" if each.size >= LARGE // 16 else "medium"
    # Tables and meshes are far more regular than any sound is.
    if each.size < LARGE or each.entropy < 3.5 or re.search(_OTHER_WORDS, name):
        return "low"
    return "medium"


def _rank(each: Unexplained) -> tuple[bool, int, int]:
    likelihood = _LIKELIHOODS.index(_likelihood(each))
    return each.size < LARGE, likelihood, -each.size


def _row(each: Unexplained) -> dict[str, Any]:
    return {
        "source": valid_unicode(each.file),
        "member": each.member and valid_unicode(each.member),
        "bytes": each.disk_size,
        "expanded_bytes": each.size,
        "entropy": round(each.entropy, 2),
        "hint": _hint(each),
        "likelihood": _likelihood(each),
        "advice": _ADVICE["raw" if each.seems_raw else _hint(each)],
    }
