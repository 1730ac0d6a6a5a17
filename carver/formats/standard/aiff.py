"""AIFF and AIFC.

Games for the Mac use these. libsndfile (github.com/libsndfile/libsndfile) reads them in src/aiff.c.
"""

from construct import Bytes, Int16ub, Int32ub, Int64ub

from carver.codecs.catalog import unit_size
from carver.model import Encoding
from carver.parsing import chunks
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

HEADER = Layout(
    "AIFF header",
    "magic" / Bytes(4) * "FORM",
    "size" / Int32ub * "bytes after this field",
    "form" / Bytes(4) * "AIFF or AIFC",
)
COMMON = Layout(
    "COMM chunk",
    "channels" / Int16ub * "channel count",
    "frames" / Int32ub * "samples a channel; for IMA4 an unreliable packet count",
    "bits" / Int16ub * "of a sample",
    "rate_exponent" / Int16ub * "of the rate, an 80-bit float",
    "rate_mantissa" / Int64ub * "of the rate",
)
COMPRESSION = Layout("AIFC compression", "type" / Bytes(4) * "NONE, sowt, ima4 and others")
SOUND = Layout(
    "SSND chunk", "offset" / Int32ub * "bytes before the audio", "block" / Int32ub * "ignored"
)
_CODECS = {
    b"ima4": "adpcm_ima_qt",
    b"raw ": "pcm_u8",
    b"in24": "pcm_s24be",
    b"in32": "pcm_s32be",
    b"fl32": "pcm_f32be",
    b"fl64": "pcm_f64be",
    b"alaw": "pcm_alaw",
    b"ulaw": "pcm_mulaw",
    b"mac3": "mace3",
    b"mac6": "mace6",
}


@reader()
def parse(data: View, context: Context) -> Audio:
    header = HEADER.read(data)
    require(header.form in (b"AIFF", b"AIFC"), "the form is not AIFF or AIFC")
    form = chunks.walk(data, chunks.CHUNK.big_endian, header.size + 8, b"SSND", context)
    require(b"COMM" in form.chunks, "it has no COMM chunk")
    common = COMMON.read(form.chunks[b"COMM"])
    compression = b"none"
    if header.form == b"AIFC":
        compression = COMPRESSION.read(form.chunks[b"COMM"], COMMON.size).type.lower()
    shift = 16383 + 63 - common.rate_exponent
    require(0 < shift < 64, "the sample rate is no usable number")
    rate = (common.rate_mantissa + (1 << shift - 1)) >> shift
    encoding = Encoding(_codec(compression, common.bits), common.channels, rate)
    require(b"SSND" in form.chunks, "it has no SSND chunk")
    sound = form.chunks[b"SSND"]
    body = sound.part(SOUND.size + SOUND.read(sound).offset)
    audio = chunks.audio_of(data, form, body, encoding, "." + header.form.decode().lower())
    # AIFF has always been copied in these codecs, which keeps all of their bits.
    is_kept = compression in (b"fl32", b"fl64", b"alaw", b"ulaw") and form.is_regular
    audio = audio._replace(playable=is_kept, tags=chunks.text_tags_of(form, audio, context))
    if not (audio.frames and encoding.codec.startswith("pcm_") and audio.extent == "exact"):
        return audio
    spare = (audio.frames - common.frames) * unit_size(encoding)
    if 0 <= spare <= 1 or (common.frames and spare > 0 and _is_padding(body, spare)):
        return audio._replace(frames=common.frames or audio.frames)
    if not common.frames:
        return audio
    warning = f"The header declares {common.frames:,} frames, but the data holds {audio.frames:,}."
    return audio._replace(warnings=(*audio.warnings, warning))


def _is_padding(body: View, size: int) -> bool:
    return size <= 4096 and not body.read(body.size - size, size).strip(b"\0")


def _codec(compression: bytes, bits: int) -> str:
    if compression not in (b"none", b"twos", b"sowt"):
        return _CODECS.get(compression, f"aifc_0x{compression.hex()}")
    require(1 <= bits <= 32, f"a PCM sample has {bits} bits")
    if bits <= 8:
        return "pcm_s8"
    return f"pcm_s{-(-bits // 8) * 8}{'le' if compression == b'sowt' else 'be'}"
