"""Games change a magic or a version number and keep the layout. This tells when that is so."""

from collections.abc import Callable

from carver.errors import DamagedError
from carver.parsing.checks import Damaged, Rejected
from carver.parsing.results import Index, Members, Opaque, Result


def fits_cleanly(result: Result) -> bool:
    """Whether a table parsed so well that it proves its format without any magic."""
    if not isinstance(result, Members | Index):
        return False
    if any(remark.severity == "error" for remark in result.remarks):
        return False
    if any(each.audio.extent == "truncated" or each.audio.warnings for each in result.sounds):
        return False
    entries = result.entries if isinstance(result, Members) else ()
    for entry in entries:
        assert isinstance(result, Members)
        space = entry.holder.data if entry.holder else result.space
        is_inside = not entry.size or entry.offset + entry.size <= space.size
        if not (is_inside and entry.path and entry.path.isprintable()):
            return False
    return bool(result.sounds) or any(entry.size for entry in entries)


def if_it_fits(read: Callable[[], Members], otherwise: Opaque) -> Members | Opaque:
    """Read a file of an unknown version with the layout of the nearest known one."""
    try:
        found = read()
    except (Rejected, Damaged, DamagedError):
        return otherwise
    return found if fits_cleanly(found) else otherwise
