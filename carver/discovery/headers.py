"""Names that stand just before each sound, in an archive that has no table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from carver.discovery import anchors
from carver.discovery.anchors import Anchor, extension_of, is_letter, is_name, is_text, text_end
from carver.signatures.registry import Registry
from carver.sources.view import View

_REACH = 300
_TAR_BLOCK = 512
_BEFORE = _TAR_BLOCK + 8
_SAMPLE = 24
_MOST_READINGS = 16

Names = list[bytes | None]


def find_names(data: View, found: Sequence[Anchor], registry: Registry) -> list[str | None] | None:
    """A name for each anchor, where nearly all have one in the same form. The nearest wins."""
    if not anchors.are_enough(found):
        return None
    ends = [0, *(each.start + each.size for each in found)]
    rooms = [each.start - end for each, end in zip(found, ends, strict=False)]
    if sum(room >= 3 for room in rooms) < 0.85 * len(rooms):
        return None
    # What lies before each anchor, without any bytes of the anchor before it.
    heads = []
    for anchor, room in zip(found, rooms, strict=True):
        size = max(min(room, _BEFORE), 0)
        heads.append(data.read(anchor.start - size, size).rjust(_BEFORE, b"\1"))
    for names in islice(_readings(heads, rooms), _MOST_READINGS):
        good = [name for name in names if is_name(name)]
        if not (
            is_name(names[0]) and len(good) >= 0.85 * len(names) and anchors.look_like_names(good)
        ):
            continue
        if any(
            _is_of_other_kind(name, each, registry) for name, each in zip(names, found, strict=True)
        ):
            return None  # then each name follows its own member, and stands before the next
        return [
            name.decode(errors="replace").strip() if name and is_name(name) else None
            for name in names
        ]
    return None


def _is_of_other_kind(name: bytes | None, anchor: Anchor, registry: Registry) -> bool:
    extension = extension_of(name or b"")
    is_known = extension == ".txt" or any(each.patterns for each in registry.named("", extension))
    return is_known and extension not in anchor.extensions and extension not in (".dat", ".bin")


def _readings(heads: list[bytes], rooms: list[int]) -> Iterator[Names]:
    sample = heads[:: max(len(heads) // _SAMPLE, 1)][:_SAMPLE]

    def is_usual(test: list[object]) -> bool:
        return bool(test) and sum(map(bool, test)) >= 0.85 * len(test)

    for back in (*range(_REACH), _TAR_BLOCK):
        at = _BEFORE - back
        text_before = is_usual([is_text(head[at - 2 : at]) for head in sample])
        # A name is not followed by more text, as a word in a sentence is.
        if text_before and not is_usual([is_letter(head[at]) for head in sample if back]):
            yield from _counted(heads, sample, at)
            if is_usual([head[at : at + 1] == b"\0" for head in sample]):
                yield _terminated(heads, rooms, at)
        has_text = back >= 2 and is_usual([text_end(head, at, 6) >= at + 2 for head in sample])
        if has_text and not is_usual([is_letter(head[at - 1]) for head in sample]):
            yield _in_fields(heads, at)


def _counted(heads: list[bytes], sample: list[bytes], end: int) -> Iterator[Names]:
    """Names that end at one place, each with its length a few bytes before its start."""
    for gap in range(1, 5):
        for nuls in (0, 1):

            def name_in(head: bytes, gap: int = gap, nuls: int = nuls) -> bytes | None:
                found = [
                    head[start:end]
                    for start in range(end - 2, max(end - 255, gap), -1)
                    if head[start - gap] == end - start + nuls
                    and not any(map(is_letter, head[start - gap + 1 : start]))
                    and is_text(head[start:end])
                ]
                # A letter inside a long name can equal the count of those after it.
                return found[-1] if found else None

            names = [name_in(head) for head in sample]
            lengths = {len(name) for name in names if name}
            # One letter in all records would pass for the length of names that are equally long.
            if sum(map(bool, names)) >= 0.85 * len(names) and (
                len(lengths) > 1 or max(lengths) < 31
            ):
                yield [name_in(head) for head in heads]


def _terminated(heads: list[bytes], rooms: list[int], end: int) -> Names:
    """Names whose NUL is at one place. Only what lies before a name can show where it starts."""
    starts = []
    for head in heads:
        start = end
        while start > 0 and is_letter(head[start - 1]):
            start -= 1
        starts.append(start)
    # How far each name is from the anchor before it, where no other member lies between.
    leads = [room - (_BEFORE - start) for room, start in zip(rooms, starts, strict=True)]
    lead, count = Counter(leads).most_common(1)[0]
    marks = Counter(head[start - 1] for head, start in zip(heads, starts, strict=True))
    is_marked = len(marks) == 1 and lead > 0
    names: Names = []
    for number, (head, start) in enumerate(zip(heads, starts, strict=True)):
        is_adjacent = count >= len(heads) / 2 and leads[number] == lead
        is_first = number == 0 and head[start - 1] == 0
        is_sure = (is_marked or is_adjacent or is_first) and head[end : end + 1] == b"\0"
        names.append(head[start:end] if is_sure else None)
    return names


def _in_fields(heads: list[bytes], start: int) -> Names:
    """Names that start at one place."""
    have = [head for head in heads if text_end(head, start, 4) > start]
    raw, starts = b"".join(have), range(start, len(have) * _BEFORE, _BEFORE)
    if not anchors.has_sure_start(raw, starts, (_BEFORE - start) % 4 == 0):
        return [None] * len(heads)
    names = dict(zip(have, anchors.field_names([head[start:] for head in have]), strict=True))
    return [names.get(head) for head in heads]
