"""What a parser is told besides the bytes."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from carver.helpers import Program
from carver.model import Extent
from carver.sources.keys import Key
from carver.sources.source import Source
from carver.text import decode_name


class Options(NamedTuple):
    code_page: str = "cp1252"
    wss_steps: str = "auto"
    oni_platform: str = "auto"
    deep: bool = False
    raw_rate: int | None = None
    resources: bool = False  # account for every file and member, audio or not
    sounds: bool = True  # False where only the resources are wanted
    writer_checks: bool = False  # a compressed member that is one sound is checked as it is written
    reads_again: bool = False  # the run goes on to read what it finds, so spools are kept
    vgmstream: Program | None = None
    seven_zip: Program | None = None
    keys: tuple[Key, ...] = ()
    folder_steps: Mapping[str, int] = {}  # the scanner's own; see `like_files.folder_steps`


class Placement(Enum):
    """Where the bytes that a parser is given lie. It decides how much proof a format needs."""

    # A file or member of this format, so the sound and the data end together. Its extension
    # says so, or it is a member of a game's own archive.
    OWN_FILE = "own file"
    # The start of a file whose name says nothing, so other things may follow.
    FILE_START = "file start"
    # Somewhere inside other data, where a magic may be chance.
    IN_BLOB = "in a blob"


class Context(NamedTuple):
    source: Source
    options: Options
    placement: Placement
    offset: int = 0  # of the data in the source

    @property
    def is_own_file(self) -> bool:
        return self.placement is Placement.OWN_FILE

    @property
    def in_blob(self) -> bool:
        return self.placement is Placement.IN_BLOB

    @property
    def open_extent(self) -> Extent:
        """The extent of a stream that has no length and runs to the end of the data."""
        if self.placement is not Placement.OWN_FILE:
            return "estimated"
        return "truncated" if self.source.cut_short else "exact"

    def text(self, raw: bytes) -> str:
        """A text field, up to its first NUL."""
        return decode_name(raw.partition(b"\0")[0], self.options.code_page)[0]


def context_at(source: Source, options: Options, offset: int) -> Context:
    """For a hit that the search found."""
    return Context(source, options, Placement.IN_BLOB if offset else Placement.FILE_START, offset)
