"""The entries of a signature file, and the look-ups that the scanner makes in them."""

from __future__ import annotations

import importlib
import os
import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

from carver.parsing.reader import Parser, Reader
from carver.signatures.pattern_table import Pattern, PatternTable, Start, expression, guarded
from carver.sources.view import View

HEAD = 1536  # the first bytes of a source, which all but a few patterns lie in
RARE_PLACES = ("deep", "sampled")  # for magics that are too short to search for everywhere


class Signature(NamedTuple):
    """docs/signatures.md explains the fields."""

    id: str
    description: str
    games: tuple[str, ...]
    kind: str
    parser: str | Parser  # `module` or `module:function` below carver.formats, or a user's own
    patterns: tuple[Pattern, ...]
    magic_optional: bool
    sweep: bool
    extensions: tuple[str, ...]
    names: tuple[str, ...]
    companions: tuple[str, ...]
    names_companions: bool
    side_folder: str
    checked_on: str
    departures: tuple[str, ...]
    holds: str
    engine: str
    solid: bool
    revision: int
    demuxer: str = ""

    @property
    def family(self) -> str:
        return re.split("[.:]", self.parser)[0] if isinstance(self.parser, str) else ""

    @property
    def reader(self) -> Reader:
        if self.demuxer:
            from carver.formats.media import reader_for

            return reader_for(self.demuxer, next(iter(self.extensions), ".bin"))
        if isinstance(self.parser, str):
            return _built_in_reader(self.parser)
        return Reader(self.parser)


def unlisted(id: str) -> Signature:
    """For an archive that carver has worked out by itself, and that no entry describes."""
    return Signature(
        id, "", (), "archive", "", (), False, False, (), (), (), False, "", "", (), "", "", False, 0
    )


@cache
def _built_in_reader(parser: str) -> Reader:
    """Parsers load on first use, so a scan pays only for the formats that it meets."""
    module, _, function = parser.partition(":")
    found = getattr(importlib.import_module(f"carver.formats.{module}"), function or "parse")
    assert isinstance(found, Reader), f"{parser} lacks the @reader() mark"
    return found


def numberless(extension: str) -> str:
    """In an entry's extension, `#` stands for the number of a part, as in `.split0`."""
    return extension.rstrip("0123456789") + "#" if extension[-1:].isdigit() else extension


class Candidate(NamedTuple):
    signature: Signature
    magic_size: int  # 0 if only the name speaks for it
    fits_guard: bool = True


class Registry:
    def __init__(self, signatures: Sequence[Signature], digest: str = "") -> None:
        """`digest` is equal for two registries that were read from the same files."""
        self.signatures = tuple(signatures)
        self.digest = digest or os.urandom(16).hex()
        self._sole_resources: dict[str, tuple[Signature, re.Pattern[bytes]] | None] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.signatures, self.digest)

    def candidates(
        self, data: View, named: Sequence[Signature], head: bytes
    ) -> Iterator[Candidate]:
        """What `data` may begin with, the likeliest first. `named` are those that its name fits.

        A whole pattern counts most. Then comes a name with a magic, and last a name alone.
        """
        for each in named:
            if each.id in self._numbered:  # a part's first bytes would pass for a cut file
                yield Candidate(each, 0)
        near, far = self._tables
        found = near.matches(head, 0)
        if any(each.id in self._needing_name for each in named):
            found = sorted(found + self._named_table.matches(head, 0))
            found = [each for each in found if self._may_be(self.signatures[each[0]], named)]
        tried: list[int] = []
        for rank, fits, size in found:
            if fits and rank not in tried:
                tried.append(rank)
                yield Candidate(self.signatures[rank], size)
        if data.size > far.first:
            beyond = far.matches(data.read(far.first, far.reach - far.first), far.first)
            for rank, fits, size in beyond:
                if fits and rank not in tried:
                    tried.append(rank)
                    yield Candidate(self.signatures[rank], size)
            found += beyond
        if named:
            yield from self._by_name_only(named, found, tried)

    def _may_be(self, signature: Signature, named: Sequence[Signature]) -> bool:
        return signature in named or signature.id not in self._needing_name

    def _by_name_only(
        self, named: Sequence[Signature], found: list[tuple[int, bool, int]], tried: list[int]
    ) -> list[Candidate]:
        magic_sizes = {self.signatures[rank].id: size for rank, _, size in found}
        done = {self.signatures[rank].id for rank in tried}
        others = []
        for each in named:
            if each.id not in done and each.id not in self._numbered:
                needs_magic = bool(each.patterns) and not each.magic_optional
                size = 0 if each.id in self._needing_name else magic_sizes.get(each.id, 0)
                others.append(Candidate(each, size, not needs_magic))
        return sorted(others, key=lambda each: (not each.magic_size, not each.fits_guard))

    def fitting(self, head: bytes) -> list[Signature]:
        """The signatures whose pattern fits these first bytes."""
        return [self.signatures[rank] for rank, fits, _ in self._tables[0].matches(head, 0) if fits]

    def named(self, name: str, extension: str) -> Sequence[Signature]:
        """The signatures whose files are usually called so."""
        by_name, name = self._by_name, name.lower()
        if not extension and "." in name:  # too long to be taken for an extension elsewhere
            extension = name[name.rindex(".") :]
        found = by_name.get(name) or by_name.get("*" + extension)
        return found or by_name.get("*" + numberless(extension)) or []

    def sole_resource(self, extension: str) -> tuple[Signature, re.Pattern[bytes]] | None:
        """The picture with this extension, if no other entry has a use for its name or magic."""
        if extension not in self._sole_resources:
            self._sole_resources[extension] = self._find_sole_resource(extension)
        return self._sole_resources[extension]

    def _find_sole_resource(self, extension: str) -> tuple[Signature, re.Pattern[bytes]] | None:
        named = self.named("", extension)
        if len(named) != 1 or named[0].kind != "resource" or extension in self.by_companion:
            return None
        if len(named[0].patterns) != 1 or (pattern := named[0].patterns[0]).offset:
            return None
        plain = pattern.plain_start
        for other in self._starts:
            # MP3's rare magic of one byte fits a JPEG too, but its guard never does.
            if other.pattern is pattern or other.pattern.where in RARE_PLACES:
                continue
            is_alike = plain.startswith(other.plain) or other.plain.startswith(plain)
            if is_alike and not other.pattern.offset:
                return None
        return named[0], expression(guarded(pattern))

    @cached_property
    def _numbered(self) -> set[str]:
        return {each.id for each in self.signatures if "#" in "".join(each.extensions)}

    @cached_property
    def by_id(self) -> dict[str, Signature]:
        return {each.id: each for each in self.signatures}

    @cached_property
    def sampled(self) -> list[Signature]:
        return [s for s in self.signatures if any(each.where == "sampled" for each in s.patterns)]

    @cached_property
    def by_companion(self) -> dict[str, list[Signature]]:
        table: dict[str, list[Signature]] = {}
        for signature in self.signatures:
            for extension in signature.companions:
                table.setdefault(extension, []).append(signature)
        return table

    @cached_property
    def by_side_folder(self) -> dict[str, Signature]:
        return {each.side_folder: each for each in self.signatures if each.side_folder}

    @cached_property
    def _by_name(self) -> dict[str, list[Signature]]:
        table: dict[str, list[Signature]] = {}
        for signature in self.signatures:
            for key in (*signature.names, *(f"*{each}" for each in signature.extensions)):
                table.setdefault(key, []).append(signature)
        return table

    @cached_property
    def _tables(self) -> tuple[PatternTable, PatternTable]:
        """The patterns in the first bytes, and those that need a read of their own."""
        starts = [each for each in self._starts if each.pattern.where != "named"]
        near = [each for each in starts if each.pattern.reach <= HEAD]
        far = [each for each in starts if each.pattern.reach > HEAD]
        return PatternTable(near), PatternTable(far)

    @cached_property
    def _named_table(self) -> PatternTable:
        """Magics so weak that they count only in a file with the entry's extension."""
        return PatternTable([each for each in self._starts if each.pattern.where == "named"])

    @cached_property
    def _needing_name(self) -> set[str]:
        return {s.id for s in self.signatures if any(p.where == "named" for p in s.patterns)}

    @cached_property
    def _starts(self) -> list[Start]:
        return [
            Start(rank, pattern, pattern.plain_start)
            for rank, signature in enumerate(self.signatures)
            for pattern in signature.patterns
        ]


_known: dict[str, Registry] = {}


def _received(signatures: Sequence[Signature], digest: str) -> Registry:
    """A worker that is used again keeps the tables and the compiled patterns that it has."""
    if digest not in _known:
        _known.clear()
        _known[digest] = Registry(signatures, digest)
    return _known[digest]
