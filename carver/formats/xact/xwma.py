"""xWMA and XMA2 in a RIFF, which few players open."""

from carver.model import Encoding
from carver.parsing import riff, wave_headers
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import number_at, numbers_at
from carver.sources.view import View

_XMA2 = 0x166
_NO_TABLE = "It has no table of packets, so its length is worked out from its bit rate."


def parse(data: View, context: Context) -> Audio:
    wave = riff.read_wave(data, context)
    fields, form, order = wave.fields, wave.form, ">" if wave.is_big_endian else "<"
    encoding = Encoding("", fields.channels, fields.rate, fields.block_align)
    require(wave.body.size and fields.channels, "it holds no audio")
    if fields.tag == _XMA2:
        encoded, _, begin, length, loop_start, loop_length, loops = numbers_at(
            wave.format, 24, f"{order}6IB"
        )
        audio = wave_headers.xma2(wave.body, encoding, begin + length if length else encoded)
        tags = loop_tags(loop_start, loop_start + loop_length, audio.frames) if loops else {}
    else:
        require(fields.tag in wave_headers.XWMA_CODECS, "its codec is neither xWMA nor XMA2")
        totals = form.chunks.get(b"dpds")
        require(totals or data.read(8, 4) == b"XWMA", "it is a WAV with a WMA inside")
        frames = wave.body.size * fields.rate // max(fields.byte_rate, 1)
        if totals and totals.size:
            frames = number_at(totals, totals.size - 4, f"{order}I") // (2 * fields.channels)
        elif form.extent == "exact":
            form = form._replace(extent="estimated", warnings=(_NO_TABLE,))
        audio = wave_headers.xwma(wave.body, fields.tag, encoding, fields.byte_rate, frames)
        tags = wave.loop(frames)
    return audio._replace(
        stream=data.part(0, form.size),
        header=b"",
        extent=form.extent,
        tags=tags,
        warnings=form.warnings,
        sure=form.sure,
        size_may_lie=True,
    )
