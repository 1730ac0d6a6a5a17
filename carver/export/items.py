"""What is to be written. A plan may have a million items, so it is kept as columns."""

from __future__ import annotations

import copy
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from carver.export.forms import CONVERSIONS, Action, Form, Subject


class Item(NamedTuple):
    subject: Subject
    id: str  # the same on every run for this subject in this form
    output: str
    action: Action
    extension: str
    size: int
    number: int  # in the whole plan, before any filter

    @property
    def decodes(self) -> bool:
        return self.action in CONVERSIONS


class Items:
    def __init__(self) -> None:
        self._subjects: list[Subject] = []
        self._ids = bytearray()
        self._outputs: list[str] = []
        self._forms: list[tuple[Action, str]] = []
        self._known_forms: dict[tuple[Action, str], tuple[Action, str]] = {}
        self._sizes = array("q")
        self._chosen: Sequence[int] | None = None

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, position: int) -> Item:
        return self._item(self._numbers[position])

    def __iter__(self) -> Iterator[Item]:
        return map(self._item, self._numbers)

    def add(self, subject: Subject, id: str, output: str, form: Form) -> None:
        self._subjects.append(subject)
        self._ids += bytes.fromhex(id)
        self._outputs.append(output)
        self._forms.append(self._known_forms.setdefault(form[:2], form[:2]))
        self._sizes.append(min(form.size, 1 << 62))

    def move(self, item: Item, output: str) -> None:
        self._outputs[item.number] = output

    @property
    def subjects(self) -> Iterator[Subject]:
        return map(self._subjects.__getitem__, self._numbers)

    @property
    def outputs(self) -> Iterator[str]:
        return map(self._outputs.__getitem__, self._numbers)

    @property
    def total_size(self) -> int:
        return sum(map(self._sizes.__getitem__, self._numbers))

    def with_subject(self, is_wanted: Callable[[Subject], object]) -> Items:
        """As `where`, but quicker, since no item is made."""
        some = copy.copy(self)
        some._chosen = array("q", compress(self._numbers, map(is_wanted, self.subjects)))
        return some

    def where(self, is_wanted: Callable[[Item], object]) -> Items:
        some = copy.copy(self)
        some._chosen = array("q", (item.number for item in self if is_wanted(item)))
        return some

    @property
    def _numbers(self) -> Sequence[int]:
        return range(len(self._subjects)) if self._chosen is None else self._chosen

    def _item(self, number: int) -> Item:
        id = self._ids[8 * number : 8 * number + 8].hex()
        subject, (action, extension) = self._subjects[number], self._forms[number]
        fields = (
            subject,
            id,
            self._outputs[number],
            action,
            extension,
            self._sizes[number],
            number,
        )
        return tuple.__new__(Item, fields)


class Outcome(NamedTuple):
    written: bool
    fault: str | None
    is_broken: bool = False  # the member around it does not expand


WHOLE, UNTRIED = Outcome(True, None), Outcome(False, None)


class Outcomes:
    """How each item fared. Nearly all are written whole, which takes one byte to note."""

    def __init__(self) -> None:
        self._whole = bytearray()
        self._others: dict[int, Outcome] = {}

    @property
    def written(self) -> int:
        return sum(self._whole) + sum(each.written for each in self._others.values())

    def of(self, item: Item) -> Outcome:
        if item.number < len(self._whole) and self._whole[item.number]:
            return WHOLE
        return self._others.get(item.number, UNTRIED)

    def note(self, item: Item, outcome: Outcome) -> None:
        if outcome != WHOLE:
            self._others[item.number] = outcome
            return
        self._whole += bytes(max(item.number + 1 - len(self._whole), 0))
        self._whole[item.number] = 1
