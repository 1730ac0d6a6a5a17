"""Sony's own streams: SShd on the PlayStation 2, and MSF on the PlayStation 3.

vgmstream (github.com/vgmstream/vgmstream) reads them in src/meta/ads.c and msf.c.
"""

from typing import Any

from construct import Bytes, Int32ub, Int32ul

from carver.codecs.catalog import stream_frames
from carver.model import Encoding
from carver.parsing import blockwise, mpeg, wave_headers
from carver.parsing.audio import Audio, after_header, loop_tags
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, Opaque, members, no_decoder
from carver.sources.view import View

SSHD = Layout(
    "SShd header",
    "magic" / Bytes(8) * "SShd and 24",
    "codec" / Int32ul * "1 16-bit PCM; 2 or 16 PlayStation ADPCM",
    "rate" / Int32ul * "samples a second",
    "channels" / Int32ul * "channel count",
    "interleave" / Int32ul * "bytes of one channel before the next",
    "loop" / Bytes(8) * "ignored, since each studio has its own unit for it",
    "body_magic" / Bytes(4) * "SSbd",
    "size" / Int32ul * "bytes of audio",
)
MSF = Layout(
    "MSF header",
    "magic" / Bytes(4) * "MSF and a version",
    "codec" / Int32ub * "0 and 1 PCM, 3 PlayStation ADPCM, 4 to 6 ATRAC3, 7 MP3",
    "channels" / Int32ub * "channel count",
    "size" / Int32ub * "bytes of audio; all ones for the rest of the file",
    "rate" / Int32ub * "samples a second; 0 for 48,000",
    "flags" / Int32ub * "1 or 2 if it loops, unless all bits are set",
    "loop_start" / Int32ub * "in bytes",
    "loop_size" / Int32ub * "in bytes",
    "second_loop" / Bytes(8) * "ignored",
    "name" / Bytes(24) * "all ones if there is none",
)
_SECTOR = 2048
_UNSET = 0xFFFFFFFF
_MSF_CODECS = {0: "pcm_s16be", 1: "pcm_s16le", 3: "adpcm_psx"}
_ATRAC3_BLOCKS = {4: 96, 5: 152, 6: 192}
_ATRAC3_DELAY, _MP3 = 1162, 7


@reader(shares_extension=True)
def sshd(data: View, context: Context) -> Audio | Opaque:
    header = SSHD.read(data)
    require(header.body_magic == b"SSbd", "it has no SSbd block")
    if header.codec not in (1, 2, 16):
        return no_decoder(0, f"an SShd file with codec {header.codec}")
    # A PlayStation 2 movie has this header too, with its sound cut into packets.
    require(
        b"\0\0\1\xbd" not in context.source.data.read(context.offset - 32, 32), "it is a movie's"
    )
    start = SSHD.size
    is_padded = not data.read(start, _SECTOR - start).strip(b"\0\xff")
    if data.size >= _SECTOR + header.size and (context.is_own_file or is_padded):
        start = _SECTOR
    size, excess = header.size, start + header.size - data.size
    warnings: tuple[str, ...] = ()
    if 0 < excess <= 32 and context.is_own_file and not context.source.cut_short:
        size, warnings = size - excess, (f"The header overstates the size by {excess} bytes.",)
    if header.codec != 1:
        interleave = header.interleave if header.channels > 1 else 0
        encoding = Encoding("adpcm_psx", header.channels, header.rate, interleave)
        return after_header(data, start, size, encoding, context, ".ads", warnings=warnings)
    encoding = Encoding("pcm_s16le", header.channels, header.rate)
    audio = after_header(data, start, size, encoding, context, ".ads", warnings=warnings)
    if header.channels == 1 or header.interleave <= 2:
        return audio
    turns = blockwise.Turns(header.interleave, size // header.channels)
    frames = stream_frames(encoding, size)
    audio = blockwise.in_turns(audio.stream, start, turns, encoding, frames)
    return audio._replace(extension=".ads", warnings=warnings)


@reader(shares_extension=True)
def msf(data: View, context: Context) -> Audio | Members:
    header = MSF.read(data)
    size = None if header.size == _UNSET else header.size
    require(size or context.is_own_file, "it declares no size")
    loops = header.flags != _UNSET and header.flags & 3
    loop = (header.loop_start, header.loop_start + header.loop_size) if loops else (0, 0)
    body = data.part(MSF.size, size)
    if header.codec == _MP3:
        path = f"0x{context.offset:08x}.mp3" if context.in_blob else ""
        entry = Entry(path, MSF.size, size or body.size, tags=mpeg.loop_of_bytes(body, *loop))
        return members(data, [entry], flat=not path, search_gaps=False)
    encoding = Encoding(_MSF_CODECS.get(header.codec, ""), header.channels, header.rate or 48000)
    if header.codec in _ATRAC3_BLOCKS:
        audio = _atrac3(data, body, header, encoding, loop)
    else:
        require(encoding.codec, f"its codec is {header.codec}")
        audio = after_header(data, MSF.size, size, encoding, context, ".msf")
        start, end = (stream_frames(encoding, each) for each in loop)
        audio = audio._replace(tags=loop_tags(start, end, audio.frames))
    name = "" if header.name.startswith(b"\xff") else context.text(header.name.rstrip(b"\xff"))
    return audio._replace(name=name if name and name.isprintable() else None)


def _atrac3(
    data: View, body: View, header: Any, encoding: Encoding, loop: tuple[int, int]
) -> Audio:
    block = _ATRAC3_BLOCKS[header.codec]
    audio = wave_headers.atrac3(body, encoding, block, _ATRAC3_DELAY)
    start, end = (max(at // (block * header.channels) * 1024 - _ATRAC3_DELAY, 0) for at in loop)
    audio = audio._replace(stream=data.part(0, MSF.size + body.size), header=b"")
    size = 0 if header.size == _UNSET else MSF.size + header.size
    return blockwise.as_file(audio, ".msf", size, (start, end))
