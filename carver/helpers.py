"""Finds and runs the two programs that carver uses if the user has them: 7-Zip and vgmstream."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from carver.errors import HelperError, UsageError, cause

SECONDS = 120  # that a helper may work without giving any output
_PIECE = 1 << 20
_MOST_MESSAGES = 1 << 20


class Helper(NamedTuple):
    title: str
    purpose: str
    variable: str
    commands: tuple[str, ...]  # the best first
    folder: str  # below Program Files
    installs: dict[str, str]  # by system

    @property
    def advice(self) -> str:
        return self.installs.get(sys.platform, self.installs["linux"])


_VGMSTREAM_BUILDS = "get it from vgmstream.org, and put vgmstream-cli on PATH"
SEVEN_ZIP = Helper(
    "7-Zip",
    "7z, RAR and CAB archives",
    "CARVER_7ZIP",
    ("7zz", "7z"),
    "7-Zip",
    {
        "win32": "winget install 7zip.7zip",
        "darwin": "brew install sevenzip",
        "linux": "apt install 7zip, or get the build of 7-zip.org, which reads RAR too",
    },
)
VGMSTREAM = Helper(
    "vgmstream",
    "Hundreds of rarer sound formats",
    "CARVER_VGMSTREAM",
    ("vgmstream-cli",),
    "vgmstream",
    {"darwin": "brew install vgmstream", "linux": _VGMSTREAM_BUILDS},
)


class Program(NamedTuple):
    """Its size and time are here so that the scan index notices an upgrade."""

    path: str
    size: int
    modified: int


def find(helper: Helper, scanned: Sequence[str] = ()) -> Program | None:
    """A game could ship a program of the same name, so its own folders are never looked in."""
    chosen = os.environ.get(helper.variable, "")
    if chosen.lower() == "off":
        return None
    if os.path.dirname(chosen):
        found = _program(os.path.abspath(chosen))
    else:
        found = _search([chosen] if chosen else helper.commands, helper.folder, scanned)
    if chosen and not found:
        raise UsageError(f"{helper.variable} names {chosen}, which is no program")
    return found


def _search(commands: Sequence[str], own_folder: str, scanned: Sequence[str]) -> Program | None:
    folders = os.environ.get("PATH", "").split(os.pathsep)
    if os.name == "nt":
        roots = map(os.environ.get, ("PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)"))
        folders += [os.path.join(root, own_folder) for root in roots if root]
        commands = [each.removesuffix(".exe") + ".exe" for each in commands]
    else:
        folders += ("/opt/homebrew/bin", "/usr/local/bin")
    for command in commands:
        for folder in filter(os.path.isabs, folders):
            found = _program(os.path.join(folder, command))
            if found and not _is_shunned(folder, scanned):
                return found
    return None


def _is_shunned(folder: str, scanned: Sequence[str]) -> bool:
    def real(path: str) -> str:
        return os.path.join(os.path.normcase(os.path.realpath(path)), "")

    beside_files = [os.path.dirname(path) for path in scanned if not os.path.isdir(path)]
    if real(folder) in map(real, [os.curdir, *beside_files]):
        return True
    return any(real(folder).startswith(real(path)) for path in scanned)


def _program(path: str) -> Program | None:
    if not (os.path.isfile(path) and os.access(path, os.X_OK)):
        return None
    status = os.stat(path)
    return Program(path, status.st_size, status.st_mtime_ns)


class Ending(NamedTuple):
    code: int
    messages: str  # what it wrote to its standard error


def output(
    program: str, arguments: Sequence[str], most: int, seconds: float = 0
) -> Generator[bytes, None, Ending]:
    """Its standard output, piece by piece. Past `most` bytes or the time limit it is stopped."""
    import tempfile

    name = os.path.basename(program)
    with tempfile.TemporaryFile() as messages:
        try:
            process = subprocess.Popen(
                [program, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=messages,
                cwd=os.path.dirname(program),
            )
        except (OSError, ValueError) as error:
            raise HelperError(f"{name} does not start ({cause(error)})") from error
        with process:
            try:
                for piece in _pieces(process, name, seconds or SECONDS):
                    if (most := most - len(piece)) < 0:
                        raise HelperError(f"{name} gave more output than it had announced")
                    yield piece
            finally:
                process.kill()
        messages.seek(0)
        text = messages.read(_MOST_MESSAGES).decode(errors="surrogateescape")
        return Ending(process.returncode, text)


def _pieces(process: subprocess.Popen[bytes], name: str, seconds: float) -> Iterator[bytes]:
    assert process.stdout
    is_late = threading.Event()

    def stop() -> None:
        is_late.set()
        with suppress(OSError):
            process.kill()

    while True:
        timer = threading.Timer(seconds, stop)
        timer.daemon = True
        timer.start()
        try:
            if not (piece := process.stdout.read(_PIECE)):
                process.wait()
        finally:
            timer.cancel()
            timer.join()
        if is_late.is_set():
            raise HelperError(f"{name} gave no answer in {seconds:g} seconds")
        if not piece:
            return
        yield piece


def run(program: str, arguments: Sequence[str], most: int) -> tuple[bytes, Ending]:
    """For output that is small enough to hold."""
    pieces, held = output(program, arguments, most), bytearray()
    while True:
        try:
            held += next(pieces)
        except StopIteration as finished:
            return bytes(held), finished.value
