"""Calls parsers, and decides which of their refusals the user hears of."""

from collections.abc import Sequence
from typing import NamedTuple

from carver.errors import DamagedError, ReadError, cause
from carver.parsing.audio import Audio
from carver.parsing.checks import Damaged, Empty, OverLimit, Rejected, Unlike
from carver.parsing.context import Context, Options, Placement, context_at
from carver.parsing.results import Index, Members, Opaque, Result
from carver.parsing.variants import fits_cleanly
from carver.problems import Code, Remark, remark_of
from carver.signatures.registry import Candidate, Registry, Signature
from carver.sources.source import Source

_STRONG_MAGIC = 3  # bytes; fewer fit other files too often
_NO_MAGIC = "The magic is not the usual one: the format is a guess from the extension and header."


class Hit(NamedTuple):
    """What a parser made of the bytes at an offset."""

    signature: Signature
    offset: int
    result: Result
    is_own_file: bool = False
    is_followed: bool = False  # by another hit in the same source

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
        if isinstance(result, (Audio, Index)) and result.sure is not None:
            return self.offset + result.sure
        return self.end


Refusals = dict[str, Remark]  # by format


def identify(
    source: Source, head: bytes, named: Sequence[Signature], registry: Registry, options: Options
) -> tuple[Hit | None, Refusals]:
    """What a source begins with, or else what is wrong with its beginning."""
    refusals: Refusals = {}
    for candidate in registry.candidates(source.data, named, head):
        if refusals and not candidate.magic_size:
            break  # a damaged WAV called .zik is still no raw PCM
        signature = candidate.signature
        is_named = signature in named
        if candidate.fits_guard or candidate.magic_size:
            outcome = _probe_start(candidate, source, head, options, is_named)
        else:
            outcome = _probe_without_magic(signature, source, options)
        if isinstance(outcome, Hit):
            if named and not is_named and outcome.end < source.data.size:
                return _headerless_archive(source, named, options) or outcome, {}
            return outcome, {}
        if outcome:
            refusals[signature.id] = outcome
    return None, refusals


def is_whole_resource(signature: Signature, source: Source, options: Options) -> bool:
    """Whether a picture accounts for all of its file. If not, `identify` finds out why."""
    try:
        result = signature.reader.parse(source.data, Context(source, options, Placement.OWN_FILE))
    except Exception:
        return False
    return isinstance(result, Opaque) and not result.reason and result.span == source.data.size


def _headerless_archive(source: Source, named: Sequence[Signature], options: Options) -> Hit | None:
    """An archive whose table lies elsewhere begins with the magic of its first member."""
    for signature in named:
        if signature.kind == "archive" and (signature.magic_optional or not signature.patterns):
            hit = _probe_without_magic(signature, source, options)
            if hit:
                return hit
    return None


def probe(
    signature: Signature, source: Source, options: Options, start: int, end: int
) -> Hit | Remark | None:
    """Parse what the search found inside a source. None means that it is not this format."""
    data = source.data.part(start, end - start)
    try:
        result = signature.reader.parse(data, context_at(source, options, start))
    except Rejected:
        return None
    except Exception as error:
        return _failure(signature, error)
    if isinstance(result, Members) and not (_is_whole(result) or _is_cut(result, source, end)):
        return None  # its plain sounds are still found, and a false magic raises no alarm
    return Hit(signature, start, result)


def _is_whole(members: Members) -> bool:
    size = members.space.size
    return all(e.holder or not e.size or e.offset + e.size <= size for e in members.entries)


def _is_cut(members: Members, source: Source, end: int) -> bool:
    """Whether a table is too good to be chance, in a file that ends before its last member."""
    entries, size = members.entries, members.space.size
    are_named = all(entry.path and entry.path.isprintable() for entry in entries)
    has_whole = any(entry.size and entry.offset + entry.size <= size for entry in entries)
    return end == source.data.size and not source.depth and are_named and has_whole


def _probe_start(
    candidate: Candidate, source: Source, head: bytes, options: Options, is_named: bool
) -> Hit | Remark | None:
    signature, reader = candidate.signature, candidate.signature.reader
    if not candidate.fits_guard and signature.kind in ("notice", "resource"):
        return None
    if not candidate.fits_guard and signature.demuxer:  # some demuxers make noise of any bytes
        reason = Unlike("its header is not as expected")
        return _refusal(candidate, reason, is_named)
    if reader.fits and not candidate.magic_size and not reader.fits(head):
        return None
    is_own_file = is_named or source.in_game_archive
    placement = Placement.OWN_FILE if is_own_file else Placement.FILE_START
    try:
        result = reader.parse(source.data, Context(source, options, placement))
    except Rejected as reason:
        return _refusal(candidate, reason, is_named)
    except Exception as error:
        return _failure(signature, error)
    return Hit(signature, 0, result, is_own_file)


def _refusal(candidate: Candidate, reason: Rejected, is_named: bool) -> Remark | None:
    signature = candidate.signature
    if isinstance(reason, Empty):
        return Code.EMPTY(signature.id, str(reason)) if is_named else None
    if not candidate.magic_size or signature.kind == "resource":
        return None
    is_table = signature.kind in ("archive", "index") and candidate.fits_guard
    is_sure = candidate.fits_guard or signature.kind == "sound"
    if (is_named or is_table) and is_sure and not isinstance(reason, Unlike):
        return Code.DAMAGED(signature.id, str(reason))
    # The extension and the magic match, but what follows does not. That may be another format
    # or another version, so it is reported without being called damage.
    if is_named and candidate.magic_size >= _STRONG_MAGIC:
        return Code.OTHER_LAYOUT(signature.id, str(reason))
    return None


def _probe_without_magic(signature: Signature, source: Source, options: Options) -> Hit | None:
    """Some games change a format's magic. Its extension and a layout that parses well will do."""
    if signature.kind not in ("archive", "index", "sound") or signature.reader.shares_extension:
        return None
    try:
        result = signature.reader.parse(source.data, Context(source, options, Placement.OWN_FILE))
    except Exception as error:
        if isinstance(error, ReadError) and not isinstance(error, DamagedError):
            raise
        return None
    if not isinstance(result, Audio):
        return Hit(signature, 0, result, True) if fits_cleanly(result) else None
    is_whole = result.extent == "exact" and result.stream.size == source.data.size
    if is_whole and result.payload and not result.warnings:
        # A player would refuse a copy, so the sound is decoded.
        return Hit(signature, 0, result._replace(warnings=(_NO_MAGIC,), playable=False), True)
    return None


def _failure(signature: Signature, error: Exception) -> Remark:
    if isinstance(error, ReadError):
        return remark_of(error)
    if isinstance(error, OverLimit):
        return Code.OVER_LIMIT(signature.id, str(error))
    if isinstance(error, Damaged):
        return Code.DAMAGED(signature.id, str(error))
    return Code.PARSER_FAILED(signature.id, cause(error))
