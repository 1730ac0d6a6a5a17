"""What is slow to make and the same each time, kept in the first folder that can be written."""

import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import suppress


def fetch(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
            checksum, body = file.read(4), file.read()
            if body and _checksum(body) == checksum:
                return body
    return None


def keep(name: str, body: bytes) -> None:
    for folder in _folders(create=True):
        path = os.path.join(folder, name)
        with suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            with open(temporary := f"{path}.{os.getpid()}", "wb") as file:
                file.write(_checksum(body) + body)
            os.replace(temporary, path)
            return


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4, "little")


def _folders(create: bool = False) -> Iterator[str]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield chosen
    else:
        yield os.path.join(os.path.dirname(__file__), "__pycache__")
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    yield os.path.join(home or os.path.expanduser("~/.cache"), "carver")
    import tempfile

    user = getattr(os, "getuid", lambda: 0)()
    try:
        folder = os.path.join(tempfile.gettempdir(), f"carver-cache-{user}")
        if create:
            os.makedirs(folder, mode=0o700, exist_ok=True)
        status = os.lstat(folder)
    except OSError:
        return
    # The cache holds code, so nobody else may be able to write it.
    private = os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o022)
    if stat.S_ISDIR(status.st_mode) and private:
        yield folder
