"""Asks the filetype library what some first bytes are, without running all its tests."""

from functools import cache
from typing import Any


class _LooksFurtherError(Exception):
    """A test wants to see more than it was shown."""


class _Start:
    """Stands for a file, or the start of one, of which only the first byte is known."""

    def __init__(self, byte: int) -> None:
        self._byte = byte

    def __len__(self) -> int:
        return 1 << 20

    def __getitem__(self, place: object) -> "int | _Start":
        if place == 0:
            return self._byte
        if isinstance(place, slice) and not place.start and place.stop:
            return self
        raise _LooksFurtherError

    def __eq__(self, other: object) -> bool:
        return self.startswith(other)

    def startswith(self, other: object) -> bool:
        if isinstance(other, bytes | bytearray) and other and other[0] != self._byte:
            return False
        raise _LooksFurtherError


def first_match(head: bytes) -> Any:
    """filetype's type for a file that begins so, or None."""
    for each in _types_for(head[0]) if head else ():
        if each.match(head):
            return each
    return None


@cache
def _types_for(first_byte: int) -> list[Any]:
    """The types that this byte does not rule out."""
    from filetype.types import DOCUMENT, TYPES

    # The tests for documents are slow, and fit only a ZIP or an OLE file.
    may_be_document = first_byte in b"P\xd0"
    types = (each for each in TYPES if may_be_document or each not in DOCUMENT)
    return [each for each in types if _may_begin_with(each, first_byte)]


def _may_begin_with(file_type: Any, byte: int) -> bool:
    try:
        return bool(file_type.match(_Start(byte)))
    except Exception:  # it looks further, or does something that only real bytes allow
        return True
