"""ISO 9660, under its Rock Ridge or Joliet names where it has them."""

from collections.abc import Iterator
from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout
from carver.parsing.results import Entry, Listing, Remark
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


def parse(data: View, context: Context) -> Listing:
    roots = _roots(data)
    # Joliet cuts names at 64 characters; Rock Ridge does not.
    if _SUPPLEMENTARY in roots and (_PRIMARY not in roots or not _has_rock_ridge(data, roots)):
        return _Tree(data, context, joliet=True).listing(roots[_SUPPLEMENTARY])
    require(_PRIMARY in roots, "it has no primary volume descriptor")
    return _Tree(data, context, joliet=False).listing(roots[_PRIMARY])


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


def _has_rock_ridge(data: View, roots: dict[int, Any]) -> bool:
    return data.read(roots[_PRIMARY].sector * SECTOR + RECORD.size + 1, 6) == b"SP\7\1\xbe\xef"


class _Tree:
    def __init__(self, data: View, context: Context, joliet: bool) -> None:
        self._data = data
        self._context = context
        self._joliet = joliet
        self._visited: set[int] = set()

    def listing(self, root: Any) -> Listing:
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
                        _add(entries, folder + name, record)
                    limit_entries(len(entries) + len(folders))
            except Rejected as reason:
                message = f"the disc's folder /{folder} is damaged ({reason}); make the image anew"
                remarks.append(Remark("error", message))
        entries.sort(key=lambda entry: entry.offset)  # a packed image reads fastest in order
        return Listing(entries, self._data, game=False, remarks=remarks)

    def _records(self, directory: Any) -> Iterator[tuple[str, Any]]:
        for number in range(directory.sector, directory.sector - (-directory.size // SECTOR)):
            require(number not in self._visited, "it overlaps another folder")
            self._visited.add(number)
            sector = self._data.part(number * SECTOR, SECTOR)
            require(sector.size, "it lies past the end of the image")
            cursor = Cursor(sector)
            while (
                cursor.position + RECORD.size <= SECTOR and (record := cursor.read(RECORD)).length
            ):
                rest = record.length - RECORD.size
                require(rest >= record.name_size, "a record is shorter than its name")
                raw = cursor.take(rest, "a directory record")
                name, extensions = raw[: record.name_size], raw[record.name_size | 1 :]
                if name not in (b"\0", b"\1"):
                    yield self._name(name, extensions), record

    def _name(self, raw: bytes, extensions: bytes) -> str:
        if self._joliet:
            name = raw.decode("utf-16-be", "replace")
        elif long_name := _rock_ridge_name(extensions):
            return self._context.text(long_name)
        else:
            name = self._context.text(raw)
        stem, _, version = name.rpartition(";")
        return stem.removesuffix(".") if version.isdigit() and stem else name


def _rock_ridge_name(extensions: bytes) -> bytes:
    name = b""
    while len(extensions) > 4 and extensions[2] >= 4:
        if extensions.startswith(b"NM"):
            if extensions[4] & 1:  # it goes on elsewhere; a part could lack its extension
                return b""
            name += extensions[5 : extensions[2]]
        extensions = extensions[extensions[2] :]
    return name


def _add(entries: list[Entry], path: str, record: Any) -> None:
    offset = (record.sector + record.attribute_sectors) * SECTOR
    last = entries[-1] if entries else None
    if last and last.path == path and last.offset + last.size == offset:  # a file over 4 GiB
        entries[-1] = last._replace(size=last.size + record.size)
    elif record.size:
        entries.append(Entry(path, offset, record.size))
