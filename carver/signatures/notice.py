"""The parser of an entry that only names what it finds."""

from dataclasses import dataclass

from carver.parsing.context import Context
from carver.parsing.results import Opaque
from carver.problems import Code
from carver.sources.view import View


@dataclass(frozen=True)
class Notice:
    text: str

    def __call__(self, data: View, context: Context) -> Opaque:
        # It takes no bytes, since what is stored plainly in it can still be found.
        return Opaque("unsupported", 0, Code.NAMED_ONLY(self.text))
