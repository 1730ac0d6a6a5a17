"""Questions that the scanner asks about a hit."""

from collections.abc import Iterable, Sequence

from carver.discovery.sampling import Range
from carver.parsing.audio import Audio
from carver.parsing.results import Index, Opaque
from carver.problems import Code
from carver.scanner import kinds
from carver.scanner.blobs import Fault
from carver.scanner.probing import Hit, Refusals
from carver.sources.source import Source
from carver.sources.view import uncovered

Found = Hit | Fault

_MOST_PADDING = 1 << 16
_MOST_JUNK = 128  # as much as a tag or an editor's note takes


def gaps_between(found: Iterable[Found], ranges: Sequence[Range], size: int) -> list[Range]:
    taken = [(each.offset, each.end) for each in found if isinstance(each, Hit)]
    return list(uncovered([*taken, *uncovered(ranges, 0, size)], 0, size))


def explained_by(hit: Hit, source: Source) -> list[Range]:
    """The hit itself, and the sounds that it lists further on in the same source."""
    ranges = [(hit.offset, hit.end)]
    if isinstance(hit.result, Index):
        for item in hit.result.sounds:
            stream = item.audio.stream
            if stream.store is source.data.store and item.holder is source:
                start = stream.start - source.data.start
                ranges.append((start, start + stream.size))
    return ranges


def is_closed_container(hit: Hit) -> bool:
    return isinstance(hit.result, Opaque) and hit.result.is_closed


def is_broken(found: Hit | Fault) -> bool:
    if isinstance(found, Fault):
        return found.remark.code is Code.DAMAGED
    return isinstance(found.result, Audio) and found.result.extent == "truncated"


def is_one_whole_sound(source: Source, hit: Hit) -> bool:
    audio = hit.result
    return (
        isinstance(audio, Audio)
        and (audio.stream.key, audio.extent) == (source.data.key, "exact")
        and hit.sure_end >= source.data.size
    )


def is_only_padding(source: Source, hit: Hit) -> bool:
    """Whether so little follows a hit at the start that the file is that sound, by its name."""
    rest = source.data.size - hit.end
    if rest <= 1 or not isinstance(hit.result, Audio):
        return rest <= 1
    if rest > _MOST_PADDING or hit.is_followed:
        return False
    tail = source.data.read(hit.end, rest)
    return rest <= min(_MOST_JUNK, hit.end // 4) or tail.count(tail[-1]) == rest


def is_unread(first: Hit | None, refusals: Refusals, head: bytes) -> bool:
    """Whether a source may be sound in a format that carver does not read. Damage is not that."""
    if first is None:
        is_damaged = any(each.severity == "error" for each in refusals.values())
        return not is_damaged and kinds.by_content(head)[0] in ("other", "audio", "video")
    if isinstance(first.result, Opaque):
        return first.result.kind == "unsupported" and first.signature.holds != "archive"
    return False
