"""A CD image of raw 2,352-byte sectors, in Mode 1 or Mode 2 Form 1."""

from construct import Bytes, Int8ul

from carver.containers import iso9660
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Listing, Remark
from carver.sources.scattered import Sectors
from carver.sources.view import View

_SYNC = b"\0" + b"\xff" * 10 + b"\0"
_DATA_START = {1: 16, 2: 24}

SECTOR = Layout(
    "CD sector",
    "sync" / Bytes(12) * "00, ten FF, 00",
    "address" / Bytes(3) * "minute, second and frame",
    "mode" / Int8ul * "1 or 2",
)


def parse(data: View, context: Context) -> Listing:
    # The first sixteen sectors may be blank, in mode 0.
    mode = SECTOR.read(data, 16 * Sectors.RAW_SIZE if _has_sync(data, 16) else 0).mode
    require(mode in _DATA_START, f"its sectors are in mode {mode}")
    require(_has_sync(data, 1), "its sectors are not 2,352 bytes long")
    span = min(_data_sectors(data) * Sectors.RAW_SIZE, data.size)
    space = Sectors(data.part(0, span), _DATA_START[mode]).view()
    if space.read(16 * iso9660.SECTOR + 1, 5) != b"CD001":
        return Listing([], space, span)
    try:
        return iso9660.parse(space, context)._replace(span=span)
    except Rejected as reason:
        message = f"its file system is damaged ({reason}), so sounds have no names"
        return Listing([], space, span, remarks=[Remark("error", message)])


def _has_sync(data: View, sector: int) -> bool:
    return data.read(sector * Sectors.RAW_SIZE, len(_SYNC)) == _SYNC


def _data_sectors(data: View) -> int:
    """Where the data track ends and the audio tracks, which have no sync, begin."""
    low, high = 1, -(-data.size // Sectors.RAW_SIZE)
    while high - low > 1:
        middle = (low + high) // 2
        # A few sectors, so that one scratch does not end the track.
        if any(_has_sync(data, middle + step) for step in (0, 1, 17, 150)):
            low = middle
        else:
            high = middle
    return high
