"""What people type, made into what they mean. Windows leaves that to each program."""

import glob
import os
from collections.abc import Collection, Sequence

from carver.errors import UsageError

_ON_WINDOWS = os.name == "nt"
_WILDCARDS = "*?"
_QUOTE = (
    'has a quote in it, because Windows reads \\" as a quote and not as the end of the path;'
    " leave out the backslash before the closing quote"
)


def with_command(arguments: Sequence[str], commands: Collection[str]) -> tuple[list[str], bool]:
    """`carver PATH` stands for a report. The flag says whether the command was left out."""
    first = arguments[0] if arguments else "-"
    is_path = os.path.exists(first.rstrip('"')) or any(mark in first for mark in "/\\.*?:")
    if first == "cache":
        # Before this was a command it summed up a folder of that name, and it still does.
        has_action = any(each in ("info", "clear", "-h", "--help") for each in arguments[1:2])
        is_path = is_path and not has_action
    if first == "diff" and is_path and not _has_two_paths(arguments[1:]):
        return ["report", *arguments], True  # likewise
    if first in commands or first.startswith("-") or not is_path:
        return list(arguments), False
    return ["report", *arguments], True


def _has_two_paths(arguments: Sequence[str]) -> bool:
    """Whether what follows `diff` is meant for that command."""
    if {"-h", "--help"} & set(arguments):
        return True
    return (
        sum(not each.startswith("-") and os.path.exists(each.rstrip('"')) for each in arguments)
        >= 2
    )


def one_path(given: str) -> str:
    """`"C:\\Games\\"`, as completion writes it, arrives with a quote in place of the backslash."""
    if not _ON_WINDOWS or '"' not in given:
        return given
    if '"' in given[:-1]:  # the arguments after it were swallowed too
        raise UsageError(f"{given}: this path {_QUOTE}")
    return given[:-1] + os.sep


def paths(given: Sequence[str]) -> list[str]:
    """A wildcard counts only on Windows, and only if nothing has that very name."""
    found = []
    for path in map(one_path, given):
        pattern = path.removeprefix("\\\\?\\")
        if not _ON_WINDOWS or os.path.lexists(path) or not any(w in pattern for w in _WILDCARDS):
            found.append(path)
        elif matches := sorted(glob.glob(path.replace("[", "[[]"))):
            found += matches
        else:
            raise UsageError(f"{path}: nothing matches")
    return found


def output_folder(given: str | None, inputs: Sequence[str], suffix: str) -> str:
    """By default it is named after the first input, and lies in the current folder."""
    if given is not None:
        return one_path(given)
    name = os.path.basename(os.path.abspath(inputs[0]))
    if not os.path.isdir(inputs[0]):
        name = os.path.splitext(name)[0].removesuffix(".tar")
    return f"{name or 'drive'}-{suffix}"
