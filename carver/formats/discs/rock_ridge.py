"""The extensions that follow an ISO 9660 name: long names, moved folders, and CD-XA's flags."""

from collections.abc import Iterator
from typing import NamedTuple

from carver.parsing.cd_sectors import DATA_SIZE
from carver.sources.view import View

_MOST_AREAS = 16
_CD_AUDIO = 0x4000


class Extensions(NamedTuple):
    name: bytes = b""
    moved_to: int | None = None  # a folder too deep for ISO 9660 lies at this sector
    is_moved: bool = False  # and this is its entry where it was put instead
    is_link: bool = False
    is_cd_audio: bool = False  # a PlayStation's entry for an audio track


def read(raw: bytes, volume: View, base: int) -> Extensions:
    """`base` is the number of the volume's first sector."""
    found = Extensions()
    if raw[6:8] == b"XA":
        found = Extensions(is_cd_audio=bool(int.from_bytes(raw[4:6], "big") & _CD_AUDIO))
        raw = raw[14:]
    for tag, body in _entries(raw, volume, base):
        if tag == b"NM":
            found = found._replace(name=found.name + body[1:])
        elif tag == b"CL":
            found = found._replace(moved_to=int.from_bytes(body[:4], "little"))
        elif tag == b"RE":
            found = found._replace(is_moved=True)
        elif tag == b"SL":
            found = found._replace(is_link=True)
    return found


def _entries(raw: bytes, volume: View, base: int) -> Iterator[tuple[bytes, bytes]]:
    for _ in range(_MOST_AREAS):
        more = b""
        while len(raw) >= 4 and raw[2] >= 4:
            tag, body, raw = raw[:2], raw[4 : raw[2]], raw[raw[2] :]
            if tag == b"CE":
                sector, at, size = (int.from_bytes(body[n : n + 4], "little") for n in (0, 8, 16))
                more = volume.read((sector - base) * DATA_SIZE + at, min(size, DATA_SIZE))
            yield tag, body
        if not (raw := more):
            return
