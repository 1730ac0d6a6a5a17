"""What a scan finds, as flat rows of plain values.

Rows are small, pass quickly between processes, and can lie in the scan index. What decoding
needs is packed into a few bytes in each row, and is unpacked only when the sound is decoded.
"""

from __future__ import annotations

import marshal
from collections.abc import Hashable
from typing import Any, NamedTuple, TypeAlias

from carver.parsing.audio import Audio
from carver.sources.recipes import Book
from carver.sources.view import View

# The fields of `Sound` and of `Resource`, in their order.
SoundRow: TypeAlias = tuple[Any, ...]
ResourceRow: TypeAlias = tuple[Any, ...]
SOURCE, MEMBER, NAME, FORMAT, CODEC, OFFSET, SIZE, CHANNELS = range(8)
SAMPLE_RATE, FRAMES, EXTENT, TAGS, WARNINGS, PACKED, FOLDER, STEM = range(8, 16)
CONTENT = 7  # of a resource


class Batch(NamedTuple):
    """The rows of one stretch of the scan. They are marshalled, which keeps them small."""

    recipes: list[bytes]  # of the stores that the rows refer to
    sounds: bytes
    resources: bytes


class Packer:
    """Packs the descriptions of sounds, with what they share written once in its book."""

    def __init__(self) -> None:
        self.book = Book()
        self._forms: dict[Hashable, int] = {}
        self._packed: dict[bytes, bytes] = {}

    def pack(self, audio: Audio, offset: int | None) -> bytes:
        """The row's own offset, size and frames are left out, so most sounds pack to the same."""
        book, stream, payload = self.book, audio.stream, audio.payload
        coded: Any = None
        if payload is not None and payload.store is stream.store:
            before = payload.start - stream.start
            coded = before, stream.size - before - payload.size
        elif payload is not None:
            coded = book.flatten(payload)
        rare = (audio.tags, audio.warnings, audio.header, audio.rewrap, audio.layers, audio.remark)
        form = (audio.encoding, audio.extension, audio.extent, audio.playable, audio.name_prefix)
        if (form_number := self._forms.get(form)) is None:
            form_number = self._forms[form] = book.add(book.flatten(form))
        packed = marshal.dumps(
            (
                book.number_of(stream.store),
                None if stream.start == offset else stream.start,
                coded,
                form_number,
                audio.checksum,
                book.flatten(rare) if any(rare) else None,
                # Only a header that is made for a bare stream has a use for the name.
                None if audio.extension else audio.name,
            ),
            2,
        )
        return self._packed.setdefault(packed, packed)

    def pack_range(self, data: View, checksum: int | None = None) -> tuple[Any, ...]:
        return self.book.number_of(data.store), data.start, data.size, checksum


def unpack(book: Book, packed: bytes, offset: int | None, size: int, frames: int | None) -> Audio:
    number, start, coded, form, checksum, rare, name = marshal.loads(packed)
    store = book.object_at(number)
    if start is None:
        start = offset
    encoding, extension, extent, playable, name_prefix = book.object_at(form)
    if type(coded) is tuple:
        payload = View(store, start + coded[0], size - coded[0] - coded[1])
    else:
        payload = book.restore(coded)
    tags, warnings, header, rewrap, layers, remark = book.restore(rare) if rare else _USUAL
    return Audio(
        View(store, start, size),
        payload,
        encoding,
        frames,
        extension,
        extent,
        name,
        tags,
        warnings,
        playable,
        header=header,
        rewrap=rewrap,
        layers=layers,
        remark=remark,
        checksum=checksum,
        name_prefix=name_prefix,
    )


_USUAL: tuple[Any, ...] = ({}, (), b"", None, (), None)


def renamed(packed: bytes, name: str) -> bytes:
    return marshal.dumps((*marshal.loads(packed)[:-1], name))


def at_rate(book: Book, packed: bytes, sample_rate: int) -> bytes:
    values = list(marshal.loads(packed))
    encoding, *rest = book.object_at(values[3])
    values[3] = book.add(book.flatten((encoding._replace(sample_rate=sample_rate), *rest)))
    return marshal.dumps(tuple(values))
