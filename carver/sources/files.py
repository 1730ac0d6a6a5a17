"""Files on disk: plain reads, and mapped windows for the search."""

from __future__ import annotations

import mmap
import os
import sys
import threading
from collections.abc import Hashable

from carver.errors import ReadError, cause
from carver.sources.recipes import restorable
from carver.sources.view import Store

_MOST_OPEN = 4
_SMALL_READ, _READ_AHEAD = 1 << 12, 1 << 13
_NOTHING_READ = (None, 0, b"")
# O_NONBLOCK keeps a file that was swapped for a pipe from hanging the run.
_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)
_CHANGED = "the file changed while carver was using it; run again once it is at rest"


class _OpenFiles(threading.local):
    def __init__(self) -> None:
        self.descriptors: dict[tuple[str, int, int], int] = {}
        self.unchecked: set[tuple[str, int, int]] = set()  # read since `require_unchanged`
        # The bytes that were read last, with their file and offset. Headers are read piecemeal.
        self.recent: tuple[object, int, bytes] = _NOTHING_READ


_open = _OpenFiles()


def close_files() -> None:
    """Close this thread's inputs. A later read opens its file again."""
    descriptors, _open.recent = _open.descriptors, _NOTHING_READ
    _open.unchecked.clear()
    while descriptors:
        os.close(descriptors.popitem()[1])


def require_unchanged() -> None:
    """After a copy: a file that was written to meanwhile may have given a mix of two versions."""
    _open.recent = _NOTHING_READ
    while _open.unchecked:
        key = _open.unchecked.pop()
        status = os.fstat(_open.descriptors[key])
        if (status.st_size, status.st_mtime_ns) != key[1:]:
            os.close(_open.descriptors.pop(key))
            raise ReadError(_CHANGED)


if sys.platform == "win32":

    def _read_at(descriptor: int, size: int, offset: int, /) -> bytes:
        os.lseek(descriptor, offset, os.SEEK_SET)
        return os.read(descriptor, size)

else:
    _read_at = os.pread


@restorable
class DiskFile(Store):
    """A file as it was when found. Reading fails if its size or time has changed since."""

    __slots__ = ("modified", "path", "size")

    def __init__(self, path: str, size: int, modified: int) -> None:
        self.path = path
        self.size = size
        self.modified = modified

    def __reduce__(self) -> tuple[type[DiskFile], tuple[str, int, int]]:
        return DiskFile, (self.path, self.size, self.modified)

    @property
    def key(self) -> Hashable:
        return self.path, self.size, self.modified

    @property
    def origin(self) -> tuple[int, int]:
        return self.size, self.modified

    def footprint(self, start: int, end: int) -> tuple[int, int]:
        return start, end

    def file_offset(self, offset: int) -> int:
        return offset

    def read(self, offset: int, size: int) -> bytes:
        file, start, recent = _open.recent
        if file is self and start <= offset and offset + size <= start + len(recent):
            return recent[offset - start : offset - start + size]
        if size <= _SMALL_READ:
            try:
                recent = self._read(offset, min(_READ_AHEAD, self.size - offset))
            except ReadError:
                return self._read(offset, size)  # the fault may lie beyond what is wanted
            _open.recent = self, offset, recent
            return recent[:size]
        return self._read(offset, size)

    peek = read

    def _read(self, offset: int, size: int) -> bytes:
        try:
            descriptor = self._descriptor()
            data = _read_at(descriptor, size, offset)
            while len(data) < size:
                more = _read_at(descriptor, size - len(data), offset + len(data))
                if not more:
                    raise ReadError(_CHANGED)
                data += more
        except FileNotFoundError as error:
            raise ReadError(
                "its file is missing; it was moved or deleted after the scan"
            ) from error
        except OSError as error:
            raise ReadError(
                f"cannot be read ({cause(error)}); check its permissions and the disk"
            ) from error
        return data

    def map(self, offset: int, size: int) -> memoryview | None:
        """Map a range for as long as the result lives; None where the file cannot be mapped.

        Touching a mapping of a file that has shrunk or gone bad kills the process, so only a
        process that may die can call this.
        """
        slack = offset % mmap.ALLOCATIONGRANULARITY
        try:
            mapping = mmap.mmap(
                self._descriptor(), slack + size, access=mmap.ACCESS_READ, offset=offset - slack
            )
        except (OSError, ValueError):
            return None
        return memoryview(mapping)[slack:]

    def _descriptor(self) -> int:
        descriptors, key = _open.descriptors, (self.path, self.size, self.modified)
        descriptor = descriptors.get(key)
        if descriptor is None:
            if len(descriptors) >= _MOST_OPEN:
                oldest = next(iter(descriptors))
                _open.unchecked.discard(oldest)
                os.close(descriptors.pop(oldest))
            descriptor = os.open(self.path, _FLAGS)
            status = os.fstat(descriptor)
            if status.st_size != self.size or status.st_mtime_ns != self.modified:
                os.close(descriptor)
                raise ReadError(_CHANGED)
            descriptors[key] = descriptor
        _open.unchecked.add(key)
        return descriptor
