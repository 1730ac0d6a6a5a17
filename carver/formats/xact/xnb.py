"""XNA's content file (.xnb): the names of its readers, and then one object.

Most are pictures and models. A sound effect is a wave format and its data. XNA, MonoGame and FNA
games use it, Terraria among them. vgmstream reads it in src/meta/xnb.c.
"""

import re

from construct import Bytes, Int8ul, Int32ul

from carver.codecs.catalog import CODECS
from carver.parsing import wave_headers, waveformat
from carver.parsing.audio import Audio, headerless, lacking_codec, loop_tags
from carver.parsing.checks import require, require_decodable
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, Opaque, content, silent, unsupported
from carver.sources import blocks
from carver.sources.view import View

HEADER = Layout(
    "XNB header",
    "magic" / Bytes(3) * "XNB",
    "platform" / Bytes(1) * "w Windows, x Xbox 360, and others",
    "version" / Int8ul * "3 to 5",
    "flags" / Int8ul * "128 LZX, 64 LZ4",
    "size" / Int32ul * "bytes of the file",
)
LOOP = Layout(
    "sound effect loop", "start" / Int32ul * "first frame", "length" / Int32ul * "frames or bytes"
)
_LZX, _LZ4 = 0x80, 0x40
_LZ4_RATIO = 255
_SOUND_READER = b"Microsoft.Xna.Framework.Content.SoundEffectReader"
_OGG_READER = b"SoundEffectFromOggReader"
_SILENT_READER = re.compile(rb"\.(Texture(2D|3D|Cube)|Model|SpriteFont|Effect|Song|Video)Reader")
_WHOLE_FILE = re.compile(rb"RIFF....WAVE|OggS\0\x02|fLaC\0|ID3[\x02-\x04]\0", re.DOTALL)
_NEAR, _MOST_SEARCHED = 256, 1 << 26


@reader()
def parse(data: View, context: Context) -> Audio | Members | Opaque:
    header = HEADER.read(data)
    span = min(header.size, data.size)
    if header.flags & _LZX:
        what = "XNA content compressed with LZX"
        return unsupported(span, what, "it is rarely a sound; unpack it with xnbcli to see")
    body = data.part(HEADER.size, span - HEADER.size)
    if header.flags & _LZ4:
        # The first reader's name comes first, so LZ4 has nothing yet to shorten it with.
        if _SILENT_READER.search(body.read(0, 96)):
            return silent(span)
        size = min(number_at(body, 0, Int32ul, "expanded size"), _LZ4_RATIO * body.size)
        body = blocks.one_block(body.part(4), size, blocks.lz4)
    cursor = Cursor(body)
    name = _main_reader(cursor)
    if _OGG_READER in name:
        cursor.skip(cursor.number(Int32ul, "format size"), "wave format")
        size = cursor.number(Int32ul, "data size")
        return Members([Entry("", cursor.position, size)], body, span, flat=True, search_gaps=False)
    if name.startswith(_SOUND_READER):
        audio = _sound(cursor, header.platform == b"x")
        extent = "truncated" if span < header.size else audio.extent
        return audio._replace(
            stream=data.part(0, span), extension=".xnb", extent=extent, header=b""
        )
    if _SILENT_READER.search(name):
        return silent(span)
    return _of_unknown_reader(body.part(cursor.position), span, bool(header.flags & _LZ4))


def _main_reader(cursor: Cursor) -> bytes:
    names = []
    for _ in range(min(_number(cursor, "reader count"), 1024)):
        names.append(cursor.take(min(_number(cursor, "name size"), 1 << 16), "reader's name"))
        cursor.skip(4, "reader's version")
    _number(cursor, "shared object count")
    main = _number(cursor, "main reader")
    return names[main - 1] if 0 < main <= len(names) else b""


def _number(cursor: Cursor, name: str) -> int:
    """Seven bits a byte, the lowest first."""
    value = 0
    for shift in range(0, 35, 7):
        byte = cursor.number(Int8ul, name)
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value


def _of_unknown_reader(rest: View, span: int, is_compressed: bool) -> Members | Opaque:
    """A game's own reader may wrap an ordinary sound file."""
    match = _WHOLE_FILE.search(rest.read(0, _MOST_SEARCHED if is_compressed else _NEAR))
    if match:
        return content(rest.part(match.start()), span)
    return silent(span if is_compressed else HEADER.size)


def _sound(cursor: Cursor, is_xbox: bool) -> Audio:
    body, size = cursor.data, cursor.number(Int32ul, "format size")
    block = body.part(cursor.position, size)
    fields = waveformat.FORMAT.ordered(is_xbox).read(block)
    encoding = waveformat.encoding_of(block, fields, is_xbox)
    if encoding.codec == "pcm_s16be":  # only the format block is big-endian
        encoding = encoding._replace(codec="pcm_s16le")
    size = cursor.seek(cursor.position + size).number(Int32ul, "data size")
    samples = body.part(cursor.position, size)
    if encoding.codec == "xma2":
        extra = waveformat.XMA2_EXTRA.ordered(is_xbox).read(block, waveformat.FORMAT.size)
        audio = wave_headers.xma2(samples, encoding, extra.encoded_frames)
    elif encoding.codec in CODECS:
        require_decodable(encoding)
        audio = headerless(samples, encoding)
        require(audio.frames, "it holds less than one frame")
    else:
        return lacking_codec(Audio(samples, None, encoding, None, ""))
    if samples.size < size:
        return audio._replace(extent="truncated")
    if cursor.position + size + LOOP.size > body.size:
        return audio
    loop = LOOP.read(body, cursor.position + size)
    # By default the loop is all of the sound, counted in frames or in bytes.
    if not loop.start and loop.length >= (audio.frames or 0) * 0.98:
        return audio
    return audio._replace(tags=loop_tags(loop.start, loop.start + loop.length, audio.frames))
