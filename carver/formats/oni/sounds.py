"""From an SNDD record and its raw file to a description of the audio."""

from carver.codecs.catalog import IMA4_PACKET, MS_COEFFICIENTS, objection
from carver.formats.oni import groups, payloads
from carver.formats.oni.records import FORMAT_FLAG, IMA4_FLAG, Record
from carver.model import Encoding, Tags
from carver.parsing import waveformat
from carver.parsing.audio import Audio, headerless
from carver.parsing.checks import RATES, Rejected, require, require_decodable
from carver.parsing.context import Context
from carver.sources.view import Absent, View

RATE = 22050
_BYTES_A_TICK = 735  # of 16-bit mono PCM
_STEREO = 2
_HALF_SPEED = "The sound is stored at 44,100 Hz; the game plays it at half speed."
_SHIFTED = "The record's fields lie 4 bytes late, as OniSplit's WAV import writes them."
_IMA4_INSIDE = "The header says MS ADPCM, but the data is IMA4 and was decoded so."


def channel_count(record: Record) -> int:
    return 2 if record.flags & _STEREO else 1


def tags_of(record: Record, number: int, platform: str | None) -> Tags:
    tags = {"platform": platform, "level": record.level, "instance": number, "ticks": record.ticks}
    return {key: value for key, value in tags.items() if isinstance(value, str | int)}


def _short_encoding(record: Record, platform: str | None) -> Encoding:
    channels = channel_count(record)
    if platform == "demo":
        return Encoding("adpcm_ms", channels, RATE, 512 * channels)
    return Encoding("adpcm_ima_qt" if platform else "", channels, RATE)


def describe(record: Record, name: str, raw: View, platform: str | None, context: Context) -> Audio:
    """`platform` says how a short record is coded; None if that cannot be told."""
    size = record.size
    warnings = [_SHIFTED] if record.shifted else []
    if record.format is None:
        encoding = _short_encoding(record, platform)
    elif record.flags & IMA4_FLAG:
        fields = waveformat.FORMAT.read(record.format)
        encoding = Encoding("adpcm_ima_qt", fields.channels, RATE)
        size = fields.block_align * IMA4_PACKET * fields.channels  # it holds the packet count
    elif record.flags & FORMAT_FLAG:
        encoding = _from_format(record.format, raw.part(record.offset, size), warnings)
    else:
        encoding = Encoding("pcm_s16le", _pcm_channels(record, name, context, warnings), RATE)
    require(record.offset and size, "its record points at no audio")
    stream = raw.part(record.offset, size)
    require(stream.size, "its audio lies past the end of the raw data")
    if not encoding.codec:
        return Audio(stream, None, encoding, None, "", name=name)
    require_decodable(encoding)
    require(encoding.channels <= 2, f"it declares {encoding.channels} channels")
    extent = "truncated" if stream.size < size else "exact"
    audio = headerless(stream, encoding, name=name, extent=extent, warnings=(*warnings,))
    require(audio.frames, "it holds less than one block of audio")
    return audio


def _from_format(block: View, stream: View, warnings: list[str]) -> Encoding:
    fields = waveformat.FORMAT.read(block)
    encoding = waveformat.encoding_of(block, fields)
    if fields.tag not in (waveformat.PCM, waveformat.MS_ADPCM):
        raise Rejected(f"its format tag is {fields.tag}, neither PCM nor MS ADPCM")
    if encoding.sample_rate not in RATES:
        warnings.append(f"The record's rate is {fields.rate:,} Hz; 22,050 Hz is assumed instead.")
        encoding = encoding._replace(sample_rate=RATE)
    if encoding.sample_rate == 2 * RATE:
        warnings.append(_HALF_SPEED)
    if fields.tag == waveformat.PCM or isinstance(stream.store, Absent) or objection(encoding):
        return encoding
    predictors = len(encoding.coefficients or MS_COEFFICIENTS) // 2
    if payloads.fits_ima4(stream, encoding.channels) and not payloads.fits_ms_adpcm(
        stream, encoding.channels, encoding.block_size, predictors
    ):
        warnings.append(_IMA4_INSIDE)
        return Encoding("adpcm_ima_qt", encoding.channels, encoding.sample_rate)
    return encoding


def _pcm_channels(record: Record, name: str, context: Context, warnings: list[str]) -> int:
    if channels := groups.channels_of(name, context):
        return channels
    stereo = record.ticks and round(record.size / (_BYTES_A_TICK * record.ticks)) == 2
    guess = "stereo" if stereo else "mono"
    warnings.append(f"No sound group gives this PCM's channel count; {guess} is a guess.")
    return 2 if stereo else 1
