"""What a command says on stderr when it is done."""

from collections import Counter

from carver.cli import terminal
from carver.model import (
    Coverage,
    ExtractResult,
    ResourceList,
    ScanResult,
    UnpackResult,
    coverage_of,
    like_problems,
)
from carver.problems import FormWarning
from carver.report.summary import place_of_problem
from carver.text import byte_size, clock, counted

Result = ScanResult | ResourceList

_MOST_PROBLEMS = {"notice": 20, "error": 100}
_MOST_WARNINGS = 5


def tell(result: Result, deep: bool) -> None:
    _tell_problems(result)
    if isinstance(result, ExtractResult):
        _tell_warnings(result)
    terminal.message(_summary(result, deep))
    if isinstance(result, ExtractResult | UnpackResult):
        terminal.message(_files_summary(result))


def _tell_problems(result: Result) -> None:
    writes = isinstance(result, ExtractResult | UnpackResult)
    where = "manifest.json" if writes else "--format json"
    for severity, most in _MOST_PROBLEMS.items():
        problems = [problem for problem in result.problems if problem.severity == severity]
        groups = like_problems(problems) if severity == "notice" else [[each] for each in problems]
        for first, *others in groups[:most]:
            more = f" (and {len(others):,} more like it)" if others else ""
            terminal.message(f"{place_of_problem(first)}: {first.message}{more}", severity)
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


def _summary(result: Result, deep: bool) -> str:
    sounds = result.sounds if isinstance(result, ScanResult) else ()
    if isinstance(result, ScanResult) and sounds:
        sentences = [f"Found {counted(len(sounds), 'sound')}, {clock(result.duration)} in all."]
    elif isinstance(result, ResourceList) and result.resources:
        size = byte_size(sum(each.size for each in result.resources))
        sentences = [f"Found {counted(len(result.resources), 'resource')}, {size} in all."]
    else:
        sentences = _nothing_found(result, coverage_of(result), deep)
    counts = {
        "error": sum(problem.severity == "error" for problem in result.problems),
        "notice": sum(problem.severity == "notice" for problem in result.problems),
        "warning": sum(len(sound.warnings) for sound in sounds),
    }
    if any(counts.values()):
        sentences.append(", ".join(counted(n, noun) for noun, n in counts.items() if n) + ".")
    return " ".join(sentences)


def _nothing_found(result: Result, coverage: Coverage, deep: bool) -> list[str]:
    noun = "sound" if isinstance(result, ScanResult) else "resource"
    if coverage.dropped:
        sentences = [
            f"Found no {noun}s: the filters dropped all {counted(coverage.dropped, noun)}."
        ]
        if coverage.better_search:
            sentences.append(
                f'--match needs the whole name; try --search "{coverage.better_search}".'
            )
        return sentences
    looked_at = f"{counted(coverage.files, 'file')} ({byte_size(coverage.size)})"
    inside = " inside other files," if isinstance(result, UnpackResult) else ""
    sentences = [f"Found no {noun}s{inside} in {looked_at}."]
    if result.problems:
        sentences.append("The lines above say what could not be opened.")
    if noun == "sound" and coverage.size:
        sentences += [] if deep else ["--deep also looks for sound with no header."]
        sentences.append("carver report shows what the files are.")
    return sentences


def _files_summary(result: ExtractResult | UnpackResult) -> str:
    failed = result.outputs.count(None)
    shared = len(result.outputs) - failed - result.written - result.skipped
    others = {"done earlier": result.skipped, "merged as duplicates": shared, "failed": failed}
    details = ", ".join(f"{count:,} {state}" for state, count in others.items() if count)
    wrote = f"Wrote {counted(result.written, 'file')} to {result.directory}"
    return f"{wrote} ({details})." if details else f"{wrote}."
