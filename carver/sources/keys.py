"""The keys that the user gives. One serves every format in whose form it can be read.

A key's text passes only to the workers of the same run. Whatever is kept or shown has its digest.
"""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Sequence
from typing import Any

from carver.errors import ReadError
from carver.sources.recipes import restorable

_given: dict[str, Key] = {}  # by digest


class Key:
    __slots__ = ("digest", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        raw = text.encode(errors="surrogatepass")
        self.digest = hashlib.sha256(b"carver key\0" + raw).hexdigest()[:24]
        _given[self.digest] = self

    def __repr__(self) -> str:
        return f"Key({self.digest})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and other.digest == self.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        """For recipes, which may lie in the scan index."""
        return _by_digest, (self.digest,)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """For pickles, which go to a worker."""
        return Key, (self.text,)

    def as_bytes(self, size: int) -> bytes | None:
        """From hex digits, from Base64, or from a text of just that many bytes."""
        text = self.text.strip()
        digits = re.sub(r"0x|[\s,-]", "", text.lower())
        if re.fullmatch(f"[0-9a-f]{{{2 * size}}}", digits):
            return bytes.fromhex(digits)
        if re.fullmatch(r"([A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}(==|[A-Za-z0-9+/]=)", text):
            raw = base64.b64decode(text)
            if len(raw) == size:
                return raw
        return text.encode() if text.isascii() and len(text) == size else None

    def as_numbers(self) -> list[int]:
        """The numbers of up to 64 bits that it may stand for. Digits alone may be hex too."""
        text, numbers = self.text.strip().lower(), []
        if re.fullmatch(r"[0-9]{1,20}", text) and int(text) < 1 << 64:
            numbers.append(int(text))
        if re.fullmatch(r"(0x)?[0-9a-f]{1,16}", text):
            numbers.append(int(text, 16))
        return numbers


@restorable
def _by_digest(digest: str) -> Key:
    if digest not in _given:
        raise ReadError("it needs the key that it was scanned with; scan it again with --key")
    return _given[digest]


def why_locked(keys: Sequence[Key]) -> str:
    """For something encrypted that none of `keys` opens."""
    return "no key fits; check the --key" if keys else "it needs a key; give that with --key"
