"""XDVDFS, the file system of discs for the Xbox and the Xbox 360. Its images are called XISO.

extract-xiso (github.com/XboxDev/extract-xiso) reads and writes it. In a dump of a whole disc it
lies behind a small video partition, where the search finds it.
"""

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.parsing.checks import LONGEST_NAME, Rejected, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, members, named_entry
from carver.problems import Code
from carver.sources.view import View

VOLUME = Layout(
    "XDVDFS volume",
    "magic" / Bytes(20) * "MICROSOFT*XBOX*MEDIA",
    "sector" / Int32ul * "of the root folder",
    "size" / Int32ul * "bytes of the root folder",
)
NODE = Layout(
    "XDVDFS node",
    "left" / Int16ul * "a quarter of the offset of one branch; 0 for none",
    "right" / Int16ul * "likewise for the other",
    "sector" / Int32ul * "where it starts",
    "size" / Int32ul * "bytes",
    "attributes" / Int8ul * "0x10 for a folder",
    "name_size" / Int8ul * "bytes of the name that follows",
)
_SECTOR, _VOLUME_AT, _SECOND_MAGIC_AT = 2048, 0x10000, 0x107EC
_FOLDER, _EMPTY = 0x10, 0xFFFF


@reader(shares_extension=True)
def parse(data: View, context: Context) -> Members:
    volume = VOLUME.read(data, _VOLUME_AT)
    require(data.read(_SECOND_MAGIC_AT, 20) == volume.magic, "its volume descriptor has no end")
    entries, remarks = list[Entry](), []
    waiting, visited = [(b"", volume.sector, volume.size)], set[int]()
    while waiting:
        above, sector, size = waiting.pop()
        cursor, links = Cursor(data.part(sector * _SECTOR, size)), [0] if size else []
        try:
            while links:  # a folder is a binary tree
                link = links.pop()
                if cursor.data.read(4 * link, 2) == b"\xff\xff":
                    continue
                place, node = sector * _SECTOR + 4 * link, cursor.seek(4 * link).read(NODE)
                require(place not in visited, "it leads in a circle")
                visited.add(place)
                limit_entries(len(visited))
                path = above + cursor.take(node.name_size, "name")
                require(len(path) <= LONGEST_NAME, "a path is too long")
                links += [each for each in (node.left, node.right) if each not in (0, _EMPTY)]
                if node.attributes & _FOLDER:
                    waiting.append((path + b"/", node.sector, node.size))
                else:
                    code_page = context.options.code_page
                    entries.append(named_entry(path, node.sector * _SECTOR, node.size, code_page))
        except Rejected as reason:
            require(not context.in_blob or above or entries, str(reason))
            part = f"the disc's folder /{context.text(above)}"
            remarks.append(Code.DAMAGED_PART(part, str(reason), "files may be missing"))
    entries.sort(key=lambda entry: entry.offset)
    # The rest of a disc is random bytes that fill it up.
    return members(
        data, entries, data.size * (not context.in_blob), remarks=remarks, search_gaps=False
    )
