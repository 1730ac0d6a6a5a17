"""Calls parsers, and decides which of their refusals the user hears of."""

from typing import NamedTuple

from carver.errors import ReadError, cause
from carver.parsing.checks import Damaged, Empty, OverLimit, Rejected
from carver.parsing.context import Context, Options
from carver.parsing.results import Remark, Result
from carver.scanner.signatures import Candidate, Signature
from carver.sources.source import Source


class Accepted(NamedTuple):
    signature: Signature
    offset: int
    result: Result
    bounded: bool = False


def attempt(
    signature: Signature, source: Source, options: Options, start: int, end: int
) -> Accepted | Remark | None:
    """Parse a hit inside a source. None means that it is not this format."""
    try:
        result = signature.parse(source.data.part(start, end - start), Context(source, options))
    except Rejected:
        return None
    except Exception as error:
        return _failure(signature, error)
    return Accepted(signature, start, result)


def attempt_start(
    candidate: Candidate, source: Source, options: Options, is_named: bool
) -> Accepted | Remark | None:
    """Parse the start of a source. `is_named` says that its extension fits the signature."""
    signature = candidate.signature
    if not (candidate.fits_guard or is_named):
        return None
    bounded = is_named or source.in_game_archive
    try:
        result = signature.parse(source.data, Context(source, options, bounded))
    except Empty as reason:
        return Remark("notice", f"an empty {signature.id} file: {reason}") if is_named else None
    except Rejected as reason:
        is_table = signature.kind in ("archive", "index") and candidate.fits_guard
        if candidate.has_magic and (is_named or is_table):
            return _failure(signature, Damaged(str(reason)))
        return None
    except Exception as error:
        return _failure(signature, error)
    return Accepted(signature, 0, result, bounded) if candidate.fits_guard else None


def _failure(signature: Signature, error: Exception) -> Remark:
    if isinstance(error, ReadError):
        return Remark("error", str(error))
    if isinstance(error, OverLimit):
        advice = "it was searched by signature instead"
        return Remark("error", f"this {signature.id} file is refused: {error}; {advice}")
    if isinstance(error, Damaged):
        advice = "it was searched by signature instead. Get a fresh copy"
        return Remark("error", f"damaged {signature.id} data: {error}; {advice}")
    return Remark("error", f"while reading {signature.id} data, {cause(error)}")
