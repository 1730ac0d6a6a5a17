"""7z, RAR and CAB. carver reads their first header and finds their volumes; 7-Zip does the rest.

Mods come in the first two, and old installers in the last. 7-Zip (7-zip.org) describes its own
format in DOC/7zFormat.txt, and RARLAB describes RAR 5 in its technote.
"""

import re
import zlib
from collections.abc import Iterator
from itertools import count, takewhile

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.errors import HelperError
from carver.helpers import SEVEN_ZIP
from carver.parsing.checks import Damaged, Unlike, require
from carver.parsing.context import Context, Options
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, Opaque, unsupported
from carver.parsing.seven_zip import open_archive
from carver.problems import Code
from carver.sources.seven_zip import reads_rar
from carver.sources.source import Source
from carver.sources.view import View
from carver.workers.guard import entering_native_code

SEVEN_Z = Layout(
    "7z header",
    "magic" / Bytes(8) * "7z, four more bytes and a version",
    "crc" / Int32ul * "of the next three fields",
    "table_at" / Int64ul * "counted from the end of this header",
    "table_size" / Int64ul * "bytes",
    "table_crc" / Int32ul * "ignored",
)
RAR_4 = Layout(
    "RAR header",
    "magic" / Bytes(7) * "Rar!, 1A, 7 and 0",
    "crc" / Int16ul * "of the rest of this header",
    "type" / Int8ul * "0x73",
    "flags" / Int16ul * "1 a volume, 0x10 numbered by part, 0x100 the first volume",
)
RAR_5 = Layout(
    "RAR 5 header",
    "magic" / Bytes(8) * "Rar!, 1A, 7, 1 and 0",
    "crc" / Int32ul * "of the rest of this header",
    "size" / Int8ul * "bytes that follow",
    "type" / Int8ul * "1, or 4 if the headers are encrypted",
)
CAB = Layout(
    "CAB header",
    "magic" / Bytes(8) * "MSCF, and four zeros",
    "size" / Int32ul * "of this cabinet",
    "offsets" / Bytes(14) * "of its files, and its version",
    "counts" / Bytes(4) * "of its folders and files",
    "flags" / Int16ul * "1 another comes before it, 2 another follows, 4 has reserved bytes",
    "set" / Bytes(4) * "its set, and its number there",
)
_NUMBERED = re.compile(r"(.*?)(\d{1,6})(\.(?:rar|exe|bin|cab)|)", re.IGNORECASE | re.DOTALL)
_OLD_STYLE = re.compile(r"\.[r-z]\d\d")
_LONGEST_STUB, _LONGEST_SIGNATURE = 1 << 22, 1 << 16
_FOLLOWS, _IS_FOLLOWED, _HAS_RESERVE = 1, 2, 4


def _numbered(name: str, number: int) -> str:
    """The name of another volume of the same set."""
    if not (match := _NUMBERED.fullmatch(name)):
        return ""
    ending = ".rar" if match[3].lower() == ".exe" else match[3]
    return f"{match[1]}{number:0{len(match[2])}}{ending}"


def _present(source: Source, names: Iterator[str]) -> list[Source]:
    found = takewhile(bool, map(source.folder.find, names))
    return [each for each in found if each]


def _later_parts(first: Source) -> list[Source]:
    return _present(first, (_numbered(first.name, number) for number in count(2)))


def _first_volumes(part: Source, options: Options) -> Iterator[Source]:
    if part.extension == ".bin" and part.data.head(4) != b"Rar!":
        return
    first = _numbered(part.name, 1)
    names = [first, first.removesuffix(".rar") + ".exe"]
    if _OLD_STYLE.fullmatch(part.extension):
        names = [f"{part.stem}.rar", f"{part.stem}.exe"]
    yield from filter(None, map(part.folder.find, names))


def _is_in_program(context: Context) -> bool:
    return context.source.data.read(0, 4).startswith((b"MZ", b"\x7fELF"))


def _given(data: View, size: int, context: Context) -> View:
    """7-Zip finds the archive in a self-extractor by itself, which spares a copy."""
    is_last = data.size - size <= _LONGEST_SIGNATURE
    if 0 < context.offset < _LONGEST_STUB and is_last and _is_in_program(context):
        return context.source.data
    return data.part(0, size) if context.offset else data


@reader(indexes_for=_first_volumes)
def seven_z(data: View, context: Context) -> Members | Opaque:
    header, source = SEVEN_Z.read(data), context.source
    is_intact = zlib.crc32(data.read(12, 20)) == header.crc
    size = SEVEN_Z.size + header.table_at + header.table_size
    require((is_intact and size <= data.size) or not context.in_blob, "it is no whole archive")
    volumes = _later_parts(source) if source.extension == ".001" and not context.offset else []
    present = data.size + sum(each.data.size for each in volumes)
    if is_intact and size > present and source.extension == ".001":
        missing = Code.FILE_MISSING(_numbered(source.name, len(volumes) + 2))
        if not volumes or volumes[-1].data.size == data.size:
            return Members([], data, data.size, [missing], search_gaps=False, claimed=volumes)
    span = min(size, data.size) if is_intact else data.size
    return open_archive(_given(data, span, context), context, span, volumes)


@reader(indexes_for=_first_volumes)
def rar(data: View, context: Context) -> Members | Opaque:
    # Nothing says where a RAR ends, so only a self-extractor's can be told from what is around it.
    require(not context.in_blob or _is_in_program(context), "it lies among other data")
    is_volume, is_later = _rar_volume(data, context)
    source, program = context.source, context.options.seven_zip
    entering_native_code()
    try:
        if program and not reads_rar(program):
            advice = "this build of 7-Zip has no RAR decoder, so get the one of 7-zip.org"
            return unsupported(0, "a RAR archive", advice)
    except HelperError as error:
        return Opaque("unsupported", 0, Code.HELPER_FAILED(SEVEN_ZIP.title, str(error)))
    if is_volume and _OLD_STYLE.fullmatch(source.extension):
        return _later_volume(data, source, f"{source.stem}.rar", context)
    volumes = _old_style_parts(source) if is_volume else []
    if is_volume and _numbered(source.name, 1).lower() == _as_rar(source.name):
        volumes = volumes or _later_parts(source)
    elif is_later or (is_volume and re.search(r"\.part\d+\.rar$", source.name.lower())):
        return _later_volume(data, source, _numbered(source.name, 1) or "its first volume", context)
    return open_archive(_given(data, data.size, context), context, data.size, volumes)


def _as_rar(name: str) -> str:
    return re.sub(r"\.exe$", ".rar", name.lower())


def _old_style_parts(first: Source) -> list[Source]:
    endings = (f"{letter}{number:02}" for letter in "rstuvwxyz" for number in range(100))
    return _present(first, (f"{first.stem}.{ending}" for ending in endings))


def _later_volume(data: View, source: Source, first: str, context: Context) -> Opaque:
    """The first volume lists the members, and has reported any gap before this one."""
    if context.options.seven_zip is None:
        return Opaque("unsupported", 0)
    has_first = next(_first_volumes(source, context.options), None)
    return Opaque("incomplete", data.size, None if has_first else Code.FILE_MISSING(first))


def _rar_volume(data: View, context: Context) -> tuple[bool, bool]:
    """Whether it may be one of several volumes, and whether it says that it is not the first."""
    if data.read(6, 1) != b"\1":
        header = RAR_4.read(data)
        if header.type != 0x73 and context.in_blob:
            raise Unlike("no main header follows the magic")
        return bool(header.flags & 1), header.flags & 0x111 == 0x11
    header = RAR_5.read(data)
    if zlib.crc32(data.read(12, header.size + 1)) != header.crc and context.in_blob:
        raise Unlike("no main header follows the magic")
    if header.type != 1:  # only its name can tell
        return bool(re.search(r"\.part\d+\.", context.source.name.lower())), False
    cursor = Cursor(data, RAR_5.size)
    if cursor.number(Int8ul, "header flags") & 1:
        cursor.skip(1, "size of the extra fields")
    flags = cursor.number(Int8ul, "archive flags")
    return bool(flags & 1), bool(flags & 2)


@reader()
def cab(data: View, context: Context) -> Members | Opaque:
    header = CAB.read(data)
    if context.in_blob:  # a database such as MSI scatters the cabinet that it holds
        require(_is_in_program(context) and header.size <= data.size, "it lies among other data")
    span, (before, after) = min(header.size or data.size, data.size), _cab_neighbours(data)
    folder = context.source.folder
    if before and context.options.seven_zip:
        missing = None if folder.find(before) else Code.FILE_MISSING(before)
        return Opaque("incomplete", span, missing)  # the first cabinet lists the members
    volumes: list[Source] = []
    while after and len(volumes) < 1000 and (following := folder.find(after)):
        volumes.append(following)
        after = _cab_neighbours(following.data)[1]
    found = open_archive(data.part(0, span) if context.offset else data, context, span, volumes)
    if after and isinstance(found, Members):
        return found._replace(remarks=[Code.FILE_MISSING(after)])
    if header.size > data.size and isinstance(found, Members) and not found.remarks:
        raise Damaged("it ends early")
    return found


def _cab_neighbours(data: View) -> tuple[str, str]:
    """The names of the cabinets before and after it in its set."""
    cursor = Cursor(data)
    flags, names = cursor.read(CAB).flags, ["", ""]
    if flags & _HAS_RESERVE:
        cursor.skip(cursor.number(Int16ul, "reserved size") + 2, "reserved bytes")
    for place, flag in enumerate((_FOLLOWS, _IS_FOLLOWED)):
        if flags & flag:
            names[place] = cursor.terminated("cabinet").decode("latin-1")
            cursor.terminated("disk")
    return names[0], names[1]
