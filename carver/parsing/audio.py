"""A parser's description of one sound."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from carver.codecs import catalog
from carver.model import Encoding, Extent, Tags
from carver.parsing.checks import Empty, Rejected, require_decodable
from carver.parsing.context import Context
from carver.problems import AS_STORED, Code, Remark
from carver.sources.keys import why_locked
from carver.sources.recipes import Shared, restorable
from carver.sources.view import View

# A tag for a member that loops from this microsecond to its end, whose rate its archive lacks.
LOOP_TIME = "loop_time"
NO_LENGTH = "The format gives no length, so the end is a guess."


@dataclass(frozen=True)
class Rewrap(Shared):
    """Moves a bank's packets into an ordinary file, without decoding them.

    This base is for a payload that is such a file already.
    """

    extension: str

    is_ready: ClassVar[bool] = True
    is_written: ClassVar[bool] = True  # `extract` writes its file, rather than a WAV
    is_decoded: ClassVar[bool] = True  # decoding reads its file, rather than the payload
    is_native: ClassVar[bool] = False  # making its file runs a library that could crash

    def __init_subclass__(cls) -> None:
        restorable(cls)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rewrap, (type(self), *(getattr(self, each.name) for each in fields(self)))

    @property
    def part_of_payload(self) -> bytes:
        """Which of the payload's sounds this is, where only its reader can tell them apart."""
        return b""

    def ready(self, audio: Audio) -> Rewrap:
        """One that serves every sound with an equal Rewrap, or a DecodeError. Not for the scan."""
        return self

    def load(self) -> None:
        """Load any kernels, so that workers need not."""

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        assert audio.payload
        return audio.payload.pieces()


restorable(Rewrap)
restorable(Encoding)


@restorable
def _rewrap(kind: type[Rewrap], *values: Any) -> Rewrap:
    return kind(**{each.name: value for each, value in zip(fields(kind), values, strict=True)})


class Looping(NamedTuple):
    """How `extract --loops` plays a sound. All but the count are frames."""

    start: int
    end: int
    times: int
    fade: int
    frames: int  # of the sound itself


@restorable
class Audio(NamedTuple):
    stream: View  # the stored bytes, which `carve` writes
    payload: View | None  # what the decoder or `rewrap` reads; None if carver has no decoder
    encoding: Encoding  # an empty codec, or a zero, stands for unknown
    frames: int | None
    extension: str  # of the carved stream; empty if it has no header of its own
    extent: Extent = "exact"
    name: str | None = None
    tags: Tags = {}
    warnings: tuple[str, ...] = ()
    playable: bool = False  # players open it as it is, so `extract` copies it
    span: int | None = None  # the bytes of the input that it takes, if not the stream's size
    sure: int | None = None  # no other sound starts in this many bytes, if not in all its span
    size_may_lie: bool = False  # writers of this format are known to overstate it
    header: bytes = b""  # what the stream needs before it to stand alone
    rewrap: Rewrap | None = None
    layers: tuple[Audio, ...] = ()  # streams whose channels, side by side, are its own
    keys: tuple[Hashable, ...] = ()  # under which labels for it may be found
    remark: Remark | None = None  # a problem about it
    checksum: int | None = None  # the CRC-32 that its archive gives for the stream
    name_prefix: str = ""  # left out where a header has little room for the name
    looping: Looping | None = None  # no parser sets this; `frames` then counts the repeats too


@lru_cache(maxsize=256)
def _checked(encoding: Encoding) -> Encoding:
    """A game has few encodings, so its sounds can share one check and one object."""
    require_decodable(encoding)
    return encoding


def after_header(
    data: View,
    header_size: int,
    body_size: int | None,
    encoding: Encoding,
    context: Context,
    extension: str,
    **details: Any,
) -> Audio:
    """The sound whose body follows its header. With no `body_size` it runs to the end."""
    encoding = _checked(encoding)
    if body_size == 0:
        raise Empty("it declares no audio")
    payload = data.part(header_size, body_size)
    frames = catalog.stream_frames(encoding, payload.size)
    if not frames:
        raise Rejected("no audio follows the header")
    extent: Extent = "exact"
    if body_size is None:
        extent = context.open_extent
    elif payload.size < body_size:
        extent = "truncated"
    if extent == "estimated":
        details["warnings"] = (*details.get("warnings", ()), NO_LENGTH)
    sure = None if extent == "exact" else header_size
    stream = data.part(0, header_size + payload.size)
    return Audio(stream, payload, encoding, frames, extension, extent, sure=sure, **details)


def headerless(stream: View, encoding: Encoding, **details: Any) -> Audio:
    """A sound that is all samples."""
    return Audio(
        stream, stream, encoding, catalog.stream_frames(encoding, stream.size), "", **details
    )


def trimmed(audio: Audio, declared: int) -> Audio:
    """End a sound at the count that its header declares. A block too few is no damage."""
    frames = audio.frames or 0
    if 0 < declared <= frames:
        return audio._replace(frames=declared)
    block = catalog.frame_count(audio.encoding, catalog.unit_size(audio.encoding))
    if declared - frames <= block or audio.extent != "exact":
        return audio
    warning = f"The header declares {declared:,} frames, but the data holds {frames:,}."
    return audio._replace(warnings=(*audio.warnings, warning))


def undecodable(audio: Audio, reason: str) -> Audio:
    """A sound that can only be copied as it is stored. `reason` has no full stop."""
    return audio._replace(
        payload=None,
        rewrap=None,
        warnings=(*audio.warnings, f"{reason[0].upper()}{reason[1:]}, {AS_STORED}"),
        remark=Code.NOT_DECODED(reason),
    )


def locked(audio: Audio, what: str, context: Context) -> Audio:
    """An encrypted sound that none of the user's keys opens."""
    why = why_locked(context.options.keys)
    copied = undecodable(audio, f"{what} is encrypted")
    return copied._replace(remark=Code.LOCKED(f"{what} is", why))


def lacking_codec(audio: Audio) -> Audio:
    codec = audio.encoding.codec or "its codec"
    return undecodable(audio, f"carver has no decoder for {codec} (try vgmstream)")


def loop_tags(start: int, end: int, frames: int | None) -> Tags:
    """`end` is the frame after the loop."""
    end = min(end, frames or end)
    return {"loop_start": start, "loop_end": end} if 0 <= start < end else {}
