"""The contract between the scanner and a format: a parser, and a few optional abilities."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol, TypeAlias

from carver.parsing.context import Context, Options
from carver.parsing.results import Result
from carver.sources.source import Source
from carver.sources.view import View

Parser: TypeAlias = Callable[[View, Context], Result]


class Sweep(Protocol):
    """A search for a format that has no magic. Only `--deep` runs it."""

    def starts(self, window: bytes | memoryview) -> list[int]:
        """The offsets at which a sound may begin."""

    def may_be_in(self, piece: bytes) -> bool:
        """A quick look at a small piece, so that a plain scan seldom has to call `starts`."""

    def searches_program(self, head: bytes) -> bool:
        """Whether a program that begins so is worth the search. Most programs are not."""


class Reader(NamedTuple):
    """All that the scanner may ask of a format."""

    parse: Parser
    # Given a file with one of the entry's `companions` extensions: the files that may index it.
    # Without this, those are the files of the same stem.
    indexes_for: Callable[[Source, Options], Iterable[Source]] | None = None
    # Given the first bytes of a picture: the size that they state, or None.
    stated_size: Callable[[bytes], int | None] | None = None
    # Given a file of the format's name and its first bytes: whether to try the parser at all.
    # For extensions such as .txt, whose files are nearly always something else.
    fits: Callable[[bytes], bool] | None = None
    # Given some bytes and the place of a `sampled` magic in them: False if they rule it out.
    goes_on: Callable[[bytes | memoryview, int], bool] | None = None
    sweep: Sweep | None = None
    # Other kinds of file use the extension too, so one without sound needs no notice.
    shares_extension: bool = False


def reader(
    *,
    indexes_for: Callable[[Source, Options], Iterable[Source]] | None = None,
    stated_size: Callable[[bytes], int | None] | None = None,
    fits: Callable[[bytes], bool] | None = None,
    goes_on: Callable[[bytes | memoryview, int], bool] | None = None,
    sweep: Sweep | None = None,
    shares_extension: bool = False,
) -> Callable[[Parser], Reader]:
    """Marks the function that a `parser` key in signatures.yaml names."""
    return lambda parse: Reader(
        parse, indexes_for, stated_size, fits, goes_on, sweep, shares_extension
    )
