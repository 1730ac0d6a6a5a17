"""The RIFF wrapping that WAV, Wwise and XACT files share."""

from typing import Any, NamedTuple

from construct import Bytes, Int32ul, Int64ul

from carver.model import Tags
from carver.parsing import chunks, waveformat
from carver.parsing.audio import loop_tags
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.sources.view import View

HEADER = Layout(
    "RIFF header",
    "magic" / Bytes(4) * "RIFF, RF64, or RIFX for big-endian",
    "size" / Int32ul * "bytes after this field",
    "form" / Bytes(4) * "the kind of file, such as WAVE",
)
WIDE_SIZES = Layout(
    "ds64 chunk", "size" / Int64ul * "the RIFF size", "data_size" / Int64ul * "bytes of audio"
)
SAMPLER = Layout(
    "smpl chunk",
    "instrument" / Bytes(28) * "maker, tuning and time code",
    "loops" / Int32ul * "loop count",
    "loop" / Bytes(12) * "extra size, and the first loop's id and type",
    "start" / Int32ul * "first frame of the loop",
    "last" / Int32ul * "last frame of the loop",
)


class Wave(NamedTuple):
    form: chunks.Form
    format: View  # the fmt chunk
    fields: Any  # its first fields
    body: View
    is_big_endian: bool

    def loop(self, frames: int | None) -> Tags:
        chunk = self.form.chunks.get(b"smpl")
        if chunk is None or chunk.size < SAMPLER.size:
            return {}
        sampler = SAMPLER.ordered(self.is_big_endian).read(chunk)
        return loop_tags(sampler.start, sampler.last + 1, frames) if sampler.loops else {}

    def decoded_size(self) -> int:
        """Of xWMA: the last value in its table of packets, which Wwise calls `seek`. Else 0."""
        table = self.form.chunks.get(b"dpds") or self.form.chunks.get(b"seek")
        if table is None or table.size < 4:
            return 0
        return number_at(table, table.size - 4, Int32ul, "decoded size", self.is_big_endian)


def read_wave(data: View, context: Context, padded: bool = True) -> Wave:
    is_big = data.read(0, 4) == b"RIFX"
    header = HEADER.ordered(is_big).read(data)
    require(header.form in (b"WAVE", b"XWMA"), "the RIFF form is not WAVE")
    size, data_size = header.size, None
    if header.magic == b"RF64":
        wide = WIDE_SIZES.read(data, HEADER.size + chunks.CHUNK.size)
        size, data_size = wide.size, wide.data_size
    layout = chunks.CHUNK.ordered(is_big)
    form = chunks.walk(data, layout, size + 8, b"data", context, data_size, padded)
    require(b"fmt " in form.chunks, "it has no fmt chunk")
    fields = waveformat.FORMAT.ordered(is_big).read(form.chunks[b"fmt "])
    require(b"data" in form.chunks, "it has no data chunk")
    return Wave(form, form.chunks[b"fmt "], fields, form.chunks[b"data"], is_big)
