"""An archive that the user's 7-Zip opens, as members like those of any other."""

import re
from collections.abc import Sequence
from functools import partial

from carver.errors import DamagedError, HelperError
from carver.helpers import SEVEN_ZIP
from carver.parsing.checks import Damaged, limit_entries
from carver.parsing.context import Context
from carver.parsing.results import (
    Entry,
    Members,
    Opaque,
    Packing,
    decoded_name,
    locked_members,
    needs_key,
)
from carver.parsing.silent_names import kinds_of_silent
from carver.problems import Code, Remark
from carver.sources.checked import Checked
from carver.sources.seven_zip import Listing, Opener, Piped, Record, Wanted
from carver.sources.solid import Solid
from carver.sources.source import Source
from carver.sources.view import View
from carver.workers.guard import entering_native_code

_MISSING_VOLUME = re.compile(r"Missing volume : (.+)")
_FAULT = re.compile(r"Unexpected end of archive|Headers Error")
_LARGEST_MEMBER = 1 << 50


def needs_seven_zip() -> Remark:
    return Code.NEEDS_7ZIP("1 file", SEVEN_ZIP.advice)


def open_archive(
    whole: View, context: Context, span: int, volumes: Sequence[Source] = ()
) -> Members | Opaque:
    """`whole` is the file that 7-Zip is given, and `volumes` are those that follow it."""
    program = context.options.seven_zip
    if program is None:
        # It takes no bytes, since what is stored plainly in it can still be found.
        return Opaque("unsupported", 0, needs_seven_zip())
    entering_native_code()
    files = ((context.source.name, whole), *((each.name, each.data) for each in volumes))
    try:
        opener, listing = _listed(Opener(program.path, files, None), context)
        if _is_locked(listing):
            locked = needs_key(span, "the archive is", context).reason
            assert locked
            return Members([], whole, span, [locked], search_gaps=False, claimed=volumes)
        return _members(opener, listing, context, span, volumes)
    except HelperError as error:
        return Opaque("unsupported", 0, Code.HELPER_FAILED(SEVEN_ZIP.title, str(error)))


def _is_locked(listing: Listing) -> bool:
    return listing.failed and not listing.records and "Wrong password" in listing.messages


def _listed(opener: Opener, context: Context) -> tuple[Opener, Listing]:
    """With the first of the user's keys that fits, if the archive needs one."""
    listing = opener.listing()
    locked = next((each for each in listing.records if _is_encrypted(each)), None)
    for key in context.options.keys if locked or _is_locked(listing) else ():
        keyed = opener._replace(password=key)
        if locked and keyed.accepts_password(locked[b"Path"]):
            return keyed, listing
        if not locked and (opened := keyed.listing()).records:
            return keyed, opened
    return opener, listing


def _is_encrypted(record: Record) -> bool:
    return record.get(b"Encrypted") == b"+" and bool(_size(record))


def _size(record: Record) -> int:
    size = record.get(b"Size", b"")
    return min(int(size), _LARGEST_MEMBER) if size.isdigit() else 0


def _is_folder(record: Record) -> bool:
    return record.get(b"Folder") == b"+" or record.get(b"Attributes", b"").startswith(b"D")


def _is_link(record: Record) -> bool:
    return bool(record.get(b"Symbolic Link")) or b" lrw" in record.get(b"Attributes", b"")


def _members(
    opener: Opener, listing: Listing, context: Context, span: int, volumes: Sequence[Source]
) -> Members:
    limit_entries(len(listing.records))
    remarks = _faults(listing)
    records = [each for each in listing.records if not _is_folder(each)]
    locked = [] if opener.password else [each for each in records if _is_encrypted(each)]
    if locked:
        remarks.append(locked_members(len(locked), context))
    wanted = [
        Wanted(each[b"Path"], _size(each), _crc(each))
        for each in records
        if not (_is_link(each) or (locked and _is_encrypted(each)))
        and b"+" not in (each.get(b"Split Before"), each.get(b"Split After"))
    ]
    method = Piped(opener, tuple(wanted), len(wanted) == len(records))
    space = Solid(opener.files[0][1], sum(each.size for each in wanted), method).view()
    names = [decoded_name(each.name, context.options.code_page) for each in wanted]
    kinds = kinds_of_silent([name for name, _ in names])
    entries, offset = [], 0
    for (name, warnings), (_, size, crc), kind in zip(names, wanted, kinds, strict=True):
        packing = None if crc is None else Packing(size, partial(_checked, crc))
        entries.append(Entry(name, offset, size, packing, warnings, holds=kind))
        offset += size
    if not all(kinds):
        try:
            space.read(0, 1)  # shows at once whether this 7-Zip has the method
        except DamagedError as error:
            raise Damaged(error.args[0]) from error
    return Members(entries, space, span, remarks, game=False, search_gaps=False, claimed=volumes)


def _faults(listing: Listing) -> list[Remark]:
    if missing := _MISSING_VOLUME.search(listing.messages):
        return [Code.FILE_MISSING(missing[1].strip())]
    if not listing.failed:
        return []
    fault = _FAULT.search(listing.messages)
    reason = f"7-Zip says: {fault[0]}" if fault else "7-Zip does not open it"
    if not listing.records:
        raise Damaged(reason)
    return [Code.DAMAGED_PART("the archive", reason, "members may be missing")]


def _crc(record: Record) -> int | None:
    """Under a password, RAR 5 gives another number in its place."""
    text = record.get(b"CRC", b"")
    is_disguised = _is_encrypted(record) and b"Checksum" in record
    return int(text, 16) if re.fullmatch(rb"[0-9A-F]{8}", text) and not is_disguised else None


def _checked(crc: int, stored: View) -> View:
    return Checked(stored, "crc32", crc.to_bytes(4)).view()
