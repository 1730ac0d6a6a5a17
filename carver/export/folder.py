"""The output folder. Every file in it is put there by this one writer."""

from __future__ import annotations

import contextlib
import filecmp
import os
import shutil
import stat
import sys
from collections.abc import Iterable
from types import TracebackType
from typing import Self

from carver.errors import ReadError, UsageError, cause
from carver.export.journal import Journal, Record
from carver.export.plan import WORK
from carver.export.single import replace
from carver.sources.disk import InputFile, is_link, is_same
from carver.sources.files import close_files
from carver.sources.view import View

FOREIGN = "a file that carver did not write is in its place; move that or give --overwrite"


class OutputFolder:
    def __init__(self, path: str, overwrite: bool, inputs: Iterable[InputFile]) -> None:
        """`inputs` are the files being read, which are never replaced."""
        self.shown = path
        self.real = os.path.realpath(path)
        self.overwrite = overwrite
        self._inputs: dict[tuple[int, int], list[InputFile]] = {}
        for file in inputs if os.path.isdir(self.real) else ():
            self._inputs.setdefault((file.size, file.modified), []).append(file)
        self._root = os.path.join(_unlimited(self.real), "")
        self.temporary = os.path.join(self._root, WORK, "partial")
        self._made = {""}
        self._existed: dict[str, bool] = {}

    def __enter__(self) -> Self:
        work = self._root + WORK
        try:
            os.makedirs(work, exist_ok=True)
            if any(map(os.path.islink, (work, f"{work}/journal", f"{work}/lock"))):
                raise UsageError(f"{self.shown}: its {WORK} holds a link; remove that")
            self._lock = os.open(os.path.join(work, "lock"), os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise UsageError(f"{self.shown}: cannot be written ({cause(error)})") from error
        try:
            if not _try_lock(self._lock):
                raise UsageError(f"{self.shown}: another carver is writing there; let it finish")
            self.journal = Journal(os.path.join(work, "journal"))
            shutil.rmtree(self.temporary, ignore_errors=True)
            os.mkdir(self.temporary)
        except BaseException as error:
            os.close(self._lock)
            if isinstance(error, OSError):
                raise UsageError(f"{self.shown}: cannot be written ({cause(error)})") from error
            raise
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        shutil.rmtree(self.temporary, ignore_errors=True)
        os.close(self._lock)

    def path(self, output: str) -> str:
        return self._root + (output if os.sep == "/" else output.replace("/", os.sep))

    def free_space(self) -> int:
        return shutil.disk_usage(self.real).free

    def status(self, output: str) -> os.stat_result | None:
        """What is at a path now. Asking costs nothing below a folder that was not there."""
        above = output.rpartition("/")[0]
        if above not in self._existed:
            self._existed[above] = os.path.isdir(self.path(above))
        try:
            return os.lstat(self.path(output)) if self._existed[above] else None
        except OSError:
            return None

    def blocks(self, output: str, as_folder: bool) -> bool:
        """Whether a link, an input, or a thing of the other kind has this path."""
        status = self.status(output)
        if status is None:
            return False
        if is_link(status) or not (stat.S_ISDIR if as_folder else stat.S_ISREG)(status.st_mode):
            return True
        # Files are compared, since a disk may ignore letter case or have two names.
        alike = self._inputs.get((status.st_size, status.st_mtime_ns), ())
        return not as_folder and any(is_same(file.real, self.path(output)) for file in alike)

    def own_record(self, output: str) -> Record | None:
        """The journal's record of a file that carver wrote whole, and that nobody has edited."""
        status = None if self.blocks(output, False) else self.status(output)
        # The last one counts: a file's time can be too coarse to tell two versions apart.
        records = self.journal.records(output, status) if status else []
        return records[-1] if status and records and records[-1].size == status.st_size else None

    def is_foreign(self, output: str, temporary: str) -> bool:
        """Whether putting `temporary` in place would destroy something that is not carver's."""
        status = None if self.overwrite else self.status(output)
        if status is None or self.journal.records(output, status):
            return False
        # A copied folder has other times, but nothing is lost if the bytes are the same.
        return not filecmp.cmp(self.path(output), temporary, shallow=False)

    def holds(self, output: str, data: View) -> bool:
        """Whether a file has exactly these bytes."""
        try:
            with open(self.path(output), "rb") as file:
                return all(
                    file.read(len(each)) == each for each in data.pieces()
                ) and not file.read(1)
        except (OSError, ReadError):
            return False
        finally:
            close_files()

    def put(self, temporary: str, output: str) -> None:
        self._make(output.rpartition("/")[0])
        replace(temporary, self.path(output))

    def put_folder(self, temporary: str, folder: str) -> bool:
        """False if something is there by now, or if a virus scanner still holds a file in it."""
        try:
            self._make(folder.rpartition("/")[0])
            if os.path.lexists(self.path(folder)):
                return False
            os.rename(temporary, self.path(folder))
        except OSError:
            return False
        self._made.add(folder)
        return True

    def _make(self, folder: str) -> None:
        if folder not in self._made:
            os.makedirs(self.path(folder), exist_ok=True)
            self._made.add(folder)

    def write_text(self, output: str, pieces: Iterable[str], is_own: bool = False) -> None:
        """Write the manifest or the page. `is_own` vouches for the file that is there now."""
        temporary = os.path.join(self.temporary, output)
        with open(temporary, "w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)
        if os.path.islink(self.path(output)):  # replacing a link leaves its target alone
            is_foreign = not self.overwrite
        else:
            is_foreign = not is_own and self.is_foreign(output, temporary)
        if is_foreign:
            raise FileExistsError(0, FOREIGN)
        status = os.stat(temporary)
        self.journal.add([Record(output, output, "", status.st_size, status.st_mtime_ns).line()])
        self.put(temporary, output)


def _unlimited(path: str) -> str:
    """On Windows, the spelling of a path that lifts the limit of 260 characters."""
    if sys.platform != "win32" or path.startswith("\\\\?\\"):
        return path
    return "\\\\?\\UNC" + path[1:] if path.startswith("\\\\") else "\\\\?\\" + path


def _try_lock(descriptor: int) -> bool:
    """The system frees the lock when its holder dies. A disk that has no locks counts as free."""
    with contextlib.suppress(OSError):
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                # Unlike flock, this kind is not passed on to workers that outlive a killed run.
                fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
    return True
