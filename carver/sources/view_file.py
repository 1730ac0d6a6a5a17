"""A view as a file, for libraries that want one."""

import io
import os

from carver.sources.view import View
from carver.workers.time_limit import off_the_clock


class ViewFile(io.RawIOBase):
    """An exception cannot cross a library's callbacks, so it waits here until `close`."""

    def __init__(self, data: View) -> None:
        self._data = data
        self._position = 0
        self._failure: BaseException | None = None

    def read(self, size: int = -1) -> bytes:
        try:
            with off_the_clock():
                raw = self._data.read(self._position, self._data.size if size < 0 else size)
        except BaseException as error:
            self._failure = error
            return b""
        self._position += len(raw)
        return raw

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        raw = self.read(len(buffer))
        buffer[: len(raw)] = raw
        return len(raw)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._data.size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        failure, self._failure = self._failure, None
        super().close()
        if failure:
            raise failure
