"""What the flags in a run of PlayStation ADPCM frames say about its end and its loop."""

from typing import NamedTuple

from carver.codecs.catalog import PSX_FRAME, PSX_SAMPLES
from carver.model import Tags
from carver.sources.view import View

_REPEAT, _STOP_MARK = 2, 7
_ENDS = bytes(flags & 1 for flags in range(256))
_LOOP_STARTS = bytes(flags >> 2 & 1 for flags in range(256))
_HEADS = bytes(kind << 4 | shift for kind in range(5) for shift in range(13))


class Run(NamedTuple):
    size: int  # of the frames to decode
    ended: bool  # by a flag, not by the end of the data
    tags: Tags


def follow(body: View) -> Run:
    loop_start = None
    offset, size = 0, 1 << 14
    while len(piece := body.read(offset, size)) >= PSX_FRAME:
        flags = piece[1 : len(piece) // PSX_FRAME * PSX_FRAME : PSX_FRAME]
        first = offset // PSX_FRAME
        last = flags.translate(_ENDS).find(1)
        start = flags.translate(_LOOP_STARTS).find(1, 0, last if last >= 0 else None)
        if loop_start is None and start >= 0:
            loop_start = (first + start) * PSX_SAMPLES
        if last >= 0:
            count = first + last + (flags[last] != _STOP_MARK)
            tags = {}
            if loop_start is not None and flags[last] & _REPEAT and flags[last] != _STOP_MARK:
                tags = {"loop_start": loop_start, "loop_end": count * PSX_SAMPLES}
            return Run(count * PSX_FRAME, True, tags)
        offset, size = offset + size, min(size * 4, 1 << 20)
    return Run(body.size // PSX_FRAME * PSX_FRAME, False, {})


def are_valid(frames: bytes) -> bool:
    """Whether each frame has a filter, a shift and flags that exist."""
    heads, flags = frames[::PSX_FRAME], frames[1::PSX_FRAME]
    return not heads.translate(None, _HEADS) and max(flags, default=0) <= _STOP_MARK
