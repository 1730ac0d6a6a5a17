"""Steps through a table from number to name to number, which proves where each name lies.

Between two numbers there is one name. Whether it belongs to the number before or after it is
decided later, in `tables`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from carver.discovery import anchors
from carver.discovery.anchors import LONGEST_NAME, is_letter, is_name, is_text, text_end
from carver.discovery.numbers import Listing

_SAMPLE = 24
_FURTHEST = 96  # bytes between a number and a name of varying length
_WIDEST_RECORD = 1100
_MOST_STARTS = 8
_CONTROLS_AS_NUL = bytes(32) + bytes(range(32, 256))


class Walk(NamedTuple):
    """`names` has one more item than `places`: a name before each number, and one after the last.

    An empty name means that there is none, and None that its letters are not certain.
    """

    places: list[int]
    names: list[bytes | None]
    first_guess: bytes  # at the name before the first number, certain or not


class _Form(NamedTuple):
    """How a name of varying length is written."""

    lead: int  # from the number to the name
    length_at: int | None  # from the number to the name's length; None if a NUL ends the name
    alignment: int = 1
    tail: int = 0  # from the name's end to the next number


class Walker:
    def __init__(self, raw: bytes, listing: Listing, is_number: Callable[[int], bool]) -> None:
        """`is_number` says whether a place could hold a member's number."""
        self._raw = raw
        self._matches = sorted(listing.places)
        self._sample = self._matches[:: max(len(self._matches) // _SAMPLE, 1)][:_SAMPLE]
        self._is_number = is_number

    def walks(self) -> Iterator[Walk]:
        """Each way of reading the table that passes nine in ten of the anchors' numbers."""
        fixed = list(self._fixed_walks())
        yield from fixed
        if not fixed:
            yield from self._varying_walks()

    def _passes_enough(self, places: list[int]) -> bool:
        return len(set(places).intersection(self._matches)) >= 0.9 * len(self._matches)

    def _leads(self, furthest: int) -> list[int]:
        """The distances from the numbers at which text begins."""
        raw, needed = self._raw, 0.875 * len(self._sample) - 1  # the last may have no name after it
        return [
            lead
            for lead in range(4, furthest)
            if sum(text_end(raw, at + lead, 6) >= at + lead + 2 for at in self._sample) >= needed
        ]

    def _fixed_walks(self) -> Iterator[Walk]:
        first = self._sample[len(self._sample) // 2]
        steps = (b - a for a, b in pairwise(self._matches))
        common = math.gcd(*steps) or 1
        if common < 6:  # a few stray matches may spoil that
            common = self._usual_step()
        for stride in (each for each in range(6, _WIDEST_RECORD) if common % each == 0):
            last_lead, found = -1, False
            for lead in self._leads(stride - 1):
                is_inside_last = found and lead == last_lead + 1
                last_lead = lead
                if is_inside_last:
                    continue
                walk = self._fixed_walk(first, stride, lead)
                found = walk is not None
                if walk:
                    yield walk
            if found:
                return

    def _usual_step(self) -> int:
        for stride in range(_WIDEST_RECORD, 5, -1):
            rests = [at % stride for at in self._sample]
            if max(map(rests.count, rests)) >= 0.9 * len(rests):
                return stride
        return 1

    def _fixed_walk(self, origin: int, stride: int, lead: int) -> Walk | None:
        raw = self._raw

        def has_name(place: int) -> bool:
            return place + lead >= 0 and text_end(raw, place + lead, 4) > place + lead

        first = last = origin
        while has_name(first - stride) and self._is_number(first - stride):
            first -= stride
        while has_name(last) and self._is_number(last + stride):
            last += stride
        places = list(range(first, last + 1, stride))
        starts = [at + lead for at in places[:-1]]
        if not (self._passes_enough(places) and anchors.has_sure_start(raw, starts, lead % 4 == 0)):
            return None
        width = stride - lead
        inner = anchors.field_names([raw[at : at + width] for at in starts])
        ends = []
        for place in (first - stride, last):
            field = raw[place + lead : place + lead + width] if has_name(place) else b""
            fields = [*(raw[at : at + width] for at in starts), field]
            ends.append(anchors.field_names(fields)[-1] if field else b"")
        if not anchors.look_like_names([each for each in inner if each is not None]):
            return None
        guess = (
            raw[first - stride + lead : text_end(raw, first - stride + lead, width)]
            if ends[0] != b""
            else b""
        )
        return Walk(places, [ends[0], *inner, ends[1]], guess)

    def _varying_walks(self) -> Iterator[Walk]:
        leads = self._leads(_FURTHEST)
        # Inside a name there is text too, so only the first few of each run can be its start.
        leads = [each for each in leads if each - 4 not in leads or each - 1 not in leads]
        leads = leads[:_MOST_STARTS]
        for forms in (self._counted_forms(leads), self._terminated_forms(leads)):
            for form in forms:  # in order, so that the first has the whole of each name
                for tail in range(_FURTHEST):
                    if walk := self._varying_walk(form._replace(tail=tail)):
                        yield walk
                        return

    def _terminated_forms(self, leads: list[int]) -> Iterator[_Form]:
        return (_Form(lead, None, alignment) for lead in leads for alignment in (1, 2, 4))

    def _counted_forms(self, leads: list[int]) -> Iterator[_Form]:
        raw, sample = self._raw, [at for at in self._sample if at >= _FURTHEST][:-1] or self._sample
        for lead in leads:
            for distance in (*range(lead - 1, 3, -1), *range(-1, -_FURTHEST, -1)):
                lengths = {raw[at + distance] for at in sample if 0 <= at + distance < len(raw)}
                form = _Form(lead, distance)
                if len(lengths) > 1 and all(
                    is_name(self._name_after(at, form)[0]) for at in sample[:4]
                ):
                    yield from (form._replace(alignment=each) for each in (1, 2, 4))

    def _name_after(self, place: int, form: _Form) -> tuple[bytes, int]:
        """The name, which is empty if there is none, and the place of the next number."""
        raw, start = self._raw, place + form.lead
        if form.length_at is None:
            end = text_end(raw, start)
            name, size = raw[start:end] if raw[end : end + 1] == b"\0" else b"", end + 1 - start
        elif 0 <= place + form.length_at < len(raw):
            size = raw[place + form.length_at]
            name = raw[start : start + size].rstrip(b"\0")
            name = name if start + size <= len(raw) and is_text(name) else b""
        else:
            return b"", place
        return name, start + size + -size % form.alignment + form.tail

    def _varying_walk(self, form: _Form) -> Walk | None:
        for origin in self._matches[: 1 + len(self._matches) // 10][:3]:
            places, names = [origin], []
            while True:
                name, following = self._name_after(places[-1], form)
                names.append(name)
                if not (name and self._is_number(following)):
                    break
                places.append(following)
            # With records of one size, a slowly changing byte could pass for a length.
            varies = len({b - a for a, b in pairwise(places)}) > 1
            if len(places) > 4 and varies and self._passes_enough(places):
                return self._with_earlier_records(places, names, form)
        return None

    def _with_earlier_records(
        self, places: list[int], names: list[bytes], form: _Form
    ) -> Walk | None:
        raw, starts = self._raw, [at + form.lead for at in places[:-1]]
        follows_length = (
            form.length_at is not None
            and 0 < form.lead - form.length_at <= 4
            and not any(
                raw[at]
                for start in starts
                for at in range(start - form.lead + form.length_at + 1, start)
            )
        )
        has_sure_start = follows_length or anchors.has_sure_start(raw, starts, form.lead % 4 == 0)
        if not (anchors.look_like_names(names[:-1]) and has_sure_start):
            return None
        if form.length_at is not None and not follows_length:
            after = (raw[at + raw[at - form.lead + form.length_at]] for at in starts)
            if sum(map(is_letter, after)) >= 0.9 * len(starts):
                return None  # the names may have slid to the left, and lack their last letters
        # Going back, a name that ends with a NUL has no marked start. The longest text is right
        # if the byte before a name is never a letter.
        is_sure = form.length_at is not None or not any(is_letter(raw[at - 1]) for at in starts)
        earlier_places: list[int] = []
        earlier_names = []
        while True:
            place, name = self._record_before(
                earlier_places[-1] if earlier_places else places[0], form
            )
            earlier_names.append(name)
            if not (name and self._is_number(place)):
                break
            earlier_places.append(place)
        before: list[bytes | None] = [
            each if is_sure or not each else None for each in earlier_names
        ]
        all_places = [*earlier_places[::-1], *places]
        if form.length_at is None and before[-1]:
            start = all_places[0] - form.tail - len(earlier_names[-1]) - 1
            if not self._is_first_name(start, earlier_names[-1], names, len(all_places)):
                before[-1] = None
        # Nothing has led to the first step of the walk, so it may have begun inside a name.
        is_inside = is_letter(raw[starts[0] - 1]) and (
            is_letter(raw[starts[0] - 2]) or not any(is_letter(raw[at - 1]) for at in starts[1:])
        )
        first = None if is_inside and form.length_at is None else names[0]
        return Walk(all_places, [*before[::-1], first, *names[1:]], earlier_names[-1])

    def _is_first_name(self, start: int, name: bytes, others: list[bytes], count: int) -> bool:
        """A header or a member lies before the table, and may end with letters of its own."""
        counts = (count.to_bytes(4, "little"), count.to_bytes(4, "big"))
        follows_count = start >= 4 and self._raw[start - 4 : start] in counts
        return follows_count or any(other[:3] == name[:3] for other in others)

    def _record_before(self, place: int, form: _Form) -> tuple[int, bytes]:
        """The longest name that leads to `place`, and where its number would be."""
        end = place - form.tail
        for start in range(self._earliest_start(end, form.alignment), end):
            if self._raw[start] >= 32:
                name, following = self._name_after(start - form.lead, form)
                if name and following == place:
                    return start - form.lead, name
        return 0, b""

    def _earliest_start(self, end: int, alignment: int) -> int:
        """No name has a control character. NULs may follow it, and then padding up to `end`."""
        first = max(end - LONGEST_NAME, 0)
        before = self._raw[first : max(end - alignment + 1, 0)].rstrip(b"\0")
        return first + before.translate(_CONTROLS_AS_NUL).rfind(0) + 1
