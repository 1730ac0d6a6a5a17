"""Reads the table of an archive whose format is unknown, from the sounds that were found in it.

A wrong name is much worse than none, so every doubt ends in no name.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from carver.discovery.anchors import Anchor, are_enough, extension_of, is_name
from carver.discovery.numbers import Listing, has_room_for_table, listings
from carver.discovery.sampling import Range
from carver.discovery.walks import Walk, Walker
from carver.signatures.registry import HEAD, Registry
from carver.sources.view import View

# Of a large gap, only the two ends are looked at. A table grows with the members that it lists.
_LEAST_REACH, _REACH_A_MEMBER, _MOST_REACH = 1 << 19, 1 << 8, 16 << 20
_MOST_GAPS = 5
_SMALLEST_TABLE = 64
_MOST_CHECKED = 200


class Region(NamedTuple):
    """Bytes that may hold the table."""

    data: View
    start: int | None  # in the archive; None for a neighbour


class Member(NamedTuple):
    name: str | None
    start: int
    size: int


class Table(NamedTuple):
    members: list[Member]
    span: Range | None  # of the table itself, if it is in the archive


def regions_in(data: View, gaps: Sequence[Range], members: int = 0) -> list[Region]:
    """The first and the last gap, where tables nearly always are, and then the largest."""
    gaps = [gap for gap in gaps if gap[1] - gap[0] >= _SMALLEST_TABLE]
    largest = sorted(gaps[1:-1], key=lambda gap: gap[0] - gap[1])
    regions, reach = [], min(_LEAST_REACH + _REACH_A_MEMBER * members, _MOST_REACH)
    for start, end in [*dict.fromkeys(gaps[:1] + gaps[-1:]), *largest][:_MOST_GAPS]:
        if end - start <= 2 * reach:
            regions.append(Region(data.part(start, end - start), start))
        else:
            for at in (start, end - reach):
                regions.append(Region(data.part(at, reach), at))
    return regions


def find_table(
    data: View, anchors: Sequence[Anchor], regions: Sequence[Region], registry: Registry
) -> Table | None:
    if not are_enough(anchors):
        return None
    for number, region in enumerate(regions):
        raw = region.data.read(0, region.data.size)
        if not _may_hold_names(raw) or not has_room_for_table(raw, len(anchors)):
            continue
        readings = [
            (listing, table)
            for listing in listings(raw, anchors, tries_bases=number < 4 or region.start is None)
            for table in _Reader(data, raw, region.start, listing, registry).tables()
        ]
        if any(listing.proof for listing, _ in readings):
            readings = [each for each in readings if each[0].proof or not each[0].unit]
        if readings:
            tables = [table for _, table in readings]
            return (
                max(tables, key=lambda each: len(each.members)) if _agree(tables, anchors) else None
            )
    return None


def _may_hold_names(raw: bytes) -> bool:
    """Padding has no text, and plain text has no numbers."""
    return b"\0" in raw and raw.count(0) < len(raw)


def _agree(tables: list[Table], anchors: Sequence[Anchor]) -> bool:
    starts, names = {each.start for each in anchors}, dict[int, set[str]]()
    for table in tables:
        firsts = {each.start: each.name for each in reversed(table.members) if each.start in starts}
        for start, name in firsts.items():
            if name:
                names.setdefault(start, set()).add(name)
    return all(len(each) == 1 for each in names.values())


class _Reader:
    """One listing of the anchors' numbers, and what the table around it says."""

    def __init__(
        self, data: View, raw: bytes, origin: int | None, listing: Listing, registry: Registry
    ) -> None:
        self._data = data
        self._raw = raw
        self._origin = origin
        self._listing = listing
        self._registry = registry

    def tables(self) -> Iterator[Table]:
        for walk in Walker(self._raw, self._listing, self._is_number).walks():
            walk = self._before_members(walk)
            ranges = self._ranges(walk)
            if (side := self._side(walk, ranges)) is not None:
                for end in (0, -1):
                    if not self._is_sure_record(walk, ranges, end):
                        ranges[end] = None
                names = walk.names[side : side + len(walk.places)]
                members = [
                    Member(name.decode(errors="replace").strip() or None if name else None, *place)
                    for name, place in zip(names, ranges, strict=True)
                    if place
                ]
                yield Table(members, self._span(walk))

    def _before_members(self, walk: Walk) -> Walk:
        """A walk can run on into the first member after the table, if that begins like a record."""
        if self._origin is None or not self._listing.unit:
            return walk
        last_known = self._origin + max(set(walk.places).intersection(self._listing.places))
        starts = [start for start in map(self._start, walk.places) if start > last_known]
        count = bisect_right(walk.places, min(starts, default=self._data.size) - self._origin - 4)
        if count < len(walk.places) and self._origin + walk.places[count - 1] >= last_known:
            return walk._replace(places=walk.places[:count], names=walk.names[: count + 1])
        return walk

    def _number(self, place: int) -> int:
        return int.from_bytes(self._raw[place : place + 4], self._listing.order)

    def _start(self, place: int) -> int:
        return self._number(place) * self._listing.unit + self._listing.base

    def _is_number(self, place: int) -> bool:
        listing, size = self._listing, self._data.size
        if not 0 <= place <= len(self._raw) - 4:
            return False
        return (self._start(place) if listing.unit else self._number(place)) <= size

    def _span(self, walk: Walk) -> Range | None:
        if self._origin is None:
            return None
        return self._origin + walk.places[0], self._origin + walk.places[-1] + 4

    def _stated_size(self, place: int) -> int | None:
        listing, proof = self._listing, self._listing.proof
        if not proof or not 0 <= place + proof.distance <= len(self._raw) - 4:
            return None
        value = self._number(place + proof.distance) - proof.extra
        return value + listing.base - self._start(place) if proof.is_end else value

    def _ranges(self, walk: Walk) -> list[Range | None]:
        """The start and the size of each record's member, where that can be told."""
        known = self._listing.places
        if not self._listing.unit:
            return self._ranges_by_sizes(walk)
        span = self._span(walk) or (0, 0)
        starts = [self._start(place) for place in walk.places]
        limits = sorted({*starts, span[0], self._data.size})
        ranges: list[Range | None] = []
        for place, start in zip(walk.places, starts, strict=True):
            size = self._stated_size(place)
            if place in known:
                ranges.append(known[place][:2])
            elif start >= self._data.size or span[0] <= start < span[1]:
                ranges.append(None)
            elif size is not None:
                room = limits[bisect_right(limits, start)] - start
                ranges.append((start, min(size, room)) if size > 0 else None)
            else:  # an empty member has the offset of the next one, and which is which is unknown
                ranges.append((start, limits[bisect_right(limits, start)] - start))
        if not self._listing.proof:
            uses = Counter(starts)
            return [
                each if uses[start] == 1 else None
                for each, start in zip(ranges, starts, strict=True)
            ]
        return ranges

    def _ranges_by_sizes(self, walk: Walk) -> list[Range | None]:
        """The members lie back to back if that puts every anchor where it is."""
        known, sizes = self._listing.places, [self._number(place) for place in walk.places]
        offsets = [0, *accumulate(sizes)]
        bases = {known[at].start - offsets[n] for n, at in enumerate(walk.places) if at in known}
        if len(bases) > 1:
            return [known[at][:2] if at in known else None for at in walk.places]
        base, span = bases.pop(), self._span(walk) or (0, 0)
        ranges = [(base + offset, size) for offset, size in zip(offsets, sizes, strict=False)]
        return [
            (start, size)
            if size
            and 0 <= start <= self._data.size - size
            and (start >= span[1] or start + size <= span[0])
            else None
            for start, size in ranges
        ]

    def _side(self, walk: Walk, ranges: list[Range | None]) -> int | None:
        """0 if a name comes before its number, 1 if after, and None if that is not certain."""
        # For a vote, a name's last letters count, which are known even where its first is not.
        names = [walk.first_guess, *walk.names[1:]]
        fits = [self._fits(walk, names[side:], ranges) for side in (0, 1)]
        votes = {self._vote_of_ends(walk, ranges)}
        for kind, fewest in (("anchors", 1), ("others", 4)):
            before, after = (each[kind] for each in fits)
            if len(before) >= fewest and all(before) and not all(after):
                votes.add(0)
            if len(after) >= fewest and all(after) and not all(before):
                votes.add(1)
        votes.discard(None)
        side = votes.pop() if len(votes) == 1 else None
        if side is None:
            return None
        own, other = (sum(map(sum, fits[each].values())) for each in (side, 1 - side))
        return side if own >= other else None

    def _fits(
        self, walk: Walk, names: Sequence[bytes | None], ranges: list[Range | None]
    ) -> dict[str, list[bool]]:
        """For the anchors, and for other members of known types: whether each extension fits."""
        fits: dict[str, list[bool]] = {"anchors": [], "others": []}
        for place, name, member in zip(walk.places, names, ranges, strict=False):
            if name is None:
                continue
            extension = extension_of(name)
            if anchor := self._listing.places.get(place):
                fits["anchors"].append(extension in anchor.extensions)
            elif member and len(fits["others"]) < _MOST_CHECKED:
                named = self._registry.named("", extension)
                if any(each.patterns and each.kind in ("sound", "resource") for each in named):
                    found = self._registry.fitting(self._data.read(member[0], HEAD))
                    fits["others"].append(any(each in named for each in found))
        return fits

    def _vote_of_ends(self, walk: Walk, ranges: list[Range | None]) -> int | None:
        """A table starts with a name and ends with a number, or the reverse."""
        listing, places = self._listing, walk.places
        is_whole = places[0] <= min(listing.places) and max(listing.places) <= places[-1]
        if not listing.unit or not is_whole:  # a count in the header can pass for a size
            return None
        names = [walk.first_guess, *walk.names[1:]]
        first, last = 0, len(places)
        # A count or a trailer beside the table is no member's offset, and the walk went too far.
        if not self._is_sure_record(walk, ranges, 0):
            if not self._is_plainly_no_offset(walk, 0):
                return None
            first += 1
        if not self._is_sure_record(walk, ranges, -1):
            if not self._is_plainly_no_offset(walk, -1):
                return None
            last -= 1
        before, after = names[first], names[last]
        # The bytes of a member next to the table can pass for one more name.
        if before and self._is_in_member(self._raw.rfind(before, 0, places[first]), ranges):
            before = b""
        if after and self._is_in_member(self._raw.find(after, places[last - 1] + 4), ranges):
            after = b""
        starts_with_name, ends_with_name = (
            each is None or is_name(each) for each in (before, after)
        )
        if starts_with_name and not ends_with_name:
            return None if self._has_text_after(places[last - 1], walk) else 0
        return 1 if ends_with_name and before == b"" else None

    def _is_in_member(self, place: int, ranges: list[Range | None]) -> bool:
        if self._origin is None:
            return False
        at = self._origin + place
        # Without stated sizes, the last member before the table is taken to reach into it.
        is_sized = self._listing.proof is not None or place > max(self._listing.places)
        return is_sized and any(each and each[0] <= at < sum(each) for each in ranges)

    def _is_sure_record(self, walk: Walk, ranges: list[Range | None], end: int) -> bool:
        """Whether the first or the last number of a walk is a member's, and not of the header."""
        place, member = walk.places[end], ranges[end]
        if place in self._listing.places:
            return True
        if not self._listing.unit:
            return member is not None and abs(self._number(place) - len(walk.places)) > 1
        size, start = self._stated_size(place), self._start(place)
        if any(each and each[0] < start < sum(each) for each in ranges if each is not member):
            return False
        if size == 0:  # an empty member has no range, but its offset is a real one
            return start > 0 and any(each and start in (each[0], sum(each)) for each in ranges)
        if size is not None:
            return member is not None and (
                member[1] == size or abs(self._number(place) - len(walk.places)) > 1
            )
        return member is not None and member[1] >= 16 and not self._is_plainly_no_offset(walk, end)

    def _is_plainly_no_offset(self, walk: Walk, end: int) -> bool:
        """A count, padding, or a pointer to the table itself."""
        place = walk.places[end]
        number, start, span = self._number(place), self._start(place), self._span(walk)
        if span and (not start or span[0] - self._step(walk) <= start < span[1]):
            return True
        return abs(number - len(walk.places)) <= 1 or start == self._data.size

    def _step(self, walk: Walk) -> int:
        """How far before its first number the table may begin."""
        return walk.places[1] - walk.places[0] + len(walk.first_guess)

    def _has_text_after(self, place: int, walk: Walk) -> bool:
        """Whether a name in an unknown encoding may have stopped the walk, short of the end."""
        model = next((each for each in walk.names[1:] if each), b"")
        lead = self._raw.find(model, walk.places[0] + 4) - walk.places[0]
        start = self._raw[place + lead : place + lead + 8].partition(b"\0")[0]
        is_partly_text = len(start) >= 3 and min(start) >= 32 and not start.isascii()
        return is_partly_text and sum(byte < 127 for byte in start) >= len(start) - 2
