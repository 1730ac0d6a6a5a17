"""A CD's data track with its raw sectors: 2,352 bytes, 2,336 without sync, 2,448 with subcode.

BIN/CUE images of PC and PlayStation games are made so. The standard ECMA-130 defines the sectors.
"""

from construct import Bytes, Int8ul

from carver.formats.discs import iso9660
from carver.parsing.cd_sectors import DATA_SIZE, MODE_2_SIZE, RAW_SIZE, SYNC, is_xa_audio
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, assembled
from carver.problems import Code
from carver.sources.scattered import Sectors
from carver.sources.view import View

_DATA_START = {1: 16, 2: 24}
_STRIDES = (RAW_SIZE, 2448)
_LEAD_IN = 150  # sectors before the first that a file system counts

SECTOR = Layout(
    "CD sector",
    "sync" / Bytes(12) * "00, ten FF, 00",
    "address" / Bytes(3) * "minute, second and frame",
    "mode" / Int8ul * "1 or 2",
)


@reader()
def parse(data: View, context: Context) -> Members:
    stride = next((each for each in _STRIDES if _has_sync(data, each, (1, 17))), None)
    if stride is None:
        has_volume = all(data.read(n * MODE_2_SIZE + 9, 5) == b"CD001" for n in (16, 17))
        require(has_volume, "its sectors are not 2,336, 2,352 or 2,448 bytes long")
        subheader = data.read(16 * MODE_2_SIZE, 8)
        require(subheader[:4] == subheader[4:], "its sectors have no subheader")
        return _track(data, MODE_2_SIZE, 8, 0, 0, context)
    # The first sixteen sectors may be blank, in mode 0.
    number = 16 if _has_sync(data, stride, (16,)) else 0
    sector = SECTOR.read(data, number * stride)
    require(sector.mode in _DATA_START, f"its sectors are in mode {sector.mode}")
    track = data.part(0, _data_sectors(data, stride) * stride)
    address = _address(sector.address) - number
    return _track(
        track, stride, _DATA_START[sector.mode], address, _volume_at(track, stride), context
    )


def _address(raw: bytes) -> int:
    minutes, seconds, frames = (10 * (byte >> 4) + (byte & 15) for byte in raw)
    return (minutes * 60 + seconds) * 75 + frames - _LEAD_IN


def _volume_at(track: View, stride: int) -> int:
    """The sector at which the file system starts. A track may begin with its gap."""
    for first in (0, 150, 75, 225):
        if b"\1CD001" in track.read((first + 16) * stride + 16, 14):
            return first
    return 0


def _track(
    raw: View, stride: int, skip: int, address: int, first: int, context: Context
) -> Members:
    """`address` is the place on the disc of the first sector, and `first` that of the volume."""
    span, raw = raw.size, raw.part(first * stride)
    space = Sectors(raw, stride, skip, DATA_SIZE).view()
    if space.read(16 * DATA_SIZE + 1, 5) != b"CD001":
        return Members([], space, span)
    try:
        volume = iso9660.read_volume(space, context, address + first)
    except Rejected as reason:
        remark = Code.DAMAGED_PART("its file system", str(reason), "sounds have no names")
        return Members([], space, span, [remark])
    if skip != _DATA_START[1]:
        sectors = Sectors(raw, stride, 0, RAW_SIZE).view() if stride > RAW_SIZE else raw
        size = min(stride, RAW_SIZE)
        volume = volume._replace(entries=[_whole_if_xa(e, sectors, size) for e in volume.entries])
    return volume._replace(space=space, span=span)


def _whole_if_xa(entry: Entry, sectors: View, size: int) -> Entry:
    """XA audio fills more of a sector than its 2,048 data bytes, so such a file is read raw."""
    whole = sectors.part(entry.offset // DATA_SIZE * size, -(-entry.size // DATA_SIZE) * size)
    start = whole.read(0, 64 * size)
    subheaders = range(size - MODE_2_SIZE, len(start) - 3, size)
    if not any(is_xa_audio(start[at : at + 4]) for at in subheaders):
        return entry
    return entry._replace(packing=assembled(whole))


def _has_sync(data: View, stride: int, sectors: tuple[int, ...]) -> bool:
    return any(data.read(sector * stride, len(SYNC)) == SYNC for sector in sectors)


def _data_sectors(data: View, stride: int) -> int:
    """Where the data track ends and the audio tracks, which have no sync, begin."""

    def continues(number: int) -> bool:
        # A few sectors, so that one scratch does not end the track. A later session's
        # addresses jump, which tells it from this one.
        for step in (0, 1, 17):
            raw = data.read((number + step) * stride, 16)
            if len(raw) == 16 and raw.startswith(SYNC):
                return abs(_address(raw[12:15]) - number - step - origin) < 5000 or not is_numbered
        return False

    probe = 16 if _has_sync(data, stride, (16,)) else 0
    origin, second = (_address(data.read(n * stride + 12, 3).ljust(3)) for n in (probe, probe + 1))
    is_numbered, origin = second == origin + 1, origin - probe
    low, high, count = probe, probe + 1, -(-data.size // stride)
    while high < count and continues(high):
        low, high = high, min(high + min(high, 1024), count)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if continues(middle) else (low, middle)
    return high
