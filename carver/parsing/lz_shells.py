"""A file that is compressed as a whole with one of the consoles' LZ schemes."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from carver.errors import DamagedError
from carver.parsing.checks import OverLimit, Rejected, Unlike, require
from carver.parsing.context import Context
from carver.parsing.expansion import expand_whole
from carver.parsing.results import Entry, Members, assembled
from carver.sources.blocks import LARGEST_BLOCK
from carver.sources.recipes import restorable
from carver.sources.streams import Pieces
from carver.sources.view import View

if TYPE_CHECKING:
    from carver.codecs.lz_consoles import Scheme

_PIECE = 1 << 20
_MOST_PADDING = 32
_SMALLEST = 16


def open_shell(
    data: View, context: Context, scheme: Scheme, header_size: int, size: int, is_sure: bool
) -> Members:
    """Without a magic that makes it `is_sure`, the stream must end where the data does."""
    if not is_sure and not (_SMALLEST <= size <= LARGEST_BLOCK and data.size <= _at_most(size)):
        raise Unlike("its size does not fit a compressed file")
    require(size, "it declares no content")
    if size > LARGEST_BLOCK:
        require(not context.in_blob, "it is too large to be likely")
        raise OverLimit("it expands to more than the limit of 256 MiB")
    stored = data.part(0, _at_most(size))
    try:
        found = expand_whole(stored, partial(_pieces, scheme, header_size, size), context)
    except (Rejected, OverLimit) as reason:
        if is_sure:
            raise
        raise Unlike(str(reason)) from reason
    span = stored.size if found.consumed is None else found.consumed
    is_to_the_end = data.size - span <= _MOST_PADDING
    if not is_sure and (found.fault or not is_to_the_end):
        raise Unlike("it does not expand to its declared size")
    require(not (found.fault and context.in_blob), "the stream does not come to its end")
    if is_to_the_end and not context.in_blob:
        span = data.size
    name = f"0x{context.offset:08x}" if context.in_blob else context.source.name
    entry = Entry(name, 0, span, assembled(found.data))
    remarks = [found.fault] if found.fault else []
    return Members([entry], data.part(0, span), span, remarks, flat=not context.in_blob)


def _at_most(size: int) -> int:
    """The stored size of data that does not compress at all."""
    return size + size // 8 + 2 * _MOST_PADDING


@restorable
def _pieces(scheme: Scheme, header_size: int, size: int, data: View) -> Pieces:
    from carver.codecs import lz_consoles  # loads a kernel, which most scans can do without

    packed = data.read(header_size, data.size)
    read, expanded = lz_consoles.expand(scheme, packed, size)
    for at in range(0, len(expanded), _PIECE):
        yield expanded[at : at + _PIECE].tobytes()
    if len(expanded) < size:
        raise DamagedError("it ends early" if read == len(packed) else "a part does not expand")
    return header_size + read
