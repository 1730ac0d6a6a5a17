"""Unity's Android builds cut a file into X.split0, X.split1 and so on.

UnityPy (github.com/K0lb3/UnityPy) joins them in environment.py.
"""

from itertools import count, takewhile

from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, Opaque, silent
from carver.sources.scattered import chain
from carver.sources.source import Folder, Source
from carver.sources.view import View


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    source = context.source
    whole = _joined(source.folder, source.stem)
    require(whole, "its first part is missing")
    assert whole
    if source.extension != ".split0":
        first = source.folder.find(f"{source.stem}.split0")
        require(first and first.is_scanned, "its first part is not scanned")
        return silent(data.size)
    # The whole is its own holder, so that all of its parts count towards its limits.
    entry = Entry(source.stem, 0, whole.data.size, holder=whole._replace(member=source.member))
    return Members([entry], data, data.size, flat=True, search_gaps=False)


def find(folder: Folder, name: str) -> Source | None:
    return folder.find(name) or _joined(folder, name)


def _joined(folder: Folder, name: str) -> Source | None:
    def join() -> Source | None:
        found = takewhile(bool, (folder.find(f"{name}.split{number}") for number in count()))
        if not (parts := [part for part in found if part]):
            return None
        data, size = chain(*(part.data for part in parts)), sum(part.disk_size for part in parts)
        return parts[0]._replace(data=data, name=name, disk_size=size, stored=None, checksum=None)

    return folder.remember(("split", name.lower()), join)
