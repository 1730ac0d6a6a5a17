"""A looping sound as a piece of music: its intro, its loop several times, and an ending."""

from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np

from carver.errors import DecodeError
from carver.model import Samples
from carver.parsing.audio import Looping

_IN_MEMORY = 32 << 20
_PIECE = 1 << 16  # frames


def looped(pieces: Iterable[Samples], plan: Looping) -> Iterator[Samples]:
    """The sound is decoded once, and its loop is kept for the repeats."""
    position, length = 0, plan.end - plan.start
    with SpooledTemporaryFile(_IN_MEMORY) as loop:
        for piece in pieces:
            start, end = (max(at - position, 0) for at in (plan.start, plan.end))
            position += len(piece)
            if end:
                loop.write(piece[start:end].tobytes())
                yield piece[:end]
            if end and position >= plan.end:
                yield from _repeated(loop, piece, (plan.times - 1) * length)
                yield from _faded(_repeated(loop, piece, plan.fade), plan.fade)
                if plan.fade:
                    return
            if end < len(piece):
                yield piece[end:]
    if position < plan.end:
        raise DecodeError("it ends before its loop does")


def _repeated(loop: IO[bytes], like: Samples, frames: int) -> Iterator[Samples]:
    frame_size = like.itemsize * like.shape[1]
    loop.seek(0)
    while frames:
        if raw := loop.read(min(frames, _PIECE) * frame_size):
            frames -= len(raw) // frame_size
            yield np.frombuffer(raw, like.dtype).reshape(-1, like.shape[1])
        else:
            loop.seek(0)


def _faded(pieces: Iterable[Samples], frames: int) -> Iterator[Samples]:
    done = 0
    for piece in pieces:
        gain = 1 - np.arange(done, done + len(piece)) / frames
        done += len(piece)
        yield np.rint(piece * gain[:, None]).astype(piece.dtype)
