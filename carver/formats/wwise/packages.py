"""Wwise's banks (.bnk) and packages (.pck), whose members have only numbers."""

from construct import Bytes, Int32ul

from carver.parsing.checks import Rejected, require, require_count
from carver.parsing.chunks import CHUNK
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout, number_at, numbers_at
from carver.parsing.results import Entry, Label, Members, members, stem_key
from carver.sources.view import View

MEDIA = Layout(
    "DIDX entry",
    "id" / Int32ul * "the sound's number",
    "offset" / Int32ul * "in the DATA chunk",
    "size" / Int32ul * "bytes",
)
PACKAGE = Layout(
    "AKPK header",
    "magic" / Bytes(4) * "AKPK",
    "size" / Int32ul * "bytes of the header after this field",
    "version" / Int32ul * "1",
    "languages_size" / Int32ul * "bytes of the language table",
    "banks_size" / Int32ul * "bytes of the bank table",
    "streams_size" / Int32ul * "bytes of the stream table",
)
_TAGS = (b"BKHD", b"DIDX", b"DATA", b"HIRC", b"STID", b"STMG", b"ENVS", b"FXPR", b"PLAT", b"INIT")
_STUB = Label(
    reach=None,
    if_unused="only the start of {} streamed sound(s) is here, and the whole was not found;"
    " scan the folder with the .wem or .pck files too",
)


def bank(data: View, context: Context) -> Members:
    layout = CHUNK.ordered(number_at(data, 4) > number_at(data, 4, ">I"))
    places: dict[bytes, tuple[int, int]] = {}
    position = 0
    while data.read(position, 4) in _TAGS and position + CHUNK.size <= data.size:
        chunk = layout.read(data, position)
        if chunk.id in places:
            break  # the next bank
        places[chunk.id] = position + CHUNK.size, chunk.size
        position += CHUNK.size + chunk.size
    require(8 <= places.get(b"BKHD", (0, 0))[1] < 1 << 16, "its header has an impossible size")
    require(position <= data.size or not context.offset_of(data), "it runs past the end")
    table = data.part(*places.get(b"DIDX", (0, 0)))
    require_count(count := table.size // MEDIA.size, MEDIA.size, table.size)
    require(not count or b"DATA" in places, "it lists sounds, but has no DATA chunk")
    cursor, entries = Cursor(table), []
    for _ in range(count):
        media = cursor.read(MEDIA.ordered(layout is not CHUNK))
        entries.append(_media(data, str(media.id), places[b"DATA"][0] + media.offset, media.size))
    return _with_stubs(data, entries, position)


def package(data: View, context: Context) -> Members:
    is_big = number_at(data, 8) != 1
    header, order = PACKAGE.ordered(is_big).read(data), ">" if is_big else "<"
    sizes = [header.languages_size, header.banks_size, header.streams_size]
    position = PACKAGE.size
    if sum(sizes) + 16 != header.size:
        sizes, position = [*sizes, number_at(data, position, f"{order}I")], position + 4
    require(position + sum(sizes) <= min(header.size + 8, data.size), "its tables do not fit")
    languages = _languages(data.part(position, sizes[0]), order)
    entries = []
    for number, size in enumerate(sizes[1:]):
        table = data.part(position := position + sizes[number], size)
        count = number_at(table, 0, f"{order}I") if size else 0
        require_count(count, 20, max(size - 4, 0))
        is_wide = size - 4 >= 24 * count
        codes = order + ("5I" if not is_wide else "Q4I" if number == 2 else "IIQII")
        cursor = Cursor(table, 4)
        for _ in range(count):
            id, block_size, length, block, code = cursor.numbers(codes)
            language, offset = languages.get(code, str(code or "")), block * (block_size or 1)
            path = f"{language}/{id}" if language else str(id)
            entry = (
                _media(data, path, offset, length)
                if number
                else Entry(f"{path}.bnk", offset, length)
            )
            entries.append(entry._replace(tags={"language": language}) if language else entry)
    return _with_stubs(data, entries, header.size + 8)


def _languages(table: View, order: str) -> dict[int, str]:
    count = number_at(table, 0, f"{order}I") if table.size else 0
    require(count <= 1024, f"it declares {count:,} languages")
    found = {}
    for number in range(count):
        offset, code = numbers_at(table, 4 + 8 * number, f"{order}II")
        raw = table.read(offset, 128)
        encoding = "utf-8" if 0 not in raw[:2] else "utf-16-le" if raw[0] else "utf-16-be"
        name = raw.decode(encoding, "replace").partition("\0")[0].replace("/", "_")
        found[code] = "" if name.lower() == "sfx" else name
    return found


def _media(data: View, stem: str, offset: int, size: int) -> Entry:
    member = data.part(offset, size)
    head = member.read(0, 8)
    if head and not head.startswith((b"RIFF", b"RIFX")):  # MIDI, or a plug-in's data
        return Entry(f"{stem}.bin", offset, size, holds="other")
    order = "big" if head.startswith(b"RIFX") else "little"
    is_short = member.size == size and int.from_bytes(head[4:], order) + 8 > size  # type: ignore[arg-type]
    return Entry(f"{stem}.wem", offset, size, is_stub=is_short and _is_cut(member, order == "big"))


def _is_cut(member: View, is_big_endian: bool) -> bool:
    """Console files misstate the RIFF size, so only that of the data tells."""
    position = 12
    try:
        while (chunk := CHUNK.ordered(is_big_endian).read(member, position)).id != b"data":
            position += CHUNK.size + chunk.size
    except Rejected:
        return True
    return bool(position + CHUNK.size + chunk.size > member.size)


def _with_stubs(data: View, entries: list[Entry], end: int) -> Members:
    stems = (entry.path.rpartition("/")[2].partition(".")[0] for entry in entries if entry.is_stub)
    labels = {stem_key(stem): _STUB for stem in stems}
    return members(data, entries, end, labels=labels, search_gaps=False)
