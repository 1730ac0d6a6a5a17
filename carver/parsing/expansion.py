"""The limits that keep a small archive from costing unbounded work."""

from collections.abc import Hashable

from carver.parsing.archive import Archive
from carver.parsing.checks import OverLimit, Rejected
from carver.parsing.context import Context
from carver.parsing.results import Entry
from carver.sources import solid
from carver.sources.streams import Method
from carver.sources.view import View
from carver.text import byte_size

DEEPEST = 8
_RATIO = 1100  # deflate reaches 1,032
_ALWAYS = 16 << 20  # for a file on disk: xz packs a second of silence into next to nothing
_FREE = 4 << 30
_RATIO_PAST_FREE = 100


def allowance(disk_size: float, depth: int) -> float:
    """The bytes that an archive's members may come to."""
    by_size = min(_RATIO * disk_size, _FREE + _RATIO_PAST_FREE * disk_size)
    return by_size if depth else max(by_size, _ALWAYS)


def range_of(entry: Entry) -> Hashable:
    """Equal for two entries of the same bytes."""
    return id(entry.holder), entry.offset, entry.size, entry.packing and entry.packing.size


def refusal(archive: Archive) -> str | None:
    """Why the archive is not opened at all. Entries with the same range count once here."""
    source, entries = archive.source, archive.members.entries
    if source.depth >= DEEPEST and any(entry.path for entry in entries):
        return f"it lies inside {DEEPEST} other archives, which is the limit; unpack the outer ones"
    if source.depth >= 2 * DEEPEST:
        return "it is one shell inside another, over and over"
    # What is expanded already has been counted.
    limit = max(allowance(archive.disk_size, source.depth), source.data.size)
    total = sum(archive.expanded_sizes)
    if total > limit:
        total = sum(dict(zip(map(range_of, entries), archive.expanded_sizes, strict=True)).values())
    if total <= limit:
        return None
    return (
        f"it would expand to {byte_size(total)}, past the limit of"
        f" {byte_size(limit)} for its size; if you trust it, unpack it first"
    )


def expand_whole(stored: View, method: Method, context: Context) -> solid.Measured:
    """Run through a stream that does not state its size, within the limit."""
    source = context.source
    limit = int(allowance(source.disk_size * stored.size / max(source.data.size, 1), source.depth))
    found = solid.measure(stored, method, limit)
    if found.data.size > limit:
        raise OverLimit(f"it expands past the limit of {byte_size(limit)} for its size")
    if found.fault and not found.data.size:
        raise Rejected(found.fault.partition(";")[0])
    return found
