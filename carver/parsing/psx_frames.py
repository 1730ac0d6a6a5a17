"""What the flags in a run of PlayStation ADPCM frames say about its end and its loop."""

from typing import NamedTuple

from carver.codecs.catalog import PSX_FRAME, PSX_SAMPLES
from carver.model import Tags
from carver.parsing.audio import loop_tags
from carver.sources.view import View

_REPEAT, _STOP_MARK = 2, 7
_ENDS = bytes(flags & 1 for flags in range(256))
_LOOP_STARTS = bytes(flags >> 2 & 1 for flags in range(256))
_HEADS = bytes(kind << 4 | shift for kind in range(5) for shift in range(13))


class Run(NamedTuple):
    size: int  # of the frames to decode
    ended: bool  # by a flag, not by the end of the data
    tags: Tags


def follow(body: View, may_stream: bool = False) -> Run:
    """With `may_stream`, a loop's end that more sound follows is only the end of a chunk."""
    loop_start = None
    offset, size = 0, 1 << 14
    while len(piece := body.read(offset, size)) >= PSX_FRAME:
        flags = piece[1 : len(piece) // PSX_FRAME * PSX_FRAME : PSX_FRAME]
        first, ends = offset // PSX_FRAME, flags.translate(_ENDS)
        last = ends.find(1)
        while may_stream and last >= 0 and flags[last] == 3 and _goes_on(body, first + last + 1):
            last, loop_start = ends.find(1, last + 1), -1
        start = flags.translate(_LOOP_STARTS).find(1, 0, last if last >= 0 else None)
        if loop_start is None and start >= 0:
            loop_start = (first + start) * PSX_SAMPLES
        if last >= 0:
            count = first + last + (flags[last] != _STOP_MARK)
            tags: Tags = {}
            if loop_start is not None and flags[last] & _REPEAT and flags[last] != _STOP_MARK:
                tags = loop_tags(loop_start, count * PSX_SAMPLES, None)
            return Run(count * PSX_FRAME, True, tags)
        offset, size = offset + size, min(size * 4, 1 << 20)
    return Run(body.size // PSX_FRAME * PSX_FRAME, False, {})


def _goes_on(body: View, frame: int) -> bool:
    after = body.read(frame * PSX_FRAME, 1 << 12)
    two = after[: 2 * PSX_FRAME]
    if len(two) < 2 * PSX_FRAME or not are_valid(two) or two[1] == _STOP_MARK:
        return False
    # Zeros up to the end are padding; silence in a stream has flags after it.
    return any(two) or (are_valid(after) and any(after))


def are_valid(frames: bytes) -> bool:
    """Whether each frame has a filter, a shift and flags that exist."""
    heads, flags = frames[::PSX_FRAME], frames[1::PSX_FRAME]
    return not heads.translate(None, _HEADS) and max(flags, default=0) <= _STOP_MARK
