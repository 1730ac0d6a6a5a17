"""The files that `extract` would write, streamed one by one or as a ZIP."""

import time
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from carver.errors import CarverError
from carver.export.items import Item
from carver.export.rendering import file_pieces
from carver.model import Sound

_PROBLEMS = "carver-problems.txt"


def one_file(item: Item) -> Iterator[bytes]:
    assert isinstance(item.subject, Sound)
    return file_pieces(item.subject, item.action)


def begun(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The same pieces. A failure at their start is raised here, while it can still be reported."""
    return chain([*islice(pieces, 1)], pieces)


class _Pipe:
    """A file that cannot seek, so that zipfile never goes back over what has been sent."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: bytes) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def flush(self) -> None:
        pass

    def drained(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.external_attr = 0o100644 << 16
    # Java refuses a stored member whose size follows it. Deflate at level 0 costs no more.
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry._compresslevel = 0  # type: ignore[attr-defined]  # public only from Python 3.13
    return entry


def zip_of(items: Iterable[Item]) -> Iterator[bytes]:
    """A sound that fails costs only itself, and is named in a text file at the end."""
    pipe, problems = _Pipe(), []
    with zipfile.ZipFile(pipe, "w") as archive:  # type: ignore[call-overload]
        for item in items:
            try:
                pieces = begun(one_file(item))
                with archive.open(
                    _entry(item.output), "w", force_zip64=item.size > 1 << 30
                ) as member:
                    for piece in pieces:
                        member.write(piece)
                        yield pipe.drained()
            except CarverError as error:
                problems.append(f"{item.output}: {error}\n")
        if problems:
            archive.writestr(_entry(_PROBLEMS), "".join(problems))
    yield pipe.drained()
