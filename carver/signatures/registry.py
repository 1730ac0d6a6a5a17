"""The entries of a signature file, and the look-ups that the scanner makes in them."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple, cast

from carver.parsing.results import Parser
from carver.sources.view import View

GUARD_REACH = 320  # bytes after the magic that `followed_by` can see
HEAD = 1536  # the first bytes of a source, which all but a few patterns lie in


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
    def plain_start(self) -> bytes:
        """The magic up to its first wildcard."""
        return bytes.fromhex(self.magic.partition(b".")[0].replace(b"\\x", b"").decode())


@cache
def expression(source: bytes) -> re.Pattern[bytes]:
    return re.compile(source, re.DOTALL)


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

    @property
    def family(self) -> str:
        return re.split("[.:]", self.parser)[0] if isinstance(self.parser, str) else ""

    @property
    def parse(self) -> Parser:
        if not isinstance(self.parser, str):
            return self.parser
        return cast(Parser, self.hook(self.parser.partition(":")[2] or "parse"))

    def hook(self, name: str) -> Any:
        """A function of the parser's module, or None."""
        return vars(_module(self.parser)).get(name) if isinstance(self.parser, str) else None


@cache
def _module(parser: str) -> object:
    """Parsers load on first use, so a scan pays only for the formats that it meets."""
    return importlib.import_module(f"carver.formats.{parser.partition(':')[0]}")


def _numberless(extension: str) -> str:
    """An entry's `.split#` stands for `.split0`, `.split1` and so on."""
    return ".split#" if extension.startswith(".split") and extension[6:].isdigit() else extension


class Candidate(NamedTuple):
    signature: Signature
    has_magic: bool
    fits_guard: bool = True


class _Start(NamedTuple):
    rank: int
    pattern: Pattern
    plain: bytes


class _Table:
    """Patterns by their offset and their first byte, so that a file is tried against few."""

    def __init__(self, starts: list[_Start]) -> None:
        self.first = min((each.pattern.offset for each in starts), default=1 << 62)
        self.reach = max((each.pattern.reach for each in starts), default=0)
        places: dict[int, dict[bytes, list[_Start]]] = {}
        for each in starts:
            # A magic that begins with a wildcard is filed under no byte.
            by_byte = places.setdefault(each.pattern.offset, {})
            by_byte.setdefault(each.plain[:1], []).append(each)
        self._places = [
            (offset, by_byte, by_byte.pop(b"", [])) for offset, by_byte in places.items()
        ]

    def matches(self, raw: bytes, origin: int) -> list[tuple[int, bool]]:
        """The rank of each pattern whose magic is there, and whether its guard fits."""
        starts: list[_Start] = []
        for offset, by_byte, open_starts in self._places:
            at = offset - origin
            starts += open_starts
            if (byte := raw[at : at + 1]) in by_byte:
                starts += [each for each in by_byte[byte] if raw.startswith(each.plain, at)]
        found = []
        for rank, pattern, plain in starts:
            at = pattern.offset - origin
            if len(plain) == pattern.size or expression(pattern.magic).match(raw, at):
                after = at + pattern.size
                fits = expression(pattern.guard).match(raw, after, after + GUARD_REACH)
                found.append((rank, bool(fits)))
        return sorted(found)


class Registry:
    def __init__(self, signatures: Sequence[Signature]) -> None:
        self.signatures = tuple(signatures)

    def __reduce__(self) -> tuple[type[Registry], tuple[Sequence[Signature]]]:
        return Registry, (self.signatures,)

    def candidates(
        self, data: View, name: str = "", extension: str = "", head: bytes | None = None
    ) -> Iterator[Candidate]:
        """The signatures that `data` may begin with: by content first, then by file name."""
        near, far = self._tables
        matched: list[int] = []

        def ranked(found: list[tuple[int, bool]]) -> Iterator[Candidate]:
            for rank, fits in found:
                if rank not in matched:
                    matched.extend([rank] * fits)
                    yield Candidate(self.signatures[rank], True, fits)

        if _numberless(extension) != extension:  # a part's first bytes would pass for a cut file
            yield from (Candidate(each, False) for each in self.named(name, extension))
        yield from ranked(near.matches(data.head(HEAD) if head is None else head, 0))
        if data.size > far.first:
            yield from ranked(far.matches(data.read(far.first, far.reach - far.first), far.first))
        for signature in self.named(name, extension):
            needs_magic = signature.patterns and not signature.magic_optional
            if not needs_magic and all(self.signatures[rank] is not signature for rank in matched):
                yield Candidate(signature, False)

    def fitting(self, head: bytes) -> list[Signature]:
        """The signatures whose pattern fits these first bytes."""
        return [self.signatures[rank] for rank, fits in self._tables[0].matches(head, 0) if fits]

    def fits_any(self, whole: bytes) -> bool:
        near, far = self._tables
        found = near.matches(whole, 0) + (far.matches(whole, 0) if len(whole) > far.first else [])
        return bool(found) and any(fits for _, fits in found)

    def named(self, name: str, extension: str) -> list[Signature]:
        """The signatures whose files are usually called so."""
        return self._by_name.get(name.lower()) or self._by_name.get(
            f"*{_numberless(extension)}", []
        )

    @cached_property
    def by_id(self) -> dict[str, Signature]:
        return {each.id: each for each in self.signatures}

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
    def _tables(self) -> tuple[_Table, _Table]:
        """The patterns in the first bytes, and those that need a read of their own."""
        starts = [
            _Start(rank, pattern, pattern.plain_start)
            for rank, signature in enumerate(self.signatures)
            for pattern in signature.patterns
        ]
        near = [each for each in starts if each.pattern.reach <= HEAD]
        return _Table(near), _Table([each for each in starts if each.pattern.reach > HEAD])
