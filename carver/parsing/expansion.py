"""The limits that keep a small archive from costing unbounded work."""

from carver.parsing.archive import Archive
from carver.parsing.checks import OverLimit, Rejected
from carver.parsing.context import Context
from carver.problems import Code
from carver.sources import solid
from carver.sources.source import Budget
from carver.sources.streams import Method
from carver.sources.view import View
from carver.text import byte_size

DEEPEST = 8
_RATIO = 1100  # deflate reaches 1,032
_SMALL = 16 << 20  # xz packs a second of silence into next to nothing, so this much is excused
_FREE = 4 << 30
_RATIO_PAST_FREE = 100


def _by_ratio(disk_size: float) -> float:
    return min(_RATIO * disk_size, _FREE + _RATIO_PAST_FREE * disk_size)


def _left(budget: Budget) -> float:
    return max(max(_by_ratio(budget.disk_size), _SMALL) - budget.spent, 0)


def allowance(disk_size: float, budget: Budget) -> float:
    """What so many bytes on disk may expand to.

    Past the usual ratio, a small expansion is allowed while the budget of the whole file lasts.
    """
    return max(_by_ratio(disk_size), min(_SMALL, _left(budget)))


def admit(archive: Archive) -> str | None:
    """Charge an archive to its file's budget, or say why it is not opened."""
    source = archive.source
    if source.depth >= DEEPEST and any(archive.table.paths):
        return f"it lies inside {DEEPEST} other archives, which is the limit; unpack the outer ones"
    if source.depth >= 2 * DEEPEST:
        return "it is one shell inside another, over and over"
    # What is expanded already has been counted.
    limit = max(allowance(archive.disk_size, source.budget), source.data.size)
    total = sum(archive.expanded_sizes)
    if total > limit:  # members with the same range count once
        sizes = enumerate(archive.expanded_sizes)
        total = sum({archive.range_of(number): size for number, size in sizes}.values())
    if total > limit:
        return (
            f"it would expand to {byte_size(total)}, past the limit of"
            f" {byte_size(limit)} for its size; if you trust it, unpack it first"
        )
    source.budget.disk_size += archive.disk_size - source.disk_size  # its parts in other files
    source.budget.spent += max(total - archive.members.span, 0)
    return None


def expand_whole(stored: View, method: Method, context: Context) -> solid.Measured:
    """Run through a stream that does not state its size, within the limit."""
    source, budget = context.source, context.source.budget
    share = source.disk_size / max(source.data.size, 1)
    limit = allowance(stored.size * share, budget)
    if context.in_blob:  # the stream may be far shorter than the rest of the blob
        limit = min(limit, _left(budget))
    found = solid.measure(stored, method, int(limit))
    if found.consumed is not None:
        limit = allowance(found.consumed * share, budget)
    if found.data.size > limit or (found.consumed is None and not found.fault):
        budget.spent += found.data.size
        raise OverLimit(f"it expands past the limit of {byte_size(limit)} for its size")
    if found.fault and not found.data.size:
        reason = str(found.fault.arguments[0])
        if found.fault.code is Code.NOT_OPENED:
            raise OverLimit(reason)
        raise Rejected(f"it does not expand ({reason})")
    return found
