"""The format block of a WAV file, which Oni's records hold too."""

from typing import Any

from construct import Array, Bytes, Int16sl, Int16ul, Int32ul, this

from carver.codecs.catalog import MS_COEFFICIENTS
from carver.model import Encoding
from carver.parsing.checks import require
from carver.parsing.layout import Layout
from carver.sources.view import View

PCM, MS_ADPCM, _FLOAT, _IMA_ADPCM, _EXTENSIBLE = 1, 2, 3, 0x11, 0xFFFE
_PCM_CODECS = {1: "pcm_u8", 2: "pcm_s16le", 3: "pcm_s24le", 4: "pcm_s32le"}
_OTHER_CODECS = {
    0x06: "pcm_alaw",
    0x07: "pcm_mulaw",
    0x31: "gsm_ms",
    0x50: "mp2",
    0x55: "mp3",
    0x69: "adpcm_ima_xbox",
    0x161: "wmav2",
    0x165: "xma1",
    0x166: "xma2",
    0x270: "atrac3",
    0x2000: "ac3",
}

FORMAT = Layout(
    "wave format",
    "tag" / Int16ul * "1 PCM, 2 MS ADPCM, 17 IMA ADPCM",
    "channels" / Int16ul * "channel count",
    "rate" / Int32ul * "samples a second",
    "byte_rate" / Int32ul * "average bytes a second",
    "block_align" / Int16ul * "bytes of a frame or a block",
    "bits" / Int16ul * "of a stored sample",
)
MS_EXTRA = Layout(
    "MS ADPCM format",
    "extra_size" / Int16ul * "bytes that follow",
    "block_frames" / Int16ul * "frames in a block",
    "pairs" / Int16ul * "coefficient pairs",
)
MS_PAIRS = Layout(
    "MS ADPCM coefficients",
    "pairs" / Int16ul * "coefficient pairs",
    "values" / Array(this.pairs * 2, Int16sl) * "two for each predictor",
    longest=2 + 256 * 4,
)
EXTENSIBLE = Layout(
    "extensible format",
    "details" / Bytes(8) * "size, valid bits and speaker mask",
    "tag" / Int16ul * "the real format tag",
    "guid" / Bytes(14) * "the rest of the format's GUID",
)
_STANDARD_GUID = bytes.fromhex("000000001000800000aa00389b71")


def read_encoding(block: View) -> tuple[Any, Encoding]:
    """The block's fields, and what they mean. The codec may be one that carver only names."""
    fields = FORMAT.read(block)
    tag, channels = fields.tag, fields.channels
    if tag == _EXTENSIBLE:
        extensible = EXTENSIBLE.read(block, FORMAT.size)
        tag = extensible.tag if extensible.guid == _STANDARD_GUID else tag
    if tag == MS_ADPCM:
        encoding = Encoding("adpcm_ms", channels, fields.rate, fields.block_align)
        return fields, encoding._replace(coefficients=_coefficients(block))
    if tag == _IMA_ADPCM and fields.bits == 4:
        return fields, Encoding("adpcm_ima_wav", channels, fields.rate, fields.block_align)
    if tag == PCM:
        require(1 <= fields.bits <= 64, f"a PCM sample has {fields.bits} bits")
        width = -(-fields.bits // 8)
        if width == 3 and fields.block_align == 4 * channels:
            width = 4
        codec = _PCM_CODECS.get(width, f"pcm_s{8 * width}le")
    elif tag == _FLOAT:
        codec = f"pcm_f{fields.bits}le"
    else:
        codec = _OTHER_CODECS.get(tag, f"wav_0x{tag:04x}")
    return fields, Encoding(codec, channels, fields.rate)


def _coefficients(block: View) -> tuple[int, ...]:
    if block.size < FORMAT.size + MS_EXTRA.size:
        return ()
    pairs = MS_EXTRA.read(block, FORMAT.size).pairs
    require(pairs <= 256, f"it declares {pairs:,} coefficient pairs")
    values = tuple(MS_PAIRS.read(block, FORMAT.size + 4)["values"])
    return () if values == MS_COEFFICIENTS else values
