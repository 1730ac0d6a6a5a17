"""The format block of a WAV file, which Oni's records hold too."""

from typing import Any

from construct import Array, Bytes, Int8ul, Int16sl, Int16ul, Int32ul, this

from carver.codecs.catalog import MS_COEFFICIENTS
from carver.model import Encoding
from carver.parsing.checks import require
from carver.parsing.layout import Layout
from carver.sources.view import View

PCM, MS_ADPCM, _FLOAT, _IMA_ADPCM, _XBOX_IMA, _EXTENSIBLE = 1, 2, 3, 0x11, 0x69, 0xFFFE
_OTHER_CODECS = {
    0x06: "pcm_alaw",
    0x07: "pcm_mulaw",
    0x31: "gsm_ms",
    0x50: "mp2",
    0x55: "mp3",
    0x161: "wmav2",
    0x162: "wmapro",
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
    "coefficients" / Array(this.pairs * 2, Int16sl) * "two for each predictor",
    longest=2 + 256 * 4,
)
EXTENSIBLE = Layout(
    "extensible format",
    "details" / Bytes(8) * "size, valid bits and speaker mask",
    "tag" / Int16ul * "the real format tag",
    "guid" / Bytes(14) * "the rest of the format's GUID",
)
XMA2_EXTRA = Layout(
    "XMA2 format",
    "details" / Bytes(8) * "size, stream count and speaker mask",
    "encoded_frames" / Int32ul * "samples a channel, with the encoder's padding",
    "block_size" / Int32ul * "bytes",
    "play_start" / Int32ul * "first frame to play",
    "play_length" / Int32ul * "frames to play; 0 for all",
    "loop_start" / Int32ul * "first frame of the loop",
    "loop_length" / Int32ul * "frames in the loop",
    "loops" / Int8ul * "0 if it does not loop",
)
_STANDARD_GUID = bytes.fromhex("000000001000800000aa00389b71")


_OTHER_GUIDS = {
    bytes.fromhex("23e958cb7144a119fffa01e4ce62"): "atrac3p",
    bytes.fromhex("e147ba368d4d88fc61654f8c836c"): "atrac9",
}


def encoding_of(block: View, fields: Any, is_big_endian: bool = False) -> Encoding:
    """What a block means, given its FORMAT fields. The codec may be one that carver only names."""
    tag, channels, order = fields.tag, fields.channels, "be" if is_big_endian else "le"
    if tag == _EXTENSIBLE:
        extensible = EXTENSIBLE.ordered(is_big_endian).read(block, FORMAT.size)
        if extensible.guid in _OTHER_GUIDS:
            return Encoding(_OTHER_GUIDS[extensible.guid], channels, fields.rate)
        if extensible.guid.endswith(_STANDARD_GUID[-8:]) or extensible.tag == PCM:
            tag = extensible.tag or int.from_bytes(extensible.guid[:2], "big")
    if tag == MS_ADPCM:
        encoding = Encoding("adpcm_ms", channels, fields.rate, fields.block_align)
        return encoding._replace(coefficients=() if is_big_endian else _coefficients(block))
    if tag == _IMA_ADPCM and fields.bits == 4:
        return Encoding("adpcm_ima_wav", channels, fields.rate, fields.block_align)
    if tag == _XBOX_IMA:
        return Encoding("adpcm_ima_xbox", channels, fields.rate)
    if tag == PCM:
        require(1 <= fields.bits <= 64, f"a PCM sample has {fields.bits} bits")
        width = -(-fields.bits // 8)
        if width == 3 and fields.block_align == 4 * channels:
            width = 4
        codec = f"pcm_s{8 * width}{order}" if width > 1 else "pcm_u8"
    elif tag == _FLOAT:
        codec = f"pcm_f{fields.bits}{order}"
    else:
        codec = _OTHER_CODECS.get(tag, f"wav_0x{tag:04x}")
    return Encoding(codec, channels, fields.rate)


def _coefficients(block: View) -> tuple[int, ...]:
    if block.size < FORMAT.size + MS_EXTRA.size:
        return ()
    pairs = MS_EXTRA.read(block, FORMAT.size).pairs
    require(pairs <= 256, f"it declares {pairs:,} coefficient pairs")
    values = tuple(MS_PAIRS.read(block, FORMAT.size + 4).coefficients)
    return () if values == MS_COEFFICIENTS else values
