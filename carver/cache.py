"""The one private folder for what carver keeps between runs. Losing it costs only time."""

import os
import shutil
import stat
import zlib
from contextlib import suppress

# Each part is a folder of its own. Transcripts take hours to make, so they are never evicted.
PARTS = ("kernels", "signatures", "index", "annotations", "models", "transcripts")
MODELS, TRANSCRIPTS = "models", "transcripts"
LIMIT = 1 << 30
_SMALL_PARTS = ("kernels", "signatures")
_SMALL_PART_LIMIT = 32 << 20
PART_LIMITS = {
    **dict.fromkeys(_SMALL_PARTS, _SMALL_PART_LIMIT),
    "index": LIMIT * 3 // 4,
    "annotations": LIMIT // 4 - 2 * _SMALL_PART_LIMIT,
}


def folder() -> str | None:
    """The folder, made if need be. None if there is none that only this user can write."""
    if chosen := os.environ.get("CARVER_CACHE"):
        return _private(os.path.abspath(chosen))
    import platformdirs

    if usual := _private(platformdirs.user_cache_dir("carver", appauthor=False)):
        return usual
    import tempfile

    with suppress(OSError):  # an account without a home, as in many containers
        user = getattr(os, "getuid", lambda: 0)()
        path = os.path.join(tempfile.gettempdir(), f"carver-cache-{user}")
        return None if os.path.islink(path) else _private(path)
    return None


def part_folder(part: str) -> str | None:
    root = folder()
    return _private(os.path.join(root, part)) if root else None


def is_private(status: os.stat_result) -> bool:
    """The cache holds machine code, so nobody else may be able to write it."""
    if not hasattr(os, "getuid"):
        return True  # on Windows the user's profile is private, and modes mean nothing
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _private(path: str) -> str | None:
    try:
        if not os.path.isdir(path):
            os.makedirs(path, mode=0o700, exist_ok=True)
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return path if stat.S_ISDIR(status.st_mode) and is_private(status) else None


def fetch(part: str, name: str) -> bytes | None:
    if (where := part_folder(part)) is None:
        return None
    path = os.path.join(where, name)
    with suppress(OSError), open(path, "rb") as file:
        checksum, body = file.read(4), file.read()
        if body and _checksum(body) == checksum and is_private(os.fstat(file.fileno())):
            with suppress(OSError):
                os.utime(path)  # marks it as recently used
            return body
    return None


def keep(part: str, name: str, body: bytes) -> None:
    if (where := part_folder(part)) is None:
        return
    path = os.path.join(where, name)
    temporary = f"{path}.{os.urandom(4).hex()}"
    try:
        with open(temporary, "xb", opener=lambda at, flags: os.open(at, flags, 0o600)) as file:
            file.write(_checksum(body) + body)
        os.replace(temporary, path)
        _evict(where, PART_LIMITS[part])
    except OSError:
        with suppress(OSError):
            os.remove(temporary)


def _evict(where: str, limit: int) -> None:
    with os.scandir(where) as listing:
        files = [(each.stat().st_mtime_ns, each.stat().st_size, each.path) for each in listing]
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > limit:
            os.remove(path)


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4, "little")


def size_of(part: str) -> int:
    if (root := folder()) is None:
        return 0
    total = 0
    for above, _, names in os.walk(os.path.join(root, part)):
        for name in names:
            with suppress(OSError):
                total += os.path.getsize(os.path.join(above, name))
    return total


def remove(part: str) -> None:
    """Only carver's own parts are ever removed, since the user may choose any folder."""
    if root := folder():
        shutil.rmtree(os.path.join(root, part), ignore_errors=True)
