"""The chunks of an installer. Many files may share one, and one may go on in the next slice."""

from itertools import accumulate

from carver.formats.inno.tables import Location
from carver.problems import Code, Remark
from carver.sources import streams
from carver.sources.recipes import restorable
from carver.sources.scattered import chain
from carver.sources.solid import Solid
from carver.sources.source import Source
from carver.sources.view import View

_SLICE_HEADER, _CHUNK_HEADER = 12, 4
_HIGHEST_LZMA2 = 40


class Chunks:
    def __init__(
        self, own: View | None, slices: list[tuple[str, Source | None]], locations: list[Location]
    ) -> None:
        """`own` is the installer's data, if it has no slices."""
        self.files = [file for _, file in slices if file]
        self._slices = slices
        self._has_slices = own is None
        bodies = [file.data.part(_SLICE_HEADER) if file else b"" for _, file in slices]
        self.space = chain(*bodies, b"") if own is None else own
        sizes = (each.size if isinstance(each, View) else 0 for each in bodies)
        self._starts = [0, *accumulate(sizes)]
        self._sizes: dict[tuple[int, int], int] = {}  # of each chunk, once expanded
        for each in locations:
            key = each.first_slice, each.chunk_at
            self._sizes[key] = max(self._sizes.get(key, 0), each.offset + each.size)
        self._expanded: dict[tuple[int, int], View] = {}

    def faults(self) -> list[Remark]:
        remarks = []
        for name, file in self._slices:
            if file is None:
                remarks.append(Code.FILE_MISSING(name))
            elif int.from_bytes(file.data.read(8, 4), "little") > file.data.size:
                remarks.append(Code.ENDS_EARLY(name))
        return remarks

    def has(self, location: Location) -> bool:
        if not self._has_slices:
            return True
        needed = self._slices[location.first_slice : location.last_slice + 1]
        return bool(needed) and all(file for _, file in needed)

    def _start(self, location: Location) -> int:
        if not self._has_slices:
            return location.chunk_at + _CHUNK_HEADER
        within = location.chunk_at + _CHUNK_HEADER - _SLICE_HEADER
        return self._starts[location.first_slice] + max(within, 0)

    def share(self, location: Location) -> tuple[int, int]:
        """The offset and the size of the file's part of its chunk, in proportion."""
        whole = max(self._sizes[location.first_slice, location.chunk_at], 1)
        offset, size = (n * location.chunk_size // whole for n in (location.offset, location.size))
        return self._start(location) + offset, max(size, min(location.size, 1))

    def file(self, location: Location) -> View:
        key = location.first_slice, location.chunk_at
        if key not in self._expanded:
            stored = self.space.part(self._start(location), location.chunk_size)
            solid = Solid(stored, min(self._sizes[key], 1 << 60), _expand)
            self._expanded[key] = solid.view() if location.is_compressed else stored
        return self._expanded[key].part(location.offset, location.size)


@restorable
def _expand(stored: View) -> streams.Pieces:
    """The header names the method in a field that moves, so the first byte has to tell."""
    first = stored.read(0, 1)
    if first <= bytes([_HIGHEST_LZMA2]):
        return streams.bare_lzma2(stored)
    return {b"\x78": streams.zlib, b"B": streams.bzip2}.get(first, streams.bare_lzma)(stored)
