"""A member whose archive states its checksum or its hash, and that can be read at random."""

import hashlib
import zlib
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from carver import progress
from carver.errors import DamagedError
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View


@restorable
class Checked(Derived):
    """`algorithm` is crc32, or one of hashlib's. A CRC is expected with its highest byte first."""

    __slots__ = ("_algorithm", "_expected")
    is_packed = True
    checksum = 0  # the writer asks `verify`, and sums nothing itself

    def __init__(self, base: View, algorithm: str, expected: bytes) -> None:
        self.base = base
        self.size = base.size
        self._algorithm = algorithm
        self._expected = expected

    def __reduce__(self) -> tuple[Any, ...]:
        return Checked, (self.base, self._algorithm, self._expected)

    @property
    def key(self) -> Hashable:
        return self.base.key, self._expected

    def read(self, offset: int, size: int) -> bytes:
        return self.base.read(offset, size)

    def verify(self) -> tuple[int, bool]:
        """The bytes that are to be had, and whether they are all there and right."""
        is_crc = self._algorithm == "crc32"
        digest = hashlib.new("sha1" if is_crc else self._algorithm, usedforsecurity=False)
        size = crc = 0
        with suppress(DamagedError):
            for piece in self.base.pieces():
                if is_crc:
                    crc = zlib.crc32(piece, crc)
                else:
                    digest.update(piece)
                size += len(piece)
                progress.advance(0)
        found = crc.to_bytes(4) if is_crc else digest.digest()
        return size, size == self.size and found == self._expected
