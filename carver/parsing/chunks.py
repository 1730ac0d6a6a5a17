"""The chunk walk that RIFF and IFF share, and what their parsers make of it."""

import re
from typing import NamedTuple

from construct import Bytes, Int32ul

from carver.codecs import catalog
from carver.model import Encoding, Extent, Tags
from carver.parsing import text_tags
from carver.parsing.audio import Audio, lacking_codec
from carver.parsing.checks import Empty, require, require_decodable, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.view import View

TEXT_LIST = b"LIST INFO"
_HEADER = 12
_MOST_CHUNKS = 1024
_SLIGHTLY = 48  # some writers count the file's header as audio
_ID = re.compile(rb"(?!RIF[FX]|FORM)[ -~\xa9][ -~]{2}[ -~\0]")
_UNFILLED = (0, 0x7FFFFFFF, 0x7FFFF000, 0xFFFFFFFF)
_NO_SIZE = "The header's sizes were never filled in, so the end is a guess."
_NO_PAD = "A chunk of odd size lacks its pad byte."

CHUNK = Layout("chunk", "id" / Bytes(4) * "what it holds", "size" / Int32ul * "bytes")


class Form(NamedTuple):
    chunks: dict[bytes, View]  # the first of each id, cut to the data at hand
    size: int
    sure: int
    extent: Extent
    warnings: tuple[str, ...] = ()
    is_regular: bool = False  # players can follow its sizes
    missing: int = 0  # bytes that its header counts past the end, though the audio is whole

    @property
    def all_warnings(self) -> tuple[str, ...]:
        if not self.missing:
            return self.warnings
        declared = self.size + self.missing
        return (
            *self.warnings,
            f"The header declares {declared:,} bytes, but the audio is whole in {self.size:,}.",
        )


def walk(
    data: View,
    layout: Layout,
    declared: int,
    audio_id: bytes,
    context: Context,
    audio_size: int | None = None,
    padded: bool = True,
) -> Form:
    """Find the chunks of a file of `declared` bytes. `audio_size` overrides that chunk's own."""
    chunks: dict[bytes, View] = {}
    warnings: list[str] = []
    position = end = _HEADER
    for _ in range(_MOST_CHUNKS):
        has_audio = audio_id in chunks
        if position + layout.size > data.size or (position >= declared and has_audio):
            break
        chunk = layout.read(data, position)
        start, size = position + layout.size, chunk.size
        if chunk.id == audio_id and not has_audio:
            size = size if audio_size is None else audio_size
            # If the header's size ends here too, both were filled in and the sound is empty.
            # But some writers leave both as they were before any audio came.
            may_be_blank = start < declared or declared <= 8 or not context.in_blob
            is_blank = not size and may_be_blank and _is_audio(data.part(start), layout)
            if is_blank or start + size > data.size:
                return _open_ended(chunks, audio_id, data, start, size, declared, context)
        elif start + size > data.size:
            break
        elif not _ID.fullmatch(chunk.id) and (has_audio or start + size >= declared):
            break  # before the audio, any id will do if its size fits
        is_text = chunk.id == b"LIST" and data.read(start, 4) == b"INFO"  # other lists hold markers
        chunks.setdefault(TEXT_LIST if is_text else chunk.id, data.part(start, size))
        position = end = start + size
        if size % 2 and padded and _is_padded(data, end, layout, audio_id):
            position += 1
        elif size % 2 and padded and audio_id not in chunks:
            warnings = [_NO_PAD]
    is_regular = not warnings and declared > _HEADER
    if declared > data.size:
        return Form(chunks, end, end, "exact", (*warnings,), is_regular, declared - end)
    if (
        declared - position > 4096
        and context.is_own_file
        and data.read(position, 4096).strip(b"\0")
    ):
        warnings.append(f"{declared - end:,} bytes after the last chunk are not read as audio.")
    if position == data.size and context.is_own_file:
        end = position
    return Form(chunks, max(end, declared), end, "exact", (*warnings,), is_regular)


def _is_chunk(data: View, at: int, layout: Layout) -> bool:
    if at + layout.size > data.size:
        return False
    chunk = layout.read(data, at)
    return bool(_ID.fullmatch(chunk.id)) and at + layout.size + chunk.size <= data.size


def _is_padded(data: View, end: int, layout: Layout, audio_id: bytes) -> bool:
    """Some writers leave the pad byte out, and others fill it with anything."""
    raw = data.read(end, 5)
    if raw[:1] == b"\0" or raw[1:] == audio_id:
        return True
    return raw[:4] != audio_id and (
        _is_chunk(data, end + 1, layout) or not _is_chunk(data, end, layout)
    )


def _is_audio(rest: View, layout: Layout) -> bool:
    """Whether samples follow a size of 0, rather than nothing, padding or the next chunk."""
    if rest.size < 16 or _is_chunk(rest, 0, layout):
        return False
    return rest.size > 1 << 16 or bool(rest.read(0, rest.size).strip(b"\0"))


def _open_ended(
    chunks: dict[bytes, View],
    audio_id: bytes,
    data: View,
    start: int,
    size: int,
    declared: int,
    context: Context,
) -> Form:
    """The audio's size is 0, or more than is there."""
    is_form_right = start + 8 < declared <= data.size
    end = declared if is_form_right and (size in _UNFILLED or context.is_own_file) else data.size
    chunks[audio_id] = data.part(start, end - start)
    if context.source.cut_short and end == data.size:
        return Form(chunks, end, start, "truncated")
    if size in _UNFILLED and (not size or is_form_right or not 8 < declared < 0x7FFFF000):
        return Form(chunks, end, start, "estimated", (_NO_SIZE,))
    excess = start + size - end
    if end == declared or excess <= min(_SLIGHTLY, size // 8):
        warning = f"The header overstates the size by {excess:,} bytes."
        return Form(chunks, end, start, "estimated", (warning,))
    return Form(chunks, end, start, "truncated")


def text_tags_of(form: Form, audio: Audio, context: Context) -> Tags:
    """From RIFF's own list, and from the ID3 tag that players also put into WAV and AIFF."""
    id3, own = form.chunks.get(b"id3 ") or form.chunks.get(b"ID3 "), form.chunks.get(TEXT_LIST)
    if not (id3 or own):
        return {}
    pairs = list(text_tags.id3_frames(id3)) if id3 else []
    pairs += text_tags.riff_info(own, context.options.code_page) if own else ()
    return text_tags.tags_of(pairs, audio.encoding.sample_rate, audio.frames)


def audio_of(data: View, form: Form, body: View, encoding: Encoding, extension: str) -> Audio:
    """The sound in `body`; one to copy as it is, if carver has no decoder for it."""
    if not body.size and form.extent != "truncated":
        raise Empty("it holds no audio")
    require(body.size, "no audio follows the header")
    require_rate(encoding.sample_rate)
    require(1 <= encoding.channels <= 255, f"it declares {encoding.channels:,} channels")
    stream = data.part(0, form.size)
    audio = Audio(
        stream,
        stream,
        encoding,
        None,
        extension,
        form.extent,
        warnings=form.all_warnings,
        sure=form.sure,
        size_may_lie=True,
    )
    codec = catalog.CODECS.get(encoding.codec)
    if codec and encoding.channels <= codec.most_channels:
        require_decodable(encoding)
        frames = catalog.stream_frames(encoding, body.size)
        require(frames, "it holds less than one frame")
        return audio._replace(payload=body, frames=frames)
    return audio if encoding.irregular else lacking_codec(audio)
