"""Sony VAG: PlayStation ADPCM, in one channel or interleaved.

PlayStation, PS2 and PSP games use it. vgmstream (github.com/vgmstream/vgmstream) reads it in
meta/vag.c.
"""

from typing import Any

from construct import Bytes, Int8ub, Int32ub, Int32ul

from carver.codecs.catalog import PSX_FRAME, PSX_SAMPLES, stream_frames
from carver.model import Encoding
from carver.parsing import blockwise, psx_frames
from carver.parsing.audio import Audio, after_header, trimmed
from carver.parsing.checks import RATES, require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, no_decoder
from carver.sources.view import View

HEADER = Layout(
    "VAG header",
    "magic" / Bytes(4) * "VAGp; VAGi, VAG2 and pGAV may be interleaved",
    "version" / Int32ub * "of the encoder",
    "interleave" / Int32ub * "VAGi only, and little-endian",
    "size" / Int32ub * "bytes of audio; in VAGi, of one channel",
    "rate" / Int32ub * "samples a second",
    "reserved" / Bytes(10) * "ignored",
    "channels" / Int8ub * "0 or 1 for mono",
    "padding" / Int8ub * "ignored",
    "name" / Bytes(16) * "padded with NULs",
)
_INTERLEAVED_AT = 2048
_VAG2_AUDIO_AT, _VAG2_INTERLEAVE = 64, 2048
_NO_SIZE = "The header's size is 0, so the sound is taken to end at its end flag."
_HEVAG = (0x00020001, 0x00030000)
_SECOND_HEADERS = (0x800, 0x1000, 0x2000, 0x6000)  # where stereo variants repeat the header


@reader()
def parse(data: View, context: Context) -> Audio | Opaque:
    header = HEADER.read(data)
    if header.magic == b"pGAV" and header.rate not in RATES:
        size, rate = array_at(data, 12, Int32ul, 2, "little-endian size and rate")
        header = header._replace(size=size, rate=rate)
    require_rate(header.rate)
    if header.magic == b"VAGi":
        return _interleaved(data, header, context)
    if header.magic == b"VAG2":
        encoding = Encoding("adpcm_psx", 2, header.rate, _VAG2_INTERLEAVE)
        return after_header(data, _VAG2_AUDIO_AT, 2 * header.size, encoding, context, ".vag")
    if interleave := _second_header(header, data):
        return _with_two_headers(data, header, interleave, context)
    if variant := _variant(header):
        require(header.size >= PSX_FRAME, "it declares no audio")
        span = HEADER.size + header.size
        return no_decoder(span if span <= data.size else HEADER.size, variant)
    encoding = Encoding("adpcm_psx", 1, header.rate)
    name = context.text(header.name).strip()
    audio = after_header(data, HEADER.size, header.size or None, encoding, context, ".vag")
    body = audio.stream.part(HEADER.size)
    first = body.part(0, 4 * PSX_FRAME)
    require(
        psx_frames.are_valid(first.read(0, psx_frames.follow(first).size)),
        "the first frames are not PlayStation ADPCM",
    )
    run = psx_frames.follow(body, may_stream=bool(header.size))
    require(run.size, "it ends before its first frame")
    missing = header.size - body.size
    if not header.size:
        require(run.ended or context.is_own_file, "it has neither a size nor an end flag")
        valid = body.read(0, min(run.size, 1 << 16))
        require(psx_frames.are_valid(valid) and any(valid), "its frames are not PlayStation ADPCM")
        stream = data if context.is_own_file else data.part(0, HEADER.size + run.size)
        audio = audio._replace(stream=stream, sure=HEADER.size + run.size, warnings=(_NO_SIZE,))
        audio = audio._replace(extent="exact" if run.ended else audio.extent)
    elif missing and (run.ended or missing <= HEADER.size) and not context.source.cut_short:
        warning = f"The header overstates the size by {missing:,} bytes."
        audio = audio._replace(extent="exact", warnings=(warning,))
        if missing > HEADER.size and not context.is_own_file:
            audio = audio._replace(stream=data.part(0, HEADER.size + run.size))
    elif not missing:
        # If the size is overstated, the next sound starts after the end flag.
        audio = audio._replace(sure=HEADER.size + min(run.size, body.size - PSX_FRAME))
    return audio._replace(
        payload=body.part(0, run.size),
        frames=stream_frames(encoding, run.size),
        name=name if name and name.isprintable() else None,
        tags=run.tags,
        size_may_lie=True,
    )


def _interleaved(data: View, header: Any, context: Context) -> Audio:
    """End flags mean nothing here, since each block of a stream has one."""
    interleave, channels = number_at(data, 8, Int32ul, "interleave"), header.channels or 2
    require(interleave and header.size, "it declares no interleave or no audio")
    encoding = Encoding("adpcm_psx", channels, header.rate, interleave)
    size = channels * (header.size + -header.size % interleave)
    name = context.text(header.name).strip()
    audio = after_header(data, _INTERLEAVED_AT, size, encoding, context, ".vag", name=name or None)
    first = data.read(_INTERLEAVED_AT, 4 * PSX_FRAME)
    require(psx_frames.are_valid(first), "the first frames are not PlayStation ADPCM")
    if audio.stream.size >= _INTERLEAVED_AT + channels * header.size:  # the last round is short
        audio = audio._replace(extent="exact")
    return trimmed(audio, header.size // PSX_FRAME * PSX_SAMPLES)


def _second_header(header: Any, data: View) -> int:
    """Where a stereo variant repeats its header, which is also its interleave. Otherwise 0."""
    first = data.read(0, 20)
    return next(
        (at for at in _SECOND_HEADERS if at < header.size and data.read(at, 20) == first), 0
    )


def _with_two_headers(data: View, header: Any, interleave: int, context: Context) -> Audio:
    size = header.size // 2 if header.magic == b"pGAV" else header.size
    encoding, stored = Encoding("adpcm_psx", 2, header.rate), HEADER.size + size
    padded = stored + -stored % interleave
    if data.size != 2 * stored:  # otherwise the last turn is short
        stored = padded
    turns = blockwise.Turns(interleave, stored, HEADER.size)
    frames = size // PSX_FRAME * PSX_SAMPLES
    audio = blockwise.in_turns(data.part(0, 2 * stored), 0, turns, encoding, frames)
    return audio._replace(extension=".vag", name=context.text(header.name).strip() or None)


def _variant(header: Any) -> str | None:
    if header.magic == b"VAGp" and header.version in _HEVAG:
        return "a VAG variant with the HEVAG codec"
    if header.magic == b"VAGp" and header.channels == 2:
        return "a stereo VAG whose interleave is not stated"
    return None
