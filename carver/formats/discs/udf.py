"""UDF, the file system of DVDs, read in place. ECMA-167 and OSTA's UDF 1.02 define it."""

from collections.abc import Iterator

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, Opaque, assembled, members
from carver.parsing.seven_zip import open_archive
from carver.problems import Code
from carver.sources.scattered import chain, join
from carver.sources.view import View

ANCHOR = Layout(
    "UDF anchor",
    "tag" / Int16ul * "2",
    "rest_of_tag" / Bytes(14) * "ignored",
    "size" / Int32ul * "bytes of the descriptors",
    "sector" / Int32ul * "of the first descriptor",
)
ENTRY = Layout(
    "UDF file entry",
    "tag" / Int16ul * "261, or 266 for the longer kind",
    "strategy" / Bytes(25) * "ignored",
    "type" / Int8ul * "4 a folder, 5 a file, 12 a link",
    "parent" / Bytes(6) * "ignored",
    "flags" / Int16ul * "in the low 3 bits, the form of its extents",
    "owner" / Bytes(20) * "and permissions",
    "size" / Int64ul * "bytes",
)
RECORD = Layout(
    "UDF folder record",
    "tag" / Int16ul * "257",
    "rest_of_tag" / Bytes(16) * "ignored",
    "flags" / Int8ul * "2 a folder, 4 deleted, 8 the parent",
    "name_size" / Int8ul * "bytes",
    "entry_size" / Int32ul * "ignored",
    "block" / Int32ul * "of its file entry",
    "partition" / Bytes(8) * "ignored",
    "skipped" / Int16ul * "bytes before the name",
)
SECTOR = 2048
_PARTITION, _VOLUME, _RECORD = 5, 6, 257
_SIZES_AT = {261: 168, 266: 208}
_EXTENT_SIZES, _INLINE = {0: 8, 1: 16}, 3
_FOLDER, _DELETED, _PARENT, _LINK = 2, 4, 8, 12
_RECORDED, _CONTINUED = 0, 3
_MOST_EXTENTS = 1 << 16


@reader()
def parse(data: View, context: Context) -> Members | Opaque:
    anchor = ANCHOR.read(data, 256 * SECTOR)
    require(anchor.tag == 2, "it has no anchor")
    sectors = range(anchor.sector, anchor.sector + min(anchor.size // SECTOR, 64))
    places = {data.read(n * SECTOR, 2): n * SECTOR for n in reversed(sectors)}
    partition, volume = (places.get(bytes([tag, 0]), 0) for tag in (_PARTITION, _VOLUME))
    require(partition and volume, "it describes no volume")
    # Blu-ray discs and rewritable ones map their blocks through further tables.
    if number_at(data, volume + 268, Int32ul, "maps") != 1 or data.read(volume + 440, 1) != b"\1":
        return open_archive(data, context, data.size)
    start, count = array_at(data, partition + 188, Int32ul, 2, "partition")
    tree = _Tree(data, start)
    file_set = number_at(data, volume + 252, Int32ul, "block of the file set")
    root = number_at(data, tree.offset(file_set) + 404, Int32ul, "block of the root")
    entries, remarks, folders = [], [], [("", root)]
    while folders:
        folder, block = folders.pop()
        try:
            for name, is_folder, inner in tree.children(block):
                require(len(folder) + len(name) <= LONGEST_NAME, "a path is too long")
                if is_folder:
                    folders.append((f"{folder}{name}/", inner))
                elif entry := tree.entry(folder + name, inner):
                    entries.append(entry)
                limit_entries(len(entries) + len(folders))
        except Rejected as reason:
            part = f"the disc's folder /{folder}"
            remarks.append(Code.DAMAGED_PART(part, str(reason), "files may be missing"))
    entries.sort(key=lambda entry: entry.offset)
    return members(data, entries, (start + count) * SECTOR, game=False, remarks=remarks)


class _Tree:
    def __init__(self, data: View, start: int) -> None:
        self._data = data
        self._start = start
        self._visited: set[int] = set()

    def offset(self, block: int) -> int:
        return (self._start + block) * SECTOR

    def entry(self, path: str, block: int) -> Entry | None:
        if ENTRY.read(self._data, self.offset(block)).type == _LINK:
            return None
        ranges = self._ranges(block) or [(0, 0)]
        if len(ranges) == 1:
            return Entry(path, *ranges[0])
        require(max(map(sum, ranges)) <= self._data.size, "a file lies past the end of the image")
        return Entry(path, *ranges[0], assembled(join(self._data, ranges)))

    def children(self, block: int) -> Iterator[tuple[str, bool, int]]:
        require(block not in self._visited, "it lies inside itself")
        self._visited.add(block)
        ranges = self._ranges(block)
        cursor = Cursor(chain(b"", *(self._data.part(*each) for each in ranges)))
        while cursor.position < sum(size for _, size in ranges):
            record = cursor.read(RECORD)
            require(record.tag == _RECORD, "a record has a wrong tag")
            cursor.position += record.skipped
            raw = cursor.take(record.name_size, "name")
            cursor.align(4)
            if raw and not record.flags & (_DELETED | _PARENT):
                name = raw[1:].decode("utf-16-be" if raw[0] == 16 else "latin-1", "replace")
                yield name, bool(record.flags & _FOLDER), record.block

    def _ranges(self, block: int) -> list[tuple[int, int]]:
        """Where a file's bytes lie. Extents that adjoin become one."""
        start = self.offset(block)
        entry = ENTRY.read(self._data, start)
        require(entry.tag in _SIZES_AT, "a file entry has a wrong tag")
        at = start + _SIZES_AT[entry.tag]
        skipped, size = array_at(self._data, at, Int32ul, 2, "sizes of its attributes and extents")
        at, form, left = at + 8 + skipped, entry.flags & 7, entry.size
        if form == _INLINE:
            return [(at, min(size, left))]
        require(form in _EXTENT_SIZES, "its extents have an unknown form")
        ranges: list[tuple[int, int]] = []
        end = at + size
        for _ in range(_MOST_EXTENTS):
            if at >= end or not left:
                break
            word, first = array_at(self._data, at, Int32ul, 2, "extent")
            kind, length, at = word >> 30, min(word & 0x3FFFFFFF, left), at + _EXTENT_SIZES[form]
            if kind == _CONTINUED:
                at = self.offset(first) + 24
                end = at + number_at(self._data, at - 4, Int32ul, "size of the extents")
                continue
            require(kind == _RECORDED, "a file has a hole")
            if ranges and sum(ranges[-1]) == self.offset(first):
                ranges[-1] = ranges[-1][0], ranges[-1][1] + length
            else:
                ranges.append((self.offset(first), length))
            left -= length
        return ranges
