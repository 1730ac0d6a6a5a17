"""Nintendo's plain DSP file, which has no magic, and Skyrim's Switch edition of it.

Many GameCube and Wii games keep each channel in such a file. vgmstream
(github.com/vgmstream/vgmstream) reads both in src/meta/ngc_dsp_std.c.
"""

from typing import Any

from construct import Int16ub, Int32ul

from carver.parsing import blockwise, dsp_records
from carver.parsing.audio import Audio
from carver.parsing.checks import Unlike, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.dsp_records import HEADER, HEADER_SIZE
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, no_decoder
from carver.sources.view import View

_GAIN_AT = 60


@reader(shares_extension=True)  # with Visual Studio's projects
def parse(data: View, context: Context) -> Audio | Opaque:
    if data.size <= HEADER_SIZE and context.source.extension != ".dsp":
        raise Unlike("it is too short")
    if not _is_likely(HEADER.big_endian.read(data)):
        raise Unlike("its header is not that of a DSP file")
    header, encoding, loop = dsp_records.read_headers(data, [0], True)
    if data.read(HEADER_SIZE, 16) == data.read(0, 16):
        return no_decoder(data.size, "a DSP file of several channels, in a layout of its game's")
    gain, first_byte = array_at(data, _GAIN_AT, Int16ub, 2, "gain and first frame's header")
    require(data.size > HEADER_SIZE, "no audio follows the header")
    size = HEADER_SIZE + header.nibbles // 2
    if gain or first_byte != data.read(HEADER_SIZE, 1)[0]:
        raise Unlike("its first frame does not match its header")
    if size > data.size and context.source.extension != ".dsp":
        raise Unlike("its header counts more than the file holds")
    stream = data if context.is_own_file else data.part(0, size + -size % 8)
    audio = blockwise.planar(stream, [HEADER_SIZE], encoding, header.frames)
    return blockwise.as_file(audio, ".dsp", size, loop)


def _is_likely(header: Any) -> bool:
    spare = dsp_records.frames_before(header.nibbles) - header.frames
    is_usual = 5000 <= header.rate <= 48000 and header.loops < 2 and not header.format
    return bool(is_usual and header.frames and -1 <= spare <= 64)


@reader()
def mcadpcm(data: View, context: Context) -> Audio:
    """The channel count, and then the offset and size of a little-endian DSP file for each."""
    channels = number_at(data, 0, Int32ul, "channels")
    require(1 <= channels <= 2, f"it declares {channels:,} channels")
    table = array_at(data, 4, Int32ul, 2 * channels, "offset and size of each channel")
    header, encoding, loop = dsp_records.read_headers(data, table[::2], False)
    require(_is_likely(header), "its header is not that of a DSP file")
    audio = blockwise.planar(data, [at + HEADER_SIZE for at in table[::2]], encoding, header.frames)
    return blockwise.as_file(audio, ".mcadpcm", table[-2] + table[-1], loop)
