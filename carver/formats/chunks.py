"""The chunk walk that RIFF and AIFF share, and what their parsers make of it."""

import re
from typing import NamedTuple

from carver.codecs import catalog
from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import Empty, require, require_decodable, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.view import View

_HEADER = 12
_MOST_CHUNKS = 1024
_ID = re.compile(rb"(?!RIFF|FORM)[A-Za-z0-9_ ][ -~]{3}")
_NO_SIZE = "The header's sizes were never filled in, so the end is a guess."


class Form(NamedTuple):
    chunks: dict[bytes, View]  # the first of each id, cut to the data at hand
    size: int
    sure: int
    extent: Extent
    warnings: tuple[str, ...]


def walk(
    data: View,
    layout: Layout,
    declared: int,
    audio_id: bytes,
    context: Context,
    audio_size: int | None = None,
) -> Form:
    """Find the chunks of a file of `declared` bytes. `audio_size` overrides that chunk's own."""
    chunks: dict[bytes, View] = {}
    # A writer that cannot seek leaves sizes that are zero or huge.
    unsized = declared <= 8 or declared >= 0x7FFFF000
    position = end = _HEADER
    for _ in range(_MOST_CHUNKS):
        if position + layout.size > data.size or (position >= declared and audio_id in chunks):
            break
        chunk = layout.read(data, position)
        if not _ID.fullmatch(chunk.id):
            if position == end:
                break
            position = end  # some writers leave the pad byte out
            continue
        start, size = position + layout.size, chunk.size
        if chunk.id == audio_id and audio_id not in chunks:
            size = size if audio_size is None else audio_size
            if unsized and audio_size is None and (not size or start + size > data.size):
                chunks[audio_id] = data.part(start)
                return _open_ended(chunks, data, start, size, context)
            if start + size > data.size:
                chunks[audio_id] = data.part(start)
                return Form(chunks, data.size, start, "truncated", ())
        elif start + size > data.size:
            break
        chunks.setdefault(chunk.id, data.part(start, size))
        end = start + size
        position = end + size % 2
    if declared > data.size:
        warning = f"The header declares {declared:,} bytes, but the audio is whole in {end:,}."
        return Form(chunks, end, end, "exact", (warning,))
    if position == data.size and context.bounded:
        end = position
    return Form(chunks, max(end, declared), end, "exact", ())


def _open_ended(
    chunks: dict[bytes, View], data: View, start: int, size: int, context: Context
) -> Form:
    if size not in (0, 0x7FFFFFFF, 0x7FFFF000, 0xFFFFFFFF):
        return Form(chunks, data.size, start, "truncated", ())
    extent: Extent = "truncated" if context.open_extent == "truncated" else "estimated"
    return Form(chunks, data.size, start, extent, (_NO_SIZE,))


def audio_of(data: View, form: Form, body: View, encoding: Encoding, extension: str) -> Audio:
    """The sound in `body`; one to copy as it is, if carver has no decoder for it."""
    if not body.size and form.extent != "truncated":
        raise Empty("it holds no audio")
    require(body.size, "no audio follows the header")
    codec = catalog.CODECS.get(encoding.codec)
    frames = None
    if codec and encoding.channels <= codec.most_channels:
        require_decodable(encoding)
        frames = catalog.stream_frames(encoding, body.size)
        require(frames, "it holds less than one frame")
    else:
        require_rate(encoding.sample_rate)
        require(1 <= encoding.channels <= 64, f"it declares {encoding.channels:,} channels")
    return Audio(
        data.part(0, form.size),
        body if frames else None,
        encoding,
        frames,
        extension,
        form.extent,
        warnings=form.warnings,
        sure=form.sure,
    )
