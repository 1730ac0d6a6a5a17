"""Runs the library for a codec that carver has no kernel for."""

import importlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from carver.decode.backends import Backend, backends_for
from carver.errors import DecodeError, UnopenedError
from carver.model import Encoding, Samples

_PIECE = 1 << 15  # frames; each piece may have to cross a pipe


def decode(file: BinaryIO, encoding: Encoding, frames: int | None, wide: bool) -> Iterator[Samples]:
    """Stops at `frames` if that is known."""
    if encoding.is_uncounted:
        frames = None
    left, skip = 1 << 62 if frames is None else frames, encoding.skip
    held: list[Samples] = []
    failure = None
    try:
        for piece in _pieces(file, encoding, frames and frames + skip, wide):
            held.append(piece[skip : skip + left])
            left, skip = left - len(held[-1]), max(skip - len(piece), 0)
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
    *preferred, last = backends_for(encoding)
    for backend in preferred:
        try:
            yield from load(backend).decode(file, encoding, frames, wide)
            return
        except UnopenedError:
            file.seek(0)
    yield from load(last).decode(file, encoding, frames, wide)


def load(backend: Backend) -> Any:
    return importlib.import_module(f"carver.decode.{backend.module}")
