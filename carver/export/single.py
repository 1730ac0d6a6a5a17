"""Writes one file that the user named, so that it appears only when complete."""

import contextlib
import os
import time
from collections.abc import Callable, Iterable

from carver.errors import UsageError

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8) if os.name == "nt" else ()


def check_target(path: str, inputs: Iterable[str]) -> None:
    if os.path.isdir(path):
        raise UsageError(f"{path}: this is a folder; name the file to write")
    if os.path.exists(path) and any(os.path.samefile(path, other) for other in inputs):
        raise UsageError(f"{path}: this is an input, which carver never changes")


def replace(temporary: str, path: str) -> None:
    """On Windows a virus scanner or the indexer holds a new file for a moment."""
    for pause in _PAUSES:
        try:
            return os.replace(temporary, path)
        except PermissionError:
            time.sleep(pause)
    return os.replace(temporary, path)


def write_whole(path: str, write: Callable[[str], object]) -> None:
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    temporary = f"{path}.{os.getpid()}.part"
    try:
        write(temporary)
        replace(temporary, path)
    finally:
        with contextlib.suppress(OSError):
            os.remove(temporary)


def write_text(path: str, pieces: Iterable[str]) -> None:
    def write(temporary: str) -> None:
        with open(temporary, "w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)

    write_whole(path, write)
