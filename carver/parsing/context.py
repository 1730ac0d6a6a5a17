"""What a parser is told besides the bytes."""

from typing import NamedTuple

from carver.model import Extent
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import decode_name


class Options(NamedTuple):
    code_page: str = "cp1252"
    wss_steps: str = "auto"
    oni_platform: str = "auto"
    deep: bool = False
    resources: bool = False  # account for every file and member, audio or not
    sounds: bool = True  # False where only the resources are wanted
    writer_checks: bool = False  # a compressed member that is one sound is checked as it is written


class Context(NamedTuple):
    source: Source
    options: Options
    # Whether the data is a file or member of this format, so that both end together.
    bounded: bool = False

    @property
    def open_extent(self) -> Extent:
        """The extent of a stream that has no length and runs to the end of the data."""
        if not self.bounded:
            return "estimated"
        return "truncated" if self.source.cut_short else "exact"

    def offset_of(self, data: View) -> int:
        """Where a part of the source begins in it."""
        return data.start - self.source.data.start

    def text(self, raw: bytes) -> str:
        """A text field, up to its first NUL."""
        return decode_name(raw.partition(b"\0")[0], self.options.code_page)[0]
