"""The limits that keep a small archive from costing unbounded work."""

from carver.parsing.results import Entry, Listing
from carver.sources.source import Source
from carver.text import byte_size

DEEPEST = 8
_RATIO = 1100  # deflate reaches 1,032
_FREE = 4 << 30
_RATIO_PAST_FREE = 100


def allowance(source: Source) -> float:
    """The bytes that an archive's members may come to."""
    return min(_RATIO * source.disk_size, _FREE + _RATIO_PAST_FREE * source.disk_size)


def expanded_size(entry: Entry, listing: Listing) -> int:
    present = min(entry.size, max(listing.space.size - entry.offset, 0))
    if not entry.packing:
        return present
    return entry.packing.size * present // max(entry.size, 1)


def refusal(source: Source, listing: Listing) -> str | None:
    """Why the archive is not opened at all. Entries with the same range count once here."""
    if source.depth >= DEEPEST:
        return f"it lies inside {DEEPEST} other archives, which is the limit; unpack the outer ones"
    total = sum(expanded_size(entry, listing) for entry in listing.entries)
    if total > allowance(source):
        total = sum(
            {entry[1:4]: expanded_size(entry, listing) for entry in listing.entries}.values()
        )
    if total <= allowance(source):
        return None
    return (
        f"it would expand to {byte_size(total)}, past the limit of"
        f" {byte_size(allowance(source))} for its size; if you trust it, unpack it first"
    )
