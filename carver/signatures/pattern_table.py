"""A format's magic with its guard, and the table that tells which of them a file begins with."""

import re
from functools import cache
from itertools import compress
from operator import contains, itemgetter
from typing import NamedTuple

GUARD_REACH = 320  # bytes after the magic that `followed_by` can see
_SINGLE_BYTE = rb"\[(?:\\x\w\w|[\w^-])+\]|\\x\w\w|[\w.]"


class Pattern(NamedTuple):
    magic: bytes  # as a regular expression
    size: int
    offset: int  # of the magic in the header
    guard: bytes  # a regular expression for what follows it
    where: str

    @property
    def reach(self) -> int:
        return self.offset + self.size + GUARD_REACH

    @property
    def guarded_size(self) -> int:
        """Of the magic and its guard together; 0 unless the guard is a row of single bytes."""
        singles = re.findall(_SINGLE_BYTE, self.guard)
        return self.size + len(singles) if b"".join(singles) == self.guard else 0

    @property
    def plain_start(self) -> bytes:
        """The magic up to its first wildcard."""
        return bytes.fromhex(self.magic.partition(b".")[0].replace(b"\\x", b"").decode())


@cache
def expression(source: bytes) -> re.Pattern[bytes]:
    return re.compile(source, re.DOTALL)


def guarded(pattern: Pattern) -> bytes:
    return pattern.magic + b"(?:" + pattern.guard + b")" if pattern.guard else pattern.magic


class Start(NamedTuple):
    rank: int  # its signature's place in the registry
    pattern: Pattern
    plain: bytes


class PatternTable:
    """Patterns by their offset and their first byte, so that a file is tried against few."""

    def __init__(self, starts: list[Start]) -> None:
        self.first = min((each.pattern.offset for each in starts), default=1 << 62)
        self.reach = max((each.pattern.reach for each in starts), default=0)
        self._open = [each for each in starts if not each.plain]  # these begin with a wildcard
        places: dict[int, dict[int, dict[bytes, list[Start]]]] = {}
        for each in starts:
            if each.plain:
                alike = places.setdefault(each.pattern.offset, {}).setdefault(each.plain[0], {})
                alike.setdefault(each.plain, []).append(each)
        self._places = list(places.items())
        self._by_byte = list(places.values())
        # The spare offsets make it give a tuple, however few the others are.
        self._bytes_of = itemgetter(*(offset - self.first for offset in places), 0, 0)
        self._size = max(places, default=self.first) - self.first + 1

    def matches(self, raw: bytes, origin: int) -> list[tuple[int, bool, int]]:
        """For each pattern whose magic is there: its rank, whether its guard fits, and its size."""
        starts, padded = self._open, raw[self.first - origin :].ljust(self._size)
        # This runs for every file, so the offsets are sifted without a loop in Python.
        may_fit = map(contains, self._by_byte, self._bytes_of(padded))
        for offset, by_byte in compress(self._places, may_fit):
            for plain, alike in by_byte[padded[offset - self.first]].items():
                if raw.startswith(plain, offset - origin):
                    starts = starts + alike
        found = []
        for rank, (magic, size, offset, guard, _), plain in starts:
            after = offset - origin + size
            if len(plain) == size or expression(magic).match(raw, after - size):
                fits = not guard or expression(guard).match(raw, after, after + GUARD_REACH)
                found.append((rank, bool(fits), size))
        found.sort()
        return found
