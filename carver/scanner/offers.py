"""Offers vgmstream what carver does not recognise or cannot decode, many files at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carver.decode import vgmstream
from carver.decode.vgmstream import Subsong
from carver.errors import HelperError, ReadError
from carver.helpers import Program
from carver.parsing import expansion
from carver.parsing.audio import Audio
from carver.problems import Code, Remark, remark_of
from carver.scanner.findings import Marks
from carver.sources import staging
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import split_extension

FORMAT = "vgmstream"
_LONGEST_COMMAND = 24_000  # Windows allows 32,767 characters
_MOST_STAGED = 512 << 20
_MOST_COMPANIONS = 16


class Offer(NamedTuple):
    """If vgmstream reads it, its sounds replace all that was found between the two marks."""

    source: Source
    files: tuple[tuple[str, View], ...]
    start: Marks
    end: Marks
    known: Audio | None = None  # the sound, if carver has found it and only lacks the decoder


def is_listed(program: Program, extension: str) -> bool:

    return extension in vgmstream.extensions(program)


def with_companions(source: Source) -> tuple[tuple[str, View], ...]:
    """A header may lie in a file of the same stem, and a .txth describes data that has none."""
    folder, name = source.folder, source.name
    others = [each for each in folder.with_stem(source.stem) if each.name != name]
    for description in (f"{name}.txth", f"{source.extension}.txth", ".txth"):
        if found := folder.find(description):
            others.append(found)
    return ((name, source.data), *((each.name, each.data) for each in others[-_MOST_COMPANIONS:]))


def answers(program: Program, offers: Sequence[Offer]) -> list[list[Audio] | Remark]:
    """For each offer, the sounds that vgmstream reads in it, or why it could not be asked."""

    found: list[list[Audio] | Remark] = [[] for _ in offers]
    for batch in _batches(offers, found):
        replies = vgmstream.ask(program.path, list(dict.fromkeys(batch.values())))
        for number, path in batch.items():
            reply = replies.get(path, [])
            if isinstance(reply, HelperError):
                found[number] = Code.HELPER_FAILED("vgmstream", str(reply))
            else:
                found[number] = _accepted(reply, offers[number], program)
            staging.discard(offers[number].files)
    return found


def _batches(
    offers: Sequence[Offer], found: list[list[Audio] | Remark]
) -> Iterator[dict[int, str]]:
    """The path of each offer, by its number. One that cannot be copied is noted in `found`."""

    batch: dict[int, str] = {}
    length = size = 0
    for number, offer in enumerate(offers):
        try:
            batch[number] = staging.path_for(offer.files)
        except ReadError as error:
            found[number] = remark_of(error)
            continue
        length += len(os.fsencode(batch[number])) + 3
        size += sum(data.size for _, data in offer.files)
        if length > _LONGEST_COMMAND or size > _MOST_STAGED:
            yield batch
            batch, length, size = {}, 0, 0
    if batch:
        yield batch


def _accepted(subsongs: list[Subsong], offer: Offer, program: Program) -> list[Audio]:

    size = sum(data.size for _, data in offer.files)
    limit, audios = expansion.allowance(size, offer.source.budget), []
    extension = split_extension(offer.files[0][0])[1]
    for subsong in subsongs:
        # FFmpeg takes many a picture or table for audio, so its word alone is not enough.
        is_trusted = offer.known or not subsong.is_fallback
        if is_trusted and 2 * subsong.frames * subsong.channels <= limit:
            audios.append(vgmstream.audio_of(subsong, program.path, offer.files, extension))
    return [audio for audio in audios if audio]
