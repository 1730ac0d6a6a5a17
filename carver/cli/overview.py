"""An inventory in the terminal: all its tables, or the one screen of `carver PATH`."""

from collections.abc import Iterator, Sequence

from carver.cli import closing, terminal
from carver.cli.columns import table
from carver.problems import Code, code_of
from carver.report import summary
from carver.report.inventory import Inventory, Row, setting_of

_MOST_ROWS = 10
_MOST_NAMED = 4
_MOST_PROBLEMS = {"error": 2, "notice": 1}
_NEXT_STEPS = {
    "browse": "hear the sounds",
    "extract": "write them out",
    "report": "see all figures",
}


def all_figures(found: Inventory) -> Iterator[str]:
    for line in summary.overview(found):
        yield from terminal.paragraph(line)
    for key, (title, header, alignment, rows) in summary.tables(found).items():
        if key != "problems":  # those go to stderr
            most = len(rows) if key == "by_top_folder" else _MOST_ROWS  # a shelf shows every game
            more = f" (the first {most} of {len(rows):,})" if len(rows) > most else ""
            yield from ("", title + more)
            yield from table(header, alignment, rows[:most])


def show(found: Inventory, paths: Sequence[str]) -> None:
    relative = setting_of(found).relative
    terminal.write_lines(_what_was_found(found))
    left = closing.unexplained_lines(found, relative)
    if left or found.problems:
        terminal.write_lines([""])
    terminal.write_lines(line for each in left for line in terminal.paragraph(each, "", "    "))
    closing.tell_untimed(found)
    closing.tell_problems(found, _MOST_PROBLEMS, "carver report", relative)
    terminal.write_lines(_next_steps(found, paths))


def _what_was_found(found: Inventory) -> Iterator[str]:
    figures = found.figures
    yield from terminal.paragraph(summary.headline(found))
    tops = sorted(figures["by_top_folder"], key=lambda row: -row["count"])
    tops = [row for row in tops if row["count"]]
    lists = {
        "Formats": _some(figures["by_format"]),
        "Folders": _some(tops if len(tops) > 1 else figures["by_folder"]),
        "Engines": ", ".join(figures["engines"]),
    }
    for label, text in lists.items():
        if text:
            yield _one_line(f"  {label}: {text}")


def _some(rows: Sequence[Row]) -> str:
    names = ["/".join(str(row["name"]).split("/")[-2:]) for row in rows[:_MOST_NAMED]]
    parts = [f"{name} ({row['count']:,})" for name, row in zip(names, rows, strict=False)]
    while len(parts) > 1 and len(", ".join(parts)) > terminal.width() - 28:
        parts.pop()
    more = len(rows) - len(parts)
    return ", ".join(parts) + (f" and {more:,} more" if more else "")


def _one_line(text: str) -> str:
    first, *rest = terminal.wrapped(terminal.displayable(text), terminal.width() - 4)
    return f"{first} ..." if rest else first


def _next_steps(found: Inventory, paths: Sequence[str]) -> Iterator[str]:
    given = " ".join(f'"{p.rstrip(chr(92)) or p}"' if " " in p else p for p in paths[:3])
    steps = dict(_NEXT_STEPS) if found.sounds else {"list": "list every file and member"}
    if any(code_of(problem.message) is Code.RAW_SOUND for problem in found.problems):
        steps["extract --deep"] = "also the sound without a header"
    width = max(map(len, steps))
    if len(given) + width + 30 > terminal.width():
        given = "PATH"
    yield from ("", "Next:")
    for command, purpose in steps.items():
        yield from terminal.paragraph(
            f"carver {command:{width}} {given}  # {purpose}", "  ", "    "
        )
