"""What Unreal's containers share: their strings, and their methods of compression."""

import re
from collections.abc import Iterable

from construct import Int32sl

from carver import extras
from carver.parsing.checks import LONGEST_NAME, require
from carver.parsing.cursor import Cursor
from carver.parsing.results import Entry
from carver.problems import Code, Remark
from carver.sources import blocks
from carver.text import counted, split_extension

METHODS = {
    "zlib": blocks.zlib,
    "gzip": blocks.zlib,
    "zstd": blocks.zstd,
    "lz4": blocks.lz4,
    "oodle": blocks.oodle,
}


def read_text(cursor: Cursor, name: str, encoding: str = "latin-1") -> str:
    """A negative length counts UTF-16 units."""
    length = cursor.number(Int32sl, f"{name} length")
    require(abs(length) <= LONGEST_NAME, f"a name is over {LONGEST_NAME:,} bytes long")
    raw = cursor.take(length if length >= 0 else -2 * length, name)
    return raw.decode(encoding if length >= 0 else "utf-16-le", "replace").rstrip("\0")


def read_mount_point(cursor: Cursor) -> str:
    return re.sub(r"^(\.\./|/)+", "", read_text(cursor, "mount point"))


def can_expand(method: str) -> bool:
    name = method.lower()
    return name in METHODS and (name != "oodle" or extras.OODLE.is_installed)


def needs_oodle() -> Remark:
    return Code.NEEDS_OODLE("1 file", extras.OODLE.advice)


def cannot_expand(method: str, count: int) -> Remark:
    if method.lower() == "oodle":
        return needs_oodle()
    why = f"compressed with {method}, which carver cannot expand; try FModel"
    return Code.MEMBERS_LEFT_OUT(counted(count, "member"), why)


def without_halves(entries: list[Entry], left_out: Iterable[str]) -> list[Entry]:
    """An asset lies in several members. Where one is left out, the others give no stump."""
    stems = {split_extension(path)[0] for path in left_out if path.endswith(_PARTS)}
    if not stems:
        return entries
    return [
        each._replace(holds="other") if split_extension(each.path)[0] in stems else each
        for each in entries
    ]


_PARTS = (".uasset", ".uexp", ".ubulk")
