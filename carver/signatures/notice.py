"""The parser of an entry that only names what it finds."""

from typing import NamedTuple

from carver.parsing.context import Context
from carver.parsing.results import Labels, nothing
from carver.sources.view import View


class Notice(NamedTuple):
    text: str

    def parse(self, data: View, context: Context) -> Labels:
        # It takes no bytes, since what is stored plainly in it can still be found.
        return nothing(0, self.text)
