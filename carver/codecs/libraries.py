"""Chooses the library for a codec that carver has no kernel for."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from carver.codecs.catalog import SNDFILE_CODECS
from carver.errors import DecodeError
from carver.model import Encoding, Samples

_PIECE = 1 << 15  # frames; each piece may have to cross a pipe


class Unopened(DecodeError):
    """The library refused the file before giving any sample."""


def decode(file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    """Stops at `frames` if that is known."""
    left = 1 << 62 if frames is None else frames
    held: list[Samples] = []
    failure = None
    try:
        for piece in _pieces(file, encoding, frames, wide):
            held.append(piece[:left])
            left -= len(held[-1])
            if sum(map(len, held)) >= _PIECE:
                yield np.concatenate(held)
                held = []
            if not left:
                break
    except ImportError as error:
        failure = DecodeError(f"decoding {encoding.codec} needs the package {error.name}")
    except DecodeError as error:
        failure = DecodeError(str(error))
    if any(map(len, held)):
        yield np.concatenate(held)
    if failure:
        raise failure


def _pieces(
    file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool
) -> Iterator[Samples]:
    if encoding.codec == "hca":
        from carver.codecs import hca

        yield from hca.decode(file, encoding)
        return
    if encoding.codec in SNDFILE_CODECS and not encoding.irregular:
        from carver.codecs import sndfile

        try:
            yield from sndfile.decode(file, encoding, wide)
            return
        except Unopened:
            file.seek(0)
    from carver.codecs import ffmpeg

    yield from ffmpeg.decode(file, encoding, frames, wide)
