"""Source 2's compiled sound: a list of blocks, and after them the audio with no header.

Dota 2, Half-Life: Alyx and Counter-Strike 2 use it. ValveResourceFormat
(github.com/ValveResourceFormat/ValveResourceFormat) reads it in ResourceTypes/Sound.cs.
"""

from typing import Any

from construct import Bytes, Float32l, Int8ul, Int16ul, Int32sl, Int32ul

from carver.model import Encoding
from carver.parsing import mpeg, waveformat
from carver.parsing.audio import Audio, after_header, loop_tags, trimmed
from carver.parsing.checks import Rejected, require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, Opaque, content, unsupported
from carver.sources.view import View

HEADER = Layout(
    "Source 2 resource",
    "size" / Int32ul * "bytes before the audio",
    "header_version" / Int16ul * "12",
    "version" / Int16ul * "of the DATA block",
    "blocks_offset" / Int32ul * "8, counted from this field",
    "block_count" / Int32ul * "blocks",
)
BLOCK = Layout(
    "Source 2 block",
    "tag" / Bytes(4) * "such as DATA",
    "offset" / Int32ul * "counted from this field",
    "size" / Int32ul * "bytes",
)
_COMMON = (
    "loop_start" / Int32sl * "a frame, or -1 for none",
    "frames" / Int32ul * "of the whole sound",
    "seconds" / Float32l * "its length",
    "unused" / Bytes(4) * "not needed",
    "format_offset" / Int32ul * "of ADPCM's wave format, counted from this field",
    "format_size" / Int32ul * "bytes",
    "audio_size" / Int32ul * "bytes",
)
OLD_SOUND = Layout(
    "Source 2 sound, up to version 3",
    "packed" / Int32ul * "bits 0-1 type, 2-6 sample size, 7-8 channels, 12-13 wave tag, 14-30 rate",
    *_COMMON,
)
SOUND = Layout(
    "Source 2 sound",
    "rate" / Int16ul * "frames a second",
    "coding" / Int8ul * "0 16-bit PCM, 1 8-bit PCM, 2 MP3, 3 MS ADPCM",
    "channels" / Int8ul * "1 or 2",
    *_COMMON,
)
_FORMAT_OFFSET_AT = 20
_CODECS = {0: "pcm_s16le", 1: "pcm_u8", 3: "adpcm_ms"}


@reader()
def parse(data: View, context: Context) -> Audio | Members | Opaque:
    header = HEADER.read(data)
    require((header.header_version, header.blocks_offset) == (12, 8), "it is no Source 2 resource")
    require(header.size < data.size, "no audio follows the header")
    stored = data.part(header.size)
    if header.version <= 4:
        start = _data_block(data, header.block_count)
        sound = (SOUND if header.version == 4 else OLD_SOUND).read(data, start)
        encoding = _encoding(sound) if header.version == 4 else _old_encoding(sound)
        if encoding is None:  # MP3 and AAC describe themselves
            require(sound.audio_size <= stored.size, "it ends inside its audio")
            return content(stored, data.size)
        if encoding.codec == "adpcm_ms":
            block = data.part(start + _FORMAT_OFFSET_AT + sound.format_offset, sound.format_size)
            encoding = waveformat.encoding_of(block, waveformat.FORMAT.read(block))
        require_rate(encoding.sample_rate)
        audio = after_header(data, header.size, sound.audio_size, encoding, context, ".vsnd_c")
        audio = trimmed(audio, sound.frames)
        if sound.loop_start < 0:
            return audio
        return audio._replace(tags=loop_tags(sound.loop_start, sound.frames, audio.frames))
    # From version 5 on, the coding is in a KeyValues3 block, which carver does not read.
    if mpeg.frame(stored.read(0, 4)) or stored.read(0, 3) == b"ID3":
        return content(stored, data.size)
    return unsupported(
        data.size, "a newer Source 2 sound that is not MP3", "convert it with Source 2 Viewer"
    )


def _data_block(data: View, count: int) -> int:
    """Where the DATA block begins."""
    for number, block in enumerate(BLOCK.rows(data, HEADER.size, min(count, 64))):
        if block.tag == b"DATA":
            offset: int = HEADER.size + number * BLOCK.size + 4 + block.offset
            return offset
    raise Rejected("it has no DATA block")


def _encoding(sound: Any) -> Encoding | None:
    codec = _CODECS.get(sound.coding)
    return Encoding(codec, sound.channels, sound.rate) if codec else None


def _old_encoding(sound: Any) -> Encoding | None:
    packed = sound.packed
    if packed & 3 != 1:
        return None
    if packed >> 12 & 3 == 2:
        codec = "adpcm_ms"
    elif packed >> 2 & 31 == 8:
        codec = "pcm_u8"
    else:
        codec = "pcm_s16le"
    return Encoding(codec, packed >> 7 & 3, packed >> 14 & 0x1FFFF)
