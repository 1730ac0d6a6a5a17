"""The entries of a signature file, and the look-ups that the scanner makes in them."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from types import ModuleType
from typing import NamedTuple, cast

from carver.parsing.results import Parser
from carver.sources.view import View

GUARD_REACH = 320  # bytes after the magic that `followed_by` can see
_HEAD = 1024

Sweep = Callable[[bytes | memoryview], list[int]]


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
    id: str
    description: str
    games: tuple[str, ...]
    kind: str
    parser: str | Parser  # a built-in module's name, or a user's description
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

    @property
    def parse(self) -> Parser:
        if isinstance(self.parser, str):
            return cast(Parser, _module(self.parser).parse)
        return self.parser

    @property
    def sweeper(self) -> Sweep:
        return cast(Sweep, _module(str(self.parser)).sweep)


@cache
def _module(name: str) -> ModuleType:
    """Parsers load on first use, so a scan pays only for the formats that it meets."""
    return importlib.import_module(name)


class Candidate(NamedTuple):
    signature: Signature
    has_magic: bool
    fits_guard: bool = True


class _Start(NamedTuple):
    signature: Signature
    pattern: Pattern
    plain: bytes
    is_far: bool


class Registry:
    def __init__(self, signatures: Sequence[Signature]) -> None:
        self.signatures = tuple(signatures)
        self._by_first_byte: dict[bytes, list[_Start]] = {}

    def __reduce__(self) -> tuple[type[Registry], tuple[Sequence[Signature]]]:
        return Registry, (self.signatures,)

    def candidates(self, data: View, name: str = "", extension: str = "") -> Iterator[Candidate]:
        """The signatures that `data` may begin with: by content first, then by file name."""
        head = data.read(0, _HEAD)
        matched = []
        for signature, pattern, plain, is_far in self._patterns_for(head[:1]):
            raw, at = head, pattern.offset
            if is_far:
                raw, at = data.read(at, pattern.size + GUARD_REACH), 0
            if plain and not raw.startswith(plain, at):
                continue
            if signature.id not in matched and expression(pattern.magic).match(raw, at):
                fits = bool(expression(pattern.guard).match(raw, at + pattern.size))
                matched += [signature.id] * fits
                yield Candidate(signature, True, fits)
        for signature in self.named(name, extension):
            needs_magic = signature.patterns and not signature.magic_optional
            if not needs_magic and signature.id not in matched:
                yield Candidate(signature, False)

    def named(self, name: str, extension: str) -> list[Signature]:
        """The signatures whose files are usually called so."""
        return self._by_name.get(name.lower()) or self._by_name.get(f"*{extension}", [])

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

    def _patterns_for(self, first_byte: bytes) -> list[_Start]:
        """Those that a file with this first byte may have. Those that need a read come last."""
        if first_byte not in self._by_first_byte:
            found = [
                _Start(signature, pattern, pattern.plain_start, pattern.reach > _HEAD)
                for signature in self.signatures
                for pattern in signature.patterns
                if pattern.offset or pattern.plain_start[:1] in (b"", first_byte)
            ]
            self._by_first_byte[first_byte] = sorted(found, key=lambda start: start.is_far)
        return self._by_first_byte[first_byte]
