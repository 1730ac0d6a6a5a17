"""Calls parsers, and decides which of their refusals the user hears of."""

from typing import NamedTuple

from carver.errors import ReadError, cause
from carver.parsing.audio import Audio
from carver.parsing.checks import Damaged, Empty, OverLimit, Rejected, Unlike
from carver.parsing.context import Context, Options
from carver.parsing.results import Index, Members, Remark, Result
from carver.signatures.registry import Candidate, Signature
from carver.sources.source import Source


class Accepted(NamedTuple):
    signature: Signature
    offset: int
    result: Result
    bounded: bool = False

    @property
    def end(self) -> int:
        result = self.result
        if isinstance(result, Audio) and result.span is None:
            return self.offset + result.stream.size
        return self.offset + (result.span or 0)

    @property
    def sure_end(self) -> int:
        """Up to here no other hit counts."""
        result = self.result
        if isinstance(result, Audio | Index) and result.sure is not None:
            return self.offset + result.sure
        return self.end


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
    if isinstance(result, Members) and not _is_whole(result):
        return None  # its plain sounds are still found, and a false magic raises no alarm
    return Accepted(signature, start, result)


def _is_whole(members: Members) -> bool:
    size = members.space.size
    return all(e.holder or not e.size or e.offset + e.size <= size for e in members.entries)


def attempt_start(
    candidate: Candidate, source: Source, options: Options, is_named: bool
) -> Accepted | Remark | None:
    """Parse the start of a source. `is_named` says that its extension fits the signature."""
    signature = candidate.signature
    if not candidate.fits_guard and not (is_named and signature.kind != "notice"):
        return None
    bounded = is_named or source.in_game_archive
    try:
        result = signature.parse(source.data, Context(source, options, bounded))
    except Unlike:
        return None
    except Empty as reason:
        return Remark("notice", f"an empty {signature.id} file: {reason}") if is_named else None
    except Rejected as reason:
        is_table = signature.kind in ("archive", "index") and candidate.fits_guard
        if candidate.has_magic and (is_named or is_table) and signature.kind != "resource":
            # What only a guard's misfit and a name speak for is more likely another format.
            is_likely = candidate.fits_guard or signature.kind == "sound"
            return _failure(signature, Damaged(str(reason))) if is_likely else None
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
