"""Sony VAG: mono PlayStation ADPCM. Its interleaved variants are only named."""

from typing import Any

from construct import Bytes, Int8ub, Int32ub

from carver.codecs.catalog import PSX_FRAME, stream_frames
from carver.formats import psx_frames
from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import RATES, require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Skipped
from carver.sources.view import View

HEADER = Layout(
    "VAG header",
    "magic" / Bytes(4) * "VAGp; VAGi and pGAV may be interleaved",
    "version" / Int32ub * "of the encoder",
    "interleave" / Int32ub * "VAGi only",
    "size" / Int32ub * "bytes of audio",
    "rate" / Int32ub * "samples a second",
    "reserved" / Bytes(10) * "ignored",
    "channels" / Int8ub * "0 or 1 for mono",
    "padding" / Int8ub * "ignored",
    "name" / Bytes(16) * "padded with NULs",
)
_HEVAG = (0x00020001, 0x00030000)
_SECOND_HEADERS = (0x800, 0x1000, 0x6000)  # where stereo variants repeat the header


def parse(data: View, context: Context) -> Audio | Skipped:
    header = HEADER.read(data)
    if header.magic == b"pGAV":
        for field in ("size", "rate"):
            swapped = int.from_bytes(header[field].to_bytes(4, "big"), "little")
            header[field] = header[field] if header.rate in RATES else swapped
    require_rate(header.rate)
    if variant := _variant(header, data):
        require(header.size >= PSX_FRAME, "it declares no audio")
        span = HEADER.size + header.size
        notice = f"{variant}, which carver cannot decode; try vgmstream"
        return Skipped(span if span <= data.size else HEADER.size, notice)
    encoding = Encoding("adpcm_psx", 1, header.rate)
    name = context.text(header.name).strip()
    audio = after_header(data, HEADER.size, header.size, encoding, context, ".vag")
    body = audio.stream.part(HEADER.size)
    first = body.part(0, 4 * PSX_FRAME)
    require(
        psx_frames.are_valid(first.read(0, psx_frames.follow(first).size)),
        "the first frames are not PlayStation ADPCM",
    )
    run = psx_frames.follow(body)
    require(run.size, "it ends before its first frame")
    missing = header.size - body.size
    if missing and (run.ended or missing == PSX_FRAME) and missing <= HEADER.size:
        warning = f"The header overstates the size by {missing} bytes."
        audio = audio._replace(extent="exact", warnings=(warning,))
    elif not missing:
        # If the size is overstated, the next sound starts in its last bytes.
        audio = audio._replace(sure=HEADER.size + min(run.size, body.size - PSX_FRAME))
    return audio._replace(
        payload=body.part(0, run.size),
        frames=stream_frames(encoding, run.size),
        name=name if name and name.isprintable() else None,
        tags=run.tags,
    )


def _variant(header: Any, data: View) -> str | None:
    if header.magic != b"VAGp":
        return f"an interleaved VAG variant ({header.magic.decode('latin-1')})"
    if header.version in _HEVAG:
        return "a VAG variant with the HEVAG codec"
    repeats = (at for at in _SECOND_HEADERS if at + PSX_FRAME < header.size)
    if header.channels == 2 or any(data.read(at, 20) == data.read(0, 20) for at in repeats):
        return "an interleaved stereo VAG"
    return None
