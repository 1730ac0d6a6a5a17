"""An Inno Setup installer: its files lie in compressed chunks, in the program or in slices.

GOG's installers also cut large files into parts. innoextract (constexpr.org/innoextract) reads the
versions up to 6.0. The installer is never run.
"""

import re
import zlib
from collections.abc import Iterator
from itertools import count
from string import ascii_lowercase

from construct import Bytes, Int32ul, Int64ul

from carver.formats.inno.chunks import Chunks
from carver.formats.inno.tables import Location, Named, read_block, read_locations, read_names
from carver.parsing.checks import Damaged, Unlike, limit_entries, require
from carver.parsing.context import Context, Options
from carver.parsing.cursor import Cursor, text_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, Opaque, assembled, unknown_version
from carver.parsing.silent_names import kinds_of_silent
from carver.problems import Code, Remark
from carver.sources.checked import Checked
from carver.sources.compressed import Compressed
from carver.sources.deflate import ZlibInflater
from carver.sources.scattered import chain
from carver.sources.source import Source
from carver.sources.view import Memory, View
from carver.text import counted

OFFSETS = Layout(
    "Inno offsets",
    "magic" / Bytes(12) * "rDlPtS and six more bytes",
    "revision" / Int32ul * "1",
    "program" / Bytes(16) * "the size of all, and the place of the setup program",
    "header_at" / Int32ul * "offset of the header",
    "data_at" / Int32ul * "offset of the chunks; 0 if they are in slices",
    "crc" / Int32ul * "of the fields before",
)
WIDE_OFFSETS = Layout(
    "Inno offsets",
    "magic" / Bytes(12) * "rDlPtS and six more bytes",
    "revision" / Int32ul * "2",
    "program" / Bytes(24) * "the size of all, and the place of the setup program",
    "header_at" / Int64ul * "offset of the header",
    "data_at" / Int64ul * "offset of the chunks; 0 if they are in slices",
    "unused" / Bytes(4) * "ignored",
    "crc" / Int32ul * "of the fields before",
)
_MAGIC = re.compile(rb"rDlPtS\xcd\xe6\xd7\x7b\x0b\x2a[\1\2]\0\0\0")
_VERSION = re.compile(rb"Inno Setup Setup Data \((\d)\.(\d)\.(\d+)")
_LONGEST_PROGRAM = 1 << 23
_ENCRYPTION_HEADER = 53
_LARGE_PROGRAM = 32 << 20  # so large a one may have the game's data in it
_HASHES = {16: "md5", 20: "sha1", 32: "sha256"}
_FIRST_PART = re.compile(r"before_install\w*\('([0-9a-fA-F]{32})', *'((?:[^']|'')*)', *(\d{1,6})\)")
_PART_SIZES = re.compile(r"after_install\w*\('\w*', *\d+, *(\d{1,12})\)")
_OTHER = "unpack it with innoextract, or install the game, and scan the folder"


def _indexes_for(slice: Source, options: Options) -> Iterator[Source]:
    match = re.fullmatch(r"(.+)-\d+[a-z]?", slice.stem)
    if match and (installer := slice.folder.find(f"{match[1]}.exe")):
        yield installer


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members | Opaque:
    if data.read(0, 5) == b"idska":
        if next(_indexes_for(context.source, context.options), None):
            return Opaque("unsupported", 0)  # the installer says what is wrong
        name = re.sub(r"-\d+[a-z]?$", "", context.source.stem)
        return Opaque("unsupported", 0, Code.PART_ELSEWHERE("its table is", f"{name}.exe"))
    if not (found := None if context.offset else _offsets(data)):
        if not context.offset and b"Inno" not in (data.read(0, 4), data.read(48, 4)):
            raise Unlike("it is another program")
        return unknown_version("an Inno Setup installer", _OTHER)
    header_at, data_at = found
    title = text_at(data, header_at, "version", 64)
    if not (match := _VERSION.match(title)):
        if header_at + 64 > data.size:
            raise Damaged("it ends before its header")
        return unknown_version("an Inno Setup installer", _OTHER)
    version = tuple(map(int, match.groups()))
    cursor = Cursor(data, header_at + 64 + (_ENCRYPTION_HEADER if version >= (6, 5) else 0))
    try:
        first, second = read_block(cursor), read_block(cursor)
        locations = read_locations(Memory(second).view(), version)
    except Unlike:
        return unknown_version("an Inno Setup installer", _OTHER)
    is_wide = version >= (6, 3) or b"(u)" in title.lower()
    names = list(read_names(first, version, is_wide, len(locations), context))
    slices = [] if data_at else _slices(context.source, locations)
    chunks = Chunks(data.part(data_at) if data_at else None, slices, locations)
    return _members(data, names, locations, chunks, context)


def _offsets(data: View) -> tuple[int, int] | None:
    for match in _MAGIC.finditer(data.read(0, _LONGEST_PROGRAM)):
        layout = OFFSETS if match[0][12] == 1 else WIDE_OFFSETS
        table = layout.read(data, match.start())
        if zlib.crc32(data.read(match.start(), layout.size - 4)) == table.crc:
            return table.header_at, table.data_at
    return None


def _slices(installer: Source, locations: list[Location]) -> list[tuple[str, Source | None]]:
    """Each slice's name and file. Where a disk has several, letters tell them apart."""
    wanted = max((each.last_slice + 1 for each in locations), default=0)
    require(wanted <= 10_000, "it declares too many slices")
    find, stem = installer.folder.find, installer.stem
    letters = [each for each in ascii_lowercase if find(f"{stem}-1{each}.bin")] or [""]
    names = (f"{stem}-{disk}{letter}.bin" for disk in count(1) for letter in letters)
    return [(name, find(name)) for name, _ in zip(names, range(wanted), strict=False)]


def _files(names: list[Named], count: int) -> Iterator[tuple[str, list[Named], bytes]]:
    """The path and the entries of each file. One that GOG cut into parts has an MD5 too."""
    number, seen = 0, set()
    while number < len(names):
        first = names[number]
        match = _FIRST_PART.match(first.before)
        parts = names[number : number + (max(int(match[3]), 1) if match else 1)]
        number += len(parts)
        path = match[2].replace("''", "'") if match else first.path
        path = re.sub(r"^\{(\w+)\}", r"\1", path.removeprefix("{app}\\"))
        if (path, first.location) not in seen:
            seen.add((path, first.location))
            yield path, parts, bytes.fromhex(match[1]) if match else b""
    for number in sorted(set(range(count)) - {each.location for each in names}):
        yield f"file_{number}", [Named("", number, "", "")], b""


def _members(
    data: View, names: list[Named], locations: list[Location], chunks: Chunks, context: Context
) -> Members:
    limit_entries(len(names))
    entries, locked, programs = [], 0, []
    for path, parts, md5 in _files(names, len(locations)):
        places = [locations[each.location] for each in parts]
        if any(each.is_encrypted for each in places):
            locked += 1
        elif any(each.is_filtered for each in places):
            programs.append(places[0].size)
        elif all(map(chunks.has, places)):
            views = [chunks.file(each) for each in places]
            if md5:
                views = [_inflated(*pair) for pair in zip(views, parts, strict=True)]
            digest = md5 or places[0].hash
            whole = Checked(chain(*views), _HASHES[len(digest)], digest).view()
            offset, size = chunks.share(places[0])
            entries.append(Entry(path, offset, size, assembled(whole)))
    entries.sort(key=lambda entry: entry.offset)  # the order in which the chunks expand
    kinds = kinds_of_silent([each.path for each in entries])
    entries = [each._replace(holds=kind) for each, kind in zip(entries, kinds, strict=True)]
    remarks: list[Remark] = chunks.faults()
    if locked:
        why = "encrypted with the installer's password; give that to innoextract"
        remarks.append(Code.MEMBERS_LEFT_OUT(counted(locked, "member"), why))
    if programs and (not context.options.sounds or max(programs) >= _LARGE_PROGRAM):
        why = "the installer has filtered their code, which carver does not undo"
        remarks.append(Code.MEMBERS_LEFT_OUT(counted(len(programs), "program"), why))
    return Members(
        entries,
        chunks.space,
        data.size,
        remarks,
        game=False,
        search_gaps=False,
        claimed=chunks.files,
    )


def _inflated(stored: View, part: Named) -> View:
    sizes = _PART_SIZES.match(part.after)
    if sizes is None:
        raise Damaged("a part of a file does not state its size")
    return Compressed(stored, int(sizes[1]), ZlibInflater).view()
