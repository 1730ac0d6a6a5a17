"""What a parser returns: `Audio`, `Members`, `Index`, `Labels` or `Opaque`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

from carver.model import Tags
from carver.parsing.audio import Audio
from carver.parsing.context import Context
from carver.problems import Code, Remark, guessed_name_warning
from carver.sources import blocks
from carver.sources.compressed import Compressed, Expander
from carver.sources.keys import why_locked
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import counted, decode_name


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
    # A notice for labels that found no sound. Their count becomes its first argument.
    if_unused: Remark | None = None


INSIDE = -1
LabelMap: TypeAlias = Mapping[Hashable, Label]


def stem_key(stem: str) -> Hashable:
    """The key that every sound has: the name of its file or member, less the extension."""
    return stem.lower()


def place_key(file_name: str, offset: int) -> Hashable:
    """The key of a sound that is known by where it lies in a file of that name."""
    return "place", file_name.lower(), offset


class Labels(NamedTuple):
    """Names and tags under keys."""

    labels: LabelMap
    span: int
    remarks: Sequence[Remark] = ()


class Opaque(NamedTuple):
    """Bytes that are recognised and not opened. Past `span`, the search goes on."""

    kind: Literal["silent", "encrypted", "unsupported", "incomplete"]
    span: int
    reason: Remark | None = None

    @property
    def is_closed(self) -> bool:
        """Whether it may be whole, and hold sound in a form that carver cannot read."""
        return self.kind in ("encrypted", "unsupported")


def silent(span: int) -> Opaque:
    """A picture, or anything else that is known to hold no sound."""
    return Opaque("silent", span)


def encrypted(span: int, what: str, advice: str = "") -> Opaque:
    return Opaque("encrypted", span, Code.ENCRYPTED(what, f"; {advice}" if advice else ""))


def needs_key(span: int, what: str, context: Context) -> Opaque:
    """`what` ends with its verb, as in "the pak is"."""
    return Opaque("encrypted", span, Code.LOCKED(what, why_locked(context.options.keys)))


def unsupported(span: int, what: str, advice: str) -> Opaque:
    return Opaque("unsupported", span, Code.UNSUPPORTED(what, advice))


def unknown_version(what: str, advice: str) -> Opaque:
    return Opaque("unsupported", 0, Code.UNKNOWN_VERSION(what, advice))


def no_decoder(span: int, what: str, advice: str = "try vgmstream") -> Opaque:
    return Opaque("unsupported", span, Code.NO_DECODER(what, advice))


class Packing(NamedTuple):
    """How a member's stored bytes become its content. It must pickle, so it holds no lambda."""

    size: int  # once expanded
    expand: Callable[[View], View]


def streamed(method: Callable[[Compressed], Expander], size: int, checksum: int = 0) -> Packing:
    return Packing(size, partial(_stream, size, method, checksum))


def in_one_block(method: blocks.Method, size: int) -> Packing:
    return Packing(size, partial(blocks.one_block, size=size, method=method))


def assembled(whole: View) -> Packing:
    """For a member whose content the parser has put together already."""
    return Packing(whole.size, partial(_instead, whole))


def _stream(size: int, method: Callable[[Compressed], Expander], crc: int, stored: View) -> View:
    return View(Compressed(stored, size, method, crc), 0, size)


def _instead(whole: View, stored: View) -> View:
    return whole


class Entry(NamedTuple):
    """A member of an archive. With an empty path it is the content of the file itself."""

    path: str
    offset: int
    size: int  # as stored
    packing: Packing | None = None
    warnings: tuple[str, ...] = ()
    header_size: int = 0  # bytes before `offset` that need no search
    holder: Source | None = None  # the neighbour in which `offset` counts
    checksum: int | None = None  # the CRC-32 of a member that is not packed
    holds: str | None = None  # a kind that is not audio, where the table says so
    tags: Tags = {}
    keys: tuple[Hashable, ...] = ()
    is_stub: bool = False  # only the start of a sound that is whole elsewhere


def decoded_name(raw: bytes, code_page: str) -> tuple[str, tuple[str, ...]]:
    """A name whose archive does not say how it is encoded, and a warning if that is a guess."""
    if raw.isascii():
        return raw.decode(), ()
    name, is_guessed = decode_name(raw, code_page)
    return name, (guessed_name_warning(code_page),) if is_guessed else ()


def named_entry(raw: bytes, offset: int, size: int, code_page: str, **details: Any) -> Entry:
    name, warnings = decoded_name(raw, code_page)
    return Entry(name, offset, size, warnings=warnings, **details)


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
    sounds: Sequence[Indexed] = ()  # for a bank that holds bare sounds beside whole files
    claimed: Sequence[Source] = ()  # the other files that `space` is made from, such as volumes


def members(data: View, entries: Sequence[Entry], end: int = 0, **details: Any) -> Members:
    """An archive that ends with its last member, or at `end` if that is later."""
    ends = [each.offset + each.size for each in entries if not each.holder and each.size]
    span = min(max([end, *ends]), data.size)
    return Members(entries, data.part(0, span), span, **details)


def bad_entries(count: int) -> list[Remark]:
    """For entries that make no sense, in a table whose other entries do."""
    why = "the table gives no usable name or place for that; the bytes are still searched"
    return [Code.MEMBERS_LEFT_OUT(counted(count, "member"), why)] if count else []


def locked_members(count: int, context: Context) -> Remark:
    what = f"{counted(count, 'member')} of it {'is' if count == 1 else 'are'}"
    return Code.LOCKED(what, why_locked(context.options.keys))


def content(inside: View, span: int, **details: Any) -> Members:
    """A shell around one file, which is scanned under the shell's own name."""
    return Members([Entry("", 0, inside.size, **details)], inside, span, flat=True)


class Indexed(NamedTuple):
    """A sound that an index lists."""

    audio: Audio
    holder: Source  # the file that has its bytes
    folder: tuple[str, ...]  # below the index's own folder, in the output
    claim: View | None = None  # the holder's bytes that it takes, if those are not its stream
    format: str = ""  # if it is not that of the index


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
    source, offset = context.source, context.offset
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


Result: TypeAlias = Audio | Members | Index | Labels | Opaque
