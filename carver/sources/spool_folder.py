"""The temporary folder in which the processes of one run share expanded streams."""

import atexit
import os
import shutil
import time
import weakref
from collections.abc import Iterable
from contextlib import suppress

from carver.errors import ReadError, cause
from carver.workers.process import RUN, may_die

_PREFIX = "carver-spool-"
_BOUND = 4 << 30  # of all spools but the one being written
_SPARE = 256 << 20  # left free on the disk
_CHECK_EVERY = 32 << 20
_DAY = 24 * 3600
_FLAGS = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)


class SpoolFile:
    def __init__(self, name: str) -> None:
        self._name = name
        self._checked_to = 0
        try:
            self._descriptor = os.open(os.path.join(_made_folder(), name), _FLAGS, 0o600)
        except OSError as error:
            raise _no_room(cause(error)) from error
        weakref.finalize(self, os.close, self._descriptor)

    def read(self, offset: int, size: int) -> bytes:
        os.lseek(self._descriptor, offset, os.SEEK_SET)
        return os.read(self._descriptor, size)

    def write(self, offset: int, piece: bytes) -> None:
        try:
            if offset + len(piece) > self._checked_to:
                _make_room(self._name)
                self._checked_to = offset + _CHECK_EVERY
            if os.fstat(self._descriptor).st_size < offset:  # writing would leave a hole
                raise ReadError("its temporary file was cut short meanwhile; run again")
            os.lseek(self._descriptor, offset, os.SEEK_SET)
            while piece:
                piece = piece[os.write(self._descriptor, piece) :]
        except OSError as error:
            raise _no_room(cause(error)) from error


def path_of(name: str) -> str:
    return os.path.join(_folder(), name)


def copy_into(path: str, pieces: Iterable[bytes], size: int) -> None:
    """Write a file below the folder. It appears only when it is complete."""
    temporary = f"{path}.{os.urandom(4).hex()}"
    try:
        if shutil.disk_usage(_made_folder()).free < size + _SPARE:
            raise _no_room("its disk is nearly full")
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(temporary, "wb") as file:
            file.writelines(pieces)
        os.replace(temporary, path)
    except OSError as error:
        raise _no_room(cause(error)) from error


def shorten(name: str, size: int) -> None:
    path = os.path.join(_folder(), name)
    with suppress(OSError):
        if not size:
            os.remove(path)
        elif os.path.getsize(path) > size:
            os.truncate(path, size)


@atexit.register
def remove_all() -> None:
    # Looking for the temporary folder would slow down every small scan.
    if not may_die() and RUN.has_name:
        shutil.rmtree(_folder(), ignore_errors=True)


def _folder() -> str:
    import tempfile

    chosen = os.environ.get("CARVER_SPOOL")
    return os.path.join(os.path.abspath(chosen or tempfile.gettempdir()), _PREFIX + RUN.name)


def _made_folder() -> str:
    folder = _folder()
    try:
        os.makedirs(os.path.dirname(folder), exist_ok=True)
        os.mkdir(folder, 0o700)
        _remove_abandoned(os.path.dirname(folder))
    except FileExistsError:
        if hasattr(os, "getuid") and os.lstat(folder).st_uid != os.getuid():
            raise
    return folder


def _remove_abandoned(temporary: str) -> None:
    """A run that was killed could not clean up after itself."""
    with suppress(OSError), os.scandir(temporary) as listing:
        for entry in listing:
            if entry.name.startswith(_PREFIX) and _is_abandoned(entry):
                shutil.rmtree(entry.path, ignore_errors=True)


def _is_abandoned(folder: os.DirEntry[str]) -> bool:
    process = folder.name.removeprefix(_PREFIX).partition("-")[0]
    age = time.time() - folder.stat().st_mtime
    if os.name == "posix" and process.isdigit():
        try:
            os.kill(int(process), 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return age > _DAY


def _make_room(own_name: str) -> None:
    """Remove the oldest other spools while the folder is too large or the disk too full."""
    folder = _made_folder()
    lacking = _SPARE + _CHECK_EVERY - shutil.disk_usage(folder).free
    others = []
    with os.scandir(folder) as listing:
        for entry in listing:
            with suppress(OSError):
                if entry.name != own_name:
                    others.append((entry.stat().st_mtime, entry.stat().st_size, entry.name))
    excess = max(lacking, sum(size for _, size, _ in others) - _BOUND)
    for _, size, name in sorted(others):
        if excess <= 0:
            break
        shorten(name, 0)
        excess -= size
    if lacking > 0 and shutil.disk_usage(folder).free < 2 * _CHECK_EVERY:
        raise _no_room("its disk is nearly full")


def _no_room(reason: str) -> ReadError:
    return ReadError(
        f"it cannot be expanded in the temporary folder ({reason}); make room there, or set"
        " CARVER_SPOOL to another folder"
    )
