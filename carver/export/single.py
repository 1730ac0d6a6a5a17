"""Writes one file that the user named, so that it appears only when complete."""

import contextlib
import os
from collections.abc import Callable, Iterable

from carver.errors import UsageError


def check_target(path: str, inputs: Iterable[str]) -> None:
    if os.path.isdir(path):
        raise UsageError(f"{path}: this is a folder; name the file to write")
    if os.path.exists(path) and any(os.path.samefile(path, other) for other in inputs):
        raise UsageError(f"{path}: this is an input, which carver never changes")


def write_whole(path: str, write: Callable[[str], object]) -> None:
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    temporary = f"{path}.{os.getpid()}.part"
    try:
        write(temporary)
        os.replace(temporary, path)
    finally:
        with contextlib.suppress(OSError):
            os.remove(temporary)


def write_text(path: str, pieces: Iterable[str]) -> None:
    def write(temporary: str) -> None:
        with open(temporary, "w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)

    write_whole(path, write)
