"""Output paths that are valid on every system, and distinct."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from carver.text import valid_unicode

_LONGEST_PART = 100  # in UTF-8 bytes
_LONGEST_FOLDER = 120  # so that most paths stay under the 260 characters of Windows
_FORBIDDEN = re.compile(
    r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]|^ |[. ]\Z'
)
_DEVICE = re.compile(
    r"(con|prn|aux|nul|clock\$|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|\Z)", re.IGNORECASE
)


def safe_part(text: str, extension: str = "") -> str:
    """One file or folder name. Forbidden characters become %XX, as OniSplit spells them."""
    name = _FORBIDDEN.sub(_escape, valid_unicode(text) + extension)
    name = name[: len(name) - len(extension)]
    if not name or _DEVICE.match(name):
        name = "_" + name
    if len(name) * 4 > _LONGEST_PART and len(raw := name.encode()) > _LONGEST_PART:
        name = f"{raw[: _LONGEST_PART - 9].decode(errors='ignore')}~{_digest(name)}"
    return name


def is_safe(name: str) -> bool:
    return (
        bool(name)
        and not (_FORBIDDEN.search(name) or _DEVICE.match(name))
        and (name == valid_unicode(name))
    )


def _escape(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


@lru_cache(maxsize=256)
def safe_folder(parts: tuple[str, ...]) -> tuple[str, ...]:
    """Where the folders are too long together, one short name stands for the deepest."""
    safe = [safe_part(part) for part in parts]
    length = 0
    for number, part in enumerate(safe):
        length += len(part) + 1
        if length > _LONGEST_FOLDER:
            return (*safe[:number], "~" + _digest("/".join(safe[number:])))
    return tuple(safe)


def folded(path: str) -> str:
    """Equal for two paths that Windows or macOS would take for one."""
    return path.lower() if path.isascii() else unicodedata.normalize("NFC", path.upper().casefold())


class Namer:
    """Gives out paths. A later one that would clash with an earlier one gets ~2, ~3 and so on."""

    def __init__(self, blocked: Callable[[str, bool], bool]) -> None:
        """`blocked(path, as_folder)` says whether something on disk is in the way."""
        self._blocked = blocked
        self._files: set[str] = set()
        self._folders: dict[str, str] = {}  # folded, to the spelling in use
        self._resolved: dict[tuple[str, ...], str] = {(): ""}
        self._counts: dict[str, int] = {}

    def reserve(self, path: str) -> None:
        self._files.add(folded(path))
        while path := path.rpartition("/")[0]:
            if self._folders.setdefault(folded(path), path) is not path:
                break

    def folder(self, parts: Sequence[str]) -> str:
        """A folder's path with its closing slash."""
        key = tuple(parts)
        if key not in self._resolved:
            wanted = path = self.folder(key[:-1]) + key[-1]
            number = 1
            while folded(path) in self._files or self._blocked(path, True):
                number += 1
                path = f"{wanted}~{number}"
            self._resolved[key] = self._folders.setdefault(folded(path), path) + "/"
        return self._resolved[key]

    def file(self, wanted: str, extension: str) -> str:
        path = wanted + extension
        first = key = folded(path)
        while key in self._files or key in self._folders or self._blocked(path, False):
            number = self._counts[first] = self._counts.get(first, 1) + 1
            path = f"{wanted}~{number}{extension}"
            key = folded(path)
        self._files.add(key)
        return path
