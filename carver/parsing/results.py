"""What a parser returns when it has not found a single sound."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from carver.model import Tags
from carver.parsing.audio import Audio
from carver.parsing.context import Context
from carver.sources.compressed import Compressed, Expander
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import decode_name


class Remark(NamedTuple):
    """A problem, before the scanner adds where it is."""

    severity: Literal["error", "notice"]
    message: str


class Skipped(NamedTuple):
    """Bytes that are recognised and hold nothing that carver can use."""

    span: int
    notice: str | None = None


class Packing(NamedTuple):
    method: Callable[[Compressed], Expander]
    size: int  # once expanded
    checksum: int = 0


class Entry(NamedTuple):
    """A member of an archive."""

    path: str
    offset: int
    size: int  # as stored
    packing: Packing | None = None
    warnings: tuple[str, ...] = ()
    header_size: int = 0  # bytes before `offset` that need no search


def named_entry(raw: bytes, offset: int, size: int, code_page: str) -> Entry:
    """An entry whose archive does not say how its name is encoded."""
    name, guessed = decode_name(raw, code_page)
    if not guessed:
        return Entry(name, offset, size)
    guess = f"The name is not UTF-8 and was read as {code_page}, a guess that --encoding changes."
    return Entry(name, offset, size, None, (guess,))


class Listing(NamedTuple):
    """The directory of an archive."""

    entries: Sequence[Entry]
    space: View  # in which the entries' offsets count
    span: int | None = None  # the bytes of the input that the archive takes, if not all
    game: bool = True  # a member's name need not tell its format
    tags: Tags = {}
    tags_by_stem: Mapping[str, Tags] = {}
    remarks: Sequence[Remark] = ()


class Lookup(NamedTuple):
    """Facts that another file of the install may hold, and how to apply them to a sound."""

    keys: tuple[Hashable, ...]
    apply: Callable[[Audio, Any], Audio]


class Indexed(NamedTuple):
    """A sound that an index lists."""

    audio: Audio
    holder: Source  # the file that has its bytes
    folder: tuple[str, ...]  # below the index's own folder, in the output
    lookup: Lookup | None = None


class Index(NamedTuple):
    """A table of sounds, whose bytes may be in its neighbours."""

    sounds: Sequence[Indexed]
    span: int
    remarks: Sequence[Remark] = ()
    facts: Mapping[Hashable, Any] = {}  # for the lookups of other files
    follow: Sequence[Source] = ()  # files to scan along with the index


Result: TypeAlias = Audio | Skipped | Listing | Index
Parser: TypeAlias = Callable[[View, Context], Result]
