"""ISO 9660, under its Rock Ridge or Joliet names where it has them.

Nearly every game on CD uses it. PhysicsFS (github.com/icculus/physfs) reads it in
src/physfs_archiver_iso9660.c.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.formats.discs import rock_ridge, udf
from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members
from carver.problems import Code, Remark
from carver.sources.view import View

SECTOR = 2048
_PRIMARY, _SUPPLEMENTARY, _LAST = 1, 2, 255
_FOLDER, _RESOURCE_FORK = 2, 4
_ROOT_RECORD = 156

VOLUME = Layout(
    "ISO volume descriptor",
    "type" / Int8ul * "1 primary, 2 Joliet, 255 last",
    "magic" / Bytes(5) * "CD001",
    "system" / Bytes(34) * "version and system name",
    "volume" / Bytes(40) * "the disc's name",
    "sectors" / Int32ul * "size of the volume",
    "sectors_be" / Bytes(4) * "the same, big-endian",
    "escapes" / Bytes(40) * "%/@, %/C or %/E for Joliet",
    "block_size" / Int16ul * "2048",
)
RECORD = Layout(
    "ISO directory record",
    "length" / Int8ul * "bytes of this record",
    "attribute_sectors" / Int8ul * "sectors before the data",
    "sector" / Int32ul * "where it starts",
    "sector_be" / Bytes(4) * "the same, big-endian",
    "size" / Int32ul * "bytes",
    "size_be" / Bytes(4) * "the same, big-endian",
    "time" / Bytes(7) * "when it was recorded",
    "flags" / Int8ul * "2 folder, 4 resource fork, 128 continues",
    "interleave" / Bytes(6) * "interleave and volume number",
    "name_size" / Int8ul * "bytes of the name that follows",
)


@reader()
def parse(data: View, context: Context) -> Members:
    volume = read_volume(data, context, 0)
    # A UDF disc may have an ISO 9660 side too, which holds at most a note that says so.
    if len(volume.entries) <= 1 and b"\0NSR0" in data.read(17 * SECTOR, 6 * SECTOR):
        with suppress(Rejected):
            other = udf.parse.parse(data, context)
            if isinstance(other, Members) and len(other.entries) > len(volume.entries):
                return other
    require(volume.entries or not context.in_blob, "it lists no file")
    return volume


def read_volume(data: View, context: Context, address: int) -> Members:
    """`address` is the disc's number for the first sector. A later session's extents include it."""
    roots = _roots(data)
    require(roots, "it has no primary volume descriptor")
    sector = next(iter(roots.values())).sector
    base = next((n for n in (address, 0) if n >= 0 and _is_root(data, sector, n)), None)
    base = _base_of(data, sector) if base is None else base
    # Joliet cuts names at 64 characters; Rock Ridge does not.
    is_joliet = _SUPPLEMENTARY in roots and not _has_rock_ridge(data, roots.get(_PRIMARY), base)
    tree = _Tree(data, context, is_joliet, base)
    entries, remarks = tree.entries(roots[_SUPPLEMENTARY if is_joliet else _PRIMARY])
    end = (VOLUME.read(data, 16 * SECTOR).sectors - base) * SECTOR
    return members(data, entries, max(end, 17 * SECTOR), game=False, remarks=remarks)


def _is_root(data: View, sector: int, base: int) -> bool:
    """A folder's first record is for the folder itself."""
    raw = data.read((sector - base) * SECTOR, RECORD.size + 1)
    return raw[2:6] == sector.to_bytes(4, "little") and raw[-2:] == b"\1\0"


def _base_of(data: View, sector: int) -> int:
    """Cooked sectors have no address, but the root lies soon after the descriptors."""
    bases = range(sector - 17, max(sector - 512, 0), -1)
    return next((base for base in bases if _is_root(data, sector, base)), 0)


def _roots(data: View) -> dict[int, Any]:
    roots: dict[int, Any] = {}
    for start in range(16 * SECTOR, min(64 * SECTOR, data.size), SECTOR):
        volume = VOLUME.read(data, start)
        if volume.magic != b"CD001" or volume.type == _LAST:
            break
        if volume.type == _PRIMARY or (volume.type == _SUPPLEMENTARY and b"%/" in volume.escapes):
            require(volume.block_size == SECTOR, f"its blocks have {volume.block_size} bytes")
            roots.setdefault(volume.type, RECORD.read(data, start + _ROOT_RECORD))
    return roots


def _has_rock_ridge(data: View, root: Any, base: int) -> bool:
    first = data.read((root.sector - base) * SECTOR + RECORD.size + 1, 20) if root else b""
    return b"SP\7\1\xbe\xef" in first


class _Tree:
    def __init__(self, data: View, context: Context, joliet: bool, base: int) -> None:
        self._data = data
        self._context = context
        self._joliet = joliet
        self._base = base
        self._visited: set[int] = set()

    def entries(self, root: Any) -> tuple[list[Entry], list[Remark]]:
        entries: list[Entry] = []
        remarks = []
        folders = [("", root)]
        while folders:
            folder, directory = folders.pop()
            try:
                for name, record in self._records(directory):
                    require(len(folder) + len(name) <= LONGEST_NAME, "a path is too long")
                    if record.flags & _FOLDER:
                        folders.append((f"{folder}{name}/", record))
                    elif not record.flags & _RESOURCE_FORK:
                        _add(entries, folder + name, record, self._base)
                    limit_entries(len(entries) + len(folders))
            except Rejected as reason:
                part = f"the disc's folder /{folder}"
                remarks.append(Code.DAMAGED_PART(part, str(reason), "files may be missing"))
        entries.sort(key=lambda entry: entry.offset)  # a packed image reads fastest in order
        return entries, remarks

    def _records(self, directory: Any) -> Iterator[tuple[str, Any]]:
        for number in range(directory.sector, directory.sector - (-directory.size // SECTOR)):
            require(number not in self._visited, "it overlaps another folder")
            self._visited.add(number)
            sector = self._data.part((number - self._base) * SECTOR, SECTOR)
            require(sector.size, "it lies past the end of the image")
            cursor = Cursor(sector)
            while (
                cursor.position + RECORD.size <= SECTOR and (record := cursor.read(RECORD)).length
            ):
                rest = record.length - RECORD.size
                require(rest >= record.name_size, "a record is shorter than its name")
                raw = cursor.take(rest, "name and extensions")
                name = raw[: record.name_size]
                extra = rock_ridge.read(raw[record.name_size | 1 :], self._data, self._base)
                # The audio track that a PlayStation's entry points at is the cue sheet's to list.
                if name in (b"\0", b"\1") or extra.is_moved or extra.is_link or extra.is_cd_audio:
                    continue
                if extra.moved_to is not None:
                    record = RECORD.read(self._data, (extra.moved_to - self._base) * SECTOR)
                yield self._name(name, extra.name), record

    def _name(self, raw: bytes, long_name: bytes) -> str:
        if self._joliet:
            name = raw.decode("utf-16-be", "replace")
        elif long_name:
            return self._context.text(long_name)
        else:
            name = self._context.text(raw)
        stem, _, version = name.rpartition(";")
        return stem.removesuffix(".") if version.isdigit() and stem else name


def _add(entries: list[Entry], path: str, record: Any, base: int) -> None:
    offset = (record.sector + record.attribute_sectors - base) * SECTOR
    if offset < 0 and record.size:
        return  # it lies in an earlier session
    last = entries[-1] if entries else None
    if last and last.path == path and last.offset + last.size == offset:  # a file over 4 GiB
        entries[-1] = last._replace(size=last.size + record.size)
    else:
        entries.append(Entry(path, max(offset, 0), record.size))
