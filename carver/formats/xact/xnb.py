"""XNA content. Most of it is pictures and models; a sound effect is a wave format and its data."""

from construct import Bytes, Int8ul, Int32ul

from carver.codecs.catalog import CODECS
from carver.parsing import waveformat
from carver.parsing.audio import Audio, headerless, lacking_codec, loop_tags
from carver.parsing.checks import require, require_decodable
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout, number_at
from carver.parsing.results import Labels, nothing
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
_LZX, _LZ4 = 0x80, 0x40
_LZ4_RATIO = 255
_READER = b"Microsoft.Xna.Framework.Content.SoundEffectReader"
_NOT_OPENED = "XNA content packed with LZX, which is rarely a sound; unpack it with xnbcli to see"


def parse(data: View, context: Context) -> Audio | Labels:
    header = HEADER.read(data)
    span = min(header.size, data.size)
    if header.flags & _LZX:
        return nothing(span, _NOT_OPENED)
    body = data.part(HEADER.size, span - HEADER.size)
    if header.flags & _LZ4:
        # The reader's name comes first, so LZ4 has had nothing yet to shorten its end with.
        if b"ffectReader" not in body.read(0, 256) and b"Sound" not in body.read(0, 256):
            return nothing(span)
        size = min(number_at(body, 0), _LZ4_RATIO * body.size)
        body = blocks.one_block(body.part(4), size, blocks.lz4)
    cursor = Cursor(body)
    readers = []
    for _ in range(min(_number(cursor), 1024)):
        readers.append(cursor.take(min(_number(cursor), 1 << 16), "a reader's name"))
        cursor.position += 4
    _number(cursor)
    main = _number(cursor)
    if not 0 < main <= len(readers) or not readers[main - 1].startswith(_READER):
        return nothing(span)
    return _sound(cursor, body, header.platform == b"x")._replace(
        stream=data.part(0, span), extension=".xnb"
    )


def _number(cursor: Cursor) -> int:
    value = 0
    for shift in range(0, 35, 7):
        byte = cursor.number("B")
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value


def _sound(cursor: Cursor, body: View, is_big_endian: bool) -> Audio:
    size = cursor.number()
    block = body.part(cursor.position, size)
    fields = waveformat.FORMAT.ordered(is_big_endian).read(block)
    encoding = waveformat.encoding_of(block, fields, is_big_endian)
    size = number_at(body, at := cursor.position + size)
    samples = body.part(at + 4, size)
    if encoding.codec not in CODECS:
        return lacking_codec(Audio(samples, None, encoding, None, ""))
    require_decodable(encoding)
    audio = headerless(samples, encoding, extent="truncated" if samples.size < size else "exact")
    require(audio.frames, "it holds less than one frame")
    if at + 12 + size > body.size:
        return audio
    start, length = (number_at(body, at + size + each) for each in (4, 8))
    # By default the loop is all of the sound, counted in frames or in bytes.
    is_whole = not start and length >= (audio.frames or 0) * 0.98
    return (
        audio if is_whole else audio._replace(tags=loop_tags(start, start + length, audio.frames))
    )
