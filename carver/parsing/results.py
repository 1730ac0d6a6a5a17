"""What a parser returns: a sound (`Audio`), members, the sounds of an index, or labels."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

from carver.model import Tags
from carver.parsing.audio import Audio
from carver.parsing.context import Context
from carver.sources import blocks
from carver.sources.compressed import Compressed, Expander
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import decode_name


class Remark(NamedTuple):
    """A problem, before the scanner adds where it is."""

    severity: Literal["error", "notice"]
    message: str


class Label(NamedTuple):
    """What one file knows of a sound that may lie in another."""

    name: str | None = None
    tags: Tags = {}
    folders: tuple[str, ...] = ()  # added to the sound's own folder, in the output
    moves: bool = False  # the sound belongs in the folder of the file with this label
    sample_rate: int | None = None
    warnings: tuple[str, ...] = ()
    # How many folders above its file's folder the label holds; None for any distance.
    # INSIDE is for the file's own members, and those of its signature's `side_folder`.
    reach: int | None = 0
    rank: int = 0  # among labels that are equally near, the lowest wins
    if_unused: str | None = None  # a notice, in which {} counts such labels that found no sound


INSIDE = -1
LabelMap: TypeAlias = Mapping[Hashable, Label]


def stem_key(stem: str) -> Hashable:
    """The key that every sound has: the name of its file or member, less the extension."""
    return stem.lower()


class Labels(NamedTuple):
    """Names and tags under keys."""

    labels: LabelMap
    span: int
    remarks: Sequence[Remark] = ()


class Packing(NamedTuple):
    size: int  # once expanded
    expand: Callable[[View], View]


def streamed(method: Callable[[Compressed], Expander], size: int, checksum: int = 0) -> Packing:
    return Packing(size, lambda stored: Compressed(stored, size, method, checksum).view())


def in_one_block(method: blocks.Method, size: int) -> Packing:
    return Packing(size, partial(blocks.one_block, size=size, method=method))


class Entry(NamedTuple):
    """A member of an archive. With an empty path it is the content of the file itself."""

    path: str
    offset: int
    size: int  # as stored
    packing: Packing | None = None
    warnings: tuple[str, ...] = ()
    header_size: int = 0  # bytes before `offset` that need no search
    holder: Source | None = None  # the neighbour in which `offset` counts
    tags: Tags = {}
    keys: tuple[Hashable, ...] = ()
    checksum: int | None = None  # the CRC-32 of a member that is not packed
    holds: str | None = None  # a kind that is not audio, where the table says so
    is_stub: bool = False  # only the start of a sound that is whole elsewhere


def named_entry(raw: bytes, offset: int, size: int, code_page: str, **details: Any) -> Entry:
    """An entry whose archive does not say how its name is encoded."""
    name, guessed = decode_name(raw, code_page)
    if guessed:
        details["warnings"] = (f"{GUESSED_NAME} {code_page}, a guess that --encoding changes.",)
    return Entry(name, offset, size, **details)


GUESSED_NAME = "The name is not UTF-8 and was read as"


class Members(NamedTuple):
    """Named ranges, in this file or in a neighbour."""

    entries: Sequence[Entry]
    space: View  # in which the entries' offsets count
    span: int  # the bytes of the input that the archive takes
    remarks: Sequence[Remark] = ()
    labels: LabelMap = {}
    follow: Sequence[Source] = ()  # files to scan along with this one
    tags: Tags = {}
    game: bool = True  # a member's name need not tell its format
    flat: bool = False  # members take the archive's place, not a folder of its name
    search_gaps: bool = True  # sounds may lie in the bytes that no entry owns
    unsearched: Sequence[tuple[int, int]] = ()  # but not in these ranges: pictures and the like


def members(data: View, entries: Sequence[Entry], end: int = 0, **details: Any) -> Members:
    """An archive that ends with its last member, or at `end` if that is later."""
    ends = (e.offset + e.size for e in entries if e.size and not e.holder)
    span = min(max(end, max(ends, default=0)), data.size)
    return Members(entries, data.part(0, span), span, **details)


def content(inside: View, span: int, **details: Any) -> Members:
    """A shell around one file, which is scanned under the shell's own name."""
    return Members([Entry("", 0, inside.size, **details)], inside, span, flat=True)


def nothing(span: int, notice: str | None = None) -> Labels:
    """Bytes that are recognised, and hold no sound that carver can get at."""
    return Labels({}, span, [Remark("notice", notice)] if notice else ())


class Indexed(NamedTuple):
    """A sound that an index lists."""

    audio: Audio
    holder: Source  # the file that has its bytes
    folder: tuple[str, ...]  # below the index's own folder, in the output
    claim: View | None = None  # the holder's bytes that it takes, if those are not its stream


class Index(NamedTuple):
    """A table of sounds, whose bytes may be in its neighbours."""

    sounds: Sequence[Indexed]
    span: int
    remarks: Sequence[Remark] = ()
    labels: LabelMap = {}
    follow: Sequence[Source] = ()  # files to scan along with the index
    sure: int | None = None  # no other sound starts in this many bytes, if not in all its span


def bank(
    data: View, context: Context, audios: Sequence[Audio], span: int, remarks: Sequence[Remark] = ()
) -> Index:
    """The sounds of one bank. Those with no name are numbered; a lone one takes the file's."""
    source, offset = context.source, context.offset_of(data)
    stem = f"0x{offset:08x}" if offset else source.stem
    is_lone = len(audios) == 1 and not offset and not audios[0].name
    folder = () if is_lone else (source.name,)
    width = max(len(str(len(audios) - 1)), 2)
    sounds = []
    for number, audio in enumerate(audios):
        if is_lone:
            audio = audio._replace(name=stem, keys=(*audio.keys, *source.keys))
        elif not audio.name:
            audio = audio._replace(name=stem if len(audios) == 1 else f"{stem}_{number:0{width}}")
        sounds.append(Indexed(audio, source, folder))
    return Index(sounds, min(span, data.size), remarks)


Result: TypeAlias = Audio | Members | Index | Labels
Parser: TypeAlias = Callable[[View, Context], Result]
