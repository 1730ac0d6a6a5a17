"""Joins labels to sounds after the scan. The nearest file wins."""

import marshal
import os
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from carver.model import Problem, problem_of
from carver.parsing.results import INSIDE, Label, LabelMap, stem_key
from carver.scanner import rows
from carver.scanner.rows import Batch, SoundRow
from carver.sources.recipes import Book
from carver.sources.source import Source
from carver.text import split_extension

_CHUNK = 5000

Address = tuple[str, ...]  # the lower-case parts of a path, on disk and on into archives


class LabelFile(NamedTuple):
    """The labels of one file. They are marshalled, since a list may name far more than is here."""

    file: str
    member: str | None
    place: tuple[str, ...]
    side_folder: str
    chunks: list[bytes]


class _Placed(NamedTuple):
    label: Label
    origin: Address  # from which its reach counts
    file: LabelFile


_Table = dict[Hashable, dict[Address, list[_Placed]]]


def label_file(source: Source, side_folder: str, labels: LabelMap) -> LabelFile:
    book = Book()
    plain = ((key, *label[:-1], book.flatten(label.if_unused)) for key, label in labels.items())
    chunks = []
    while chunk := list(islice(plain, _CHUNK)):
        chunks.append(marshal.dumps(chunk))
    return LabelFile(source.file, source.member, source.place, side_folder, chunks)


def join_labels(
    batches: list[Batch], keys: Sequence[dict[int, tuple[Hashable, ...]]], files: list[LabelFile]
) -> list[Problem]:
    """Relabels the rows of `batches` in place. Gives the notices for labels that found no sound."""
    if not files:
        return []
    wanted: set[Hashable] = set()
    for batch, own_keys in zip(batches, keys, strict=True):
        wanted.update(*own_keys.values(), map(_stem_key, marshal.loads(batch.sounds)))
    table, unused = _table_of(files, wanted)
    for position, (batch, own_keys) in enumerate(zip(batches, keys, strict=True)):
        sounds, book = marshal.loads(batch.sounds), Book(batch.recipes)
        for number, row in enumerate(sounds):
            for key in (*own_keys.get(number, ()), _stem_key(row)):
                if key in table and (best := _nearest(table[key], row, unused)):
                    sounds[number] = _labelled(row, best, book)
                    break
        batches[position] = batch._replace(sounds=marshal.dumps(sounds))
    counts = Counter((each.file.file, each.label.if_unused) for each in unused.values())
    return [
        problem_of(remark.code(count, *remark.arguments), file)
        for (file, remark), count in counts.items()
        if remark
    ]


def _table_of(files: list[LabelFile], wanted: set[Hashable]) -> tuple[_Table, dict[int, _Placed]]:
    """Each label under every folder from which it can be reached, and those that want a sound."""
    table: _Table = {}
    unused = {}
    for file in files:
        own = _address_of(file.file, file.member)
        inside = [own, (*own[:-1], file.side_folder)] if file.side_folder else [own]
        for key, label in _labels_of(file, wanted):
            for origin in inside if label.reach == INSIDE else [own[:-1]]:
                placed, by_folder = _Placed(label, origin, file), table.setdefault(key, {})
                highest = 0 if label.reach is None else max(len(origin) - max(label.reach, 0), 0)
                for depth in range(highest, len(origin) + 1):
                    by_folder.setdefault(origin[:depth], []).append(placed)
                if label.if_unused:
                    unused[id(placed)] = placed
    return table, unused


def _labels_of(file: LabelFile, wanted: set[Hashable]) -> Iterator[tuple[Hashable, Label]]:
    book = Book()
    for chunk in file.chunks:
        for key, *fields, if_unused in marshal.loads(chunk):
            if if_unused or key in wanted:
                yield key, Label._make((*fields, book.restore(if_unused)))


@lru_cache(maxsize=64)
def _on_disk(folder: str) -> Address:
    return tuple(os.path.realpath(folder).lower().split(os.sep))


def _address_of(file: str, member: str | None) -> Address:
    folder, name = os.path.split(file)
    inside = member.lower().split("/") if member else ()
    return (*_on_disk(os.path.join(os.getcwd(), folder)), name.lower(), *inside)


def _stem_key(row: SoundRow) -> Hashable:
    name = (row[rows.MEMBER] or row[rows.SOURCE]).replace("\\", "/").rpartition("/")[2]
    stem = split_extension(name)[0]
    # A sound inside a blob is not what the blob's name stands for.
    return stem_key(stem) if stem == row[rows.STEM] else None


def _nearest(
    by_folder: dict[Address, list[_Placed]], row: SoundRow, unused: dict[int, _Placed]
) -> _Placed | None:
    """Also takes the labels that reach this sound out of `unused`."""
    address, best = _address_of(row[rows.SOURCE], row[rows.MEMBER]), None
    for depth in range(len(address), -1, -1):
        if not (level := by_folder.get(address[:depth])):
            continue
        if len(level) > 1 or level[0].label.if_unused:
            for each in level:
                unused.pop(id(each), None)
            # Only the winner matters from now on, which keeps many like files from being slow.
            useful = [e for e in level if e.label.name or e.label.tags or not e.label.if_unused]
            level[:] = sorted(useful, key=_precedence)[:1]
        best = best or next(iter(level), None)
    return best


def _precedence(placed: _Placed) -> tuple[object, ...]:
    return len(placed.origin), placed.label.rank, placed.origin, placed.file.file


def _labelled(old: SoundRow, placed: _Placed, book: Book) -> SoundRow:
    label, row = placed.label, list(old)
    if label.name:
        row[rows.NAME] = label.name
        row[rows.PACKED] = rows.renamed(row[rows.PACKED], label.name)
    if label.sample_rate:
        row[rows.SAMPLE_RATE] = label.sample_rate
        row[rows.PACKED] = rows.at_rate(book, row[rows.PACKED], label.sample_rate)
    row[rows.STEM] = row[rows.NAME] or row[rows.STEM]
    row[rows.FOLDER] = (*(placed.file.place if label.moves else row[rows.FOLDER]), *label.folders)
    row[rows.TAGS] = {**row[rows.TAGS], **label.tags}
    row[rows.WARNINGS] = (*row[rows.WARNINGS], *label.warnings)
    return tuple(row)
