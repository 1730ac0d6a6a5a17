"""What a command says on stderr when it is done."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from carver.cli import terminal
from carver.model import like_problems, place_of_problem
from carver.problems import FormWarning
from carver.results.returned import (
    ExtractResult,
    ResourceList,
    ScanResult,
    UnpackResult,
    circumstances_of,
)
from carver.results.unexplained import is_large
from carver.text import byte_size, counted, total_length

if TYPE_CHECKING:
    from carver.results.differences import DiffResult

Result = ScanResult | ResourceList

MOST_PROBLEMS = {"notice": 20, "error": 100}
_MOST_WARNINGS = 5
_MOST_UNEXPLAINED = 3


def tell(result: Result) -> None:
    tell_problems(result, MOST_PROBLEMS)
    if isinstance(result, ExtractResult):
        _tell_warnings(result)
    tell_untimed(result)
    terminal.message(_summary(result))
    if isinstance(result, ExtractResult | UnpackResult):
        terminal.message(_files_summary(result))
    for line in unexplained_lines(result):
        terminal.message(line)


def tell_untimed(result: Result) -> None:
    if count := circumstances_of(result).untimed:
        sounds = f"{counted(count, 'sound')} of unknown length"
        terminal.message(f"The duration filter dropped {sounds} (MIDI and modules state none).")


def unexplained_lines(result: Result, shown: Callable[[str], str] = str) -> list[str]:
    """Nothing, unless 1 MiB or more of one file is unexplained."""
    if not (count := circumstances_of(result).large_unexplained):
        return []
    coverage = result.coverage
    large = [row for row in coverage.unexplained if is_large(row)]
    # The likeliest places come first, but the largest is always among them.
    largest = max(large, key=lambda row: row["bytes"])
    rows = large[:_MOST_UNEXPLAINED]
    if largest not in rows:
        rows[-1] = largest
    lines = [
        f"Nothing explains {byte_size(coverage.unexplained_bytes)} of the"
        f" {byte_size(coverage.bytes)} read, so sounds may be missing:"
    ]
    for row in rows:
        path = "/".join(filter(None, (shown(row["source"]), row["member"])))
        lines.append(f"  {path} ({byte_size(row['bytes'])}): {row['advice']}")
    if count > len(rows):
        lines.append(f"  and {count - len(rows):,} more of 1 MiB or over; carver report ranks them")
    return lines


def tell_problems(
    result: Result | DiffResult,
    limits: Mapping[str, int],
    where: str = "",
    shown: Callable[[str], str] = str,
) -> None:
    writes = isinstance(result, ExtractResult | UnpackResult)
    where = where or ("manifest.json" if writes else "--format json")
    for severity, most in limits.items():
        problems = [problem for problem in result.problems if problem.severity == severity]
        groups = like_problems(problems) if severity == "notice" else [[each] for each in problems]
        for first, *others in groups[:most]:
            more = f" (and {len(others):,} more like it)" if others else ""
            place = place_of_problem(first, shown(first.source))
            terminal.message(f"{place}: {first.message}{more}", severity)
        if left := sum(map(len, groups[most:])):
            terminal.message(f"{left:,} more; {where} lists them all", severity)


def _tell_warnings(result: ExtractResult) -> None:
    """`scan` shows them in its table, but here nothing else would."""
    counts = Counter(warning for sound in result.sounds for warning in sound.warnings)
    ranked = sorted(counts.most_common(), key=lambda pair: not isinstance(pair[0], FormWarning))
    for warning, count in ranked[:_MOST_WARNINGS]:
        terminal.message(f"{counted(count, 'sound')}: {warning}", "warning")
    if len(counts) > _MOST_WARNINGS:
        terminal.message("there are others; manifest.json lists them all", "warning")


def _summary(result: Result) -> str:
    sounds = result.sounds if isinstance(result, ScanResult) else ()
    if isinstance(result, ScanResult) and sounds:
        unknown = sum(sound.frames is None or not sound.sample_rate for sound in sounds)
        length = total_length(result.duration, len(sounds), unknown)
        sentences = [f"Found {counted(len(sounds), 'sound')}, {length}."]
    elif isinstance(result, ResourceList) and result.resources:
        size = byte_size(sum(each.size for each in result.resources))
        sentences = [f"Found {counted(len(result.resources), 'resource')}, {size} in all."]
    else:
        sentences = _nothing_found(result)
    counts = {
        "error": sum(problem.severity == "error" for problem in result.problems),
        "notice": sum(problem.severity == "notice" for problem in result.problems),
        "warning": sum(len(sound.warnings) for sound in sounds),
    }
    if any(counts.values()):
        sentences.append(", ".join(counted(n, noun) for noun, n in counts.items() if n) + ".")
    return " ".join(sentences)


def _nothing_found(result: Result) -> list[str]:
    run = circumstances_of(result)
    noun = "sound" if isinstance(result, ScanResult) else "resource"
    if run.dropped:
        sentences = [f"Found no {noun}s: the filters dropped all {counted(run.dropped, noun)}."]
        if run.better_search:
            sentences.append(f'--match needs the whole name; try --search "{run.better_search}".')
        return sentences
    looked_at = f"{counted(run.files, 'file')} ({byte_size(result.coverage.bytes)})"
    inside = " inside other files," if isinstance(result, UnpackResult) else ""
    sentences = [f"Found no {noun}s{inside} in {looked_at}."]
    if result.problems:
        sentences.append("The lines above say what could not be opened.")
    if noun == "sound" and result.coverage.bytes:
        sentences.append("carver report shows what the files are.")
    return sentences


def _files_summary(result: ExtractResult | UnpackResult) -> str:
    failed = result.outputs.count(None)
    shared = len(result.outputs) - failed - result.written - result.skipped
    others = {"done earlier": result.skipped, "merged as duplicates": shared, "failed": failed}
    details = ", ".join(f"{count:,} {state}" for state, count in others.items() if count)
    wrote = f"Wrote {counted(result.written, 'file')} to {result.directory}"
    return f"{wrote} ({details})." if details else f"{wrote}."
