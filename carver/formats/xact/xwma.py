"""xWMA and XMA2 in a RIFF, which few players open.

Xbox 360 games use both, and Skyrim and Fallout 4 use xWMA on the PC. vgmstream reads them in
src/meta/xwma.c and src/meta/xma.c.
"""

from carver.model import Encoding
from carver.parsing import riff, wave_headers, waveformat
from carver.parsing.audio import Audio, loop_tags
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.sources.view import View

_XMA2 = 0x166
_NO_TABLE = "It has no table of packets, so its length is worked out from its bit rate."


@reader()
def parse(data: View, context: Context) -> Audio:
    wave = riff.read_wave(data, context)
    fields, form, is_big = wave.fields, wave.form, wave.is_big_endian
    encoding = Encoding("", fields.channels, fields.rate, fields.block_align)
    require(wave.body.size and fields.channels, "it holds no audio")
    if fields.tag == _XMA2:
        extra = waveformat.XMA2_EXTRA.ordered(is_big).read(wave.format, waveformat.FORMAT.size)
        frames = extra.play_start + extra.play_length if extra.play_length else extra.encoded_frames
        audio = wave_headers.xma2(wave.body, encoding, frames)
        loop_end = extra.loop_start + extra.loop_length
        tags = loop_tags(extra.loop_start, loop_end, frames) if extra.loops else {}
    else:
        require(fields.tag in wave_headers.XWMA_CODECS, "its codec is neither xWMA nor XMA2")
        decoded_size = wave.decoded_size()
        require(decoded_size or data.read(8, 4) == b"XWMA", "it is a WAV with a WMA inside")
        frames = wave.body.size * fields.rate // max(fields.byte_rate, 1)
        if decoded_size:
            frames = decoded_size // (2 * fields.channels)
        elif form.extent == "exact":
            form = form._replace(extent="estimated", warnings=(_NO_TABLE,))
        audio = wave_headers.xwma(wave.body, fields.tag, encoding, fields.byte_rate, frames)
        tags = wave.loop(frames)
    return audio._replace(
        stream=data.part(0, form.size),
        header=b"",
        extent=form.extent,
        tags=tags,
        warnings=form.all_warnings,
        sure=form.sure,
        size_may_lie=True,
    )
