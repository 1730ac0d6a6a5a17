"""Wwise's sound (.wem): a RIFF whose codecs are its own, even where the tags are Microsoft's.

Most large games since 2010 use Wwise. vgmstream reads it in src/meta/wwise.c.
"""

from construct import Bytes, Int8ub, Int8ul, Int16ub, Int16ul, Int32ub, Int32ul

from carver.decode.rewrapping import OPUS_RATE, OpusPackets
from carver.formats.wwise import vorbis
from carver.model import Encoding
from carver.parsing import chunks, dsp_records, ogg_pages, riff, wave_headers
from carver.parsing.audio import Audio, Rewrap, lacking_codec, trimmed
from carver.parsing.checks import Rejected, require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Members, content
from carver.sources.scattered import Interleaved
from carver.sources.view import View

_VORBIS, _DSP, _PLATINUM, _EXTENSIBLE, _XMA2 = 0xFFFF, 0xFFF0, 0x8311, 0xFFFE, 0x166
_OPUS_SWITCH, _OPUS_OGG, _OPUS = 0x3039, 0x3040, 0x3041
_OLD_XMA2 = 0x165  # elsewhere this tag is XMA1, which Wwise never had
_ATRAC9 = 0xFFFC
_UNDECODED = {0xAAC0: "aac", 0xFFFB: "hevag", _ATRAC9: "atrac9", _OLD_XMA2: "xma2"}
_OWN_FIELDS_AT = 0x18  # in the fmt chunk
_LARGEST_PLANAR = 0x30000

OPUS = Layout(
    "Wwise Opus format",
    "frames" / Int32ul * "samples a channel",
    "packets" / Int32ul * "how many",
    "pre_skip" / Int16ul * "frames to drop at the start",
    "version" / Int8ul * "1",
    "family" / Int8ul * "Opus's channel mapping",
)
SWITCH_OPUS = Layout(
    "Wwise Switch Opus format",
    "frames" / Int32ul * "samples a channel, at the stated rate",
    "sizes" / Bytes(8) * "ignored",
    "seek_size" / Int32ul * "bytes before the packets",
)
ATRAC9 = Layout(
    "Wwise ATRAC9 format",
    "config" / Bytes(4) * "the codec's own settings",
    "frames" / Int32ul * "samples a channel",
    "delay" / Int16ul * "frames to drop at the start",
)
XMA2_CHUNK = Layout(
    "XMA2 chunk",
    "version" / Int8ub * "3 or 4",
    "streams" / Int8ub * "of one or two channels each",
    "loop" / Bytes(10) * "count, start and end",
    "rate" / Int32ub * "samples a second",
)


@reader()
def parse(data: View, context: Context) -> Audio | Members:
    if start := _after_prefetch(data, context):
        return content(data.part(start), data.size)
    wave = riff.read_wave(data, context, padded=False)
    fields, form = wave.fields, wave.form
    # Console files misstate the RIFF size, which is no fault of the sound.
    wave = wave._replace(form=form._replace(missing=0))
    if codec := _own_codec(wave, context):
        audio = _by_kernel(data, wave, Encoding(codec, fields.channels, fields.rate), context)
    else:
        is_wwise = fields.tag >= _OPUS_SWITCH or _is_named(context)
        require(is_wwise and fields.tag != _EXTENSIBLE, "it is an ordinary WAV")
        require_rate(fields.rate)
        require(1 <= fields.channels <= 32, f"it declares {fields.channels:,} channels")
        require(wave.body.size, "it holds no audio")
        encoding = Encoding("", fields.channels, fields.rate)
        audio = Audio(data.part(0, form.size), wave.body, encoding, None, ".wem", form.extent)
        audio = _by_library(audio._replace(sure=form.sure, warnings=form.warnings), wave)
    label = _lone_marker(wave, context)
    tags = {**wave.loop(audio.frames), "label": label} if label else wave.loop(audio.frames)
    return audio._replace(name=label, tags=tags, size_may_lie=True)


def _after_prefetch(data: View, context: Context) -> int:
    """Unreal's .ubulk holds the start of a streamed sound and then all of it. Else this gives 0."""
    if context.in_blob:
        return 0
    head = data.read(0, 256)
    size = 8 + riff.HEADER.ordered(head.startswith(b"RIFX")).parse(head, data, 0).size
    start = data.size - size
    is_repeated = 64 <= start < size and data.read(start, min(start, 256)) == head[:start]
    return int(start) if is_repeated else 0


def _is_named(context: Context) -> bool:
    return context.source.extension == ".wem"


def _own_codec(wave: riff.Wave, context: Context) -> str | None:
    fields, size = wave.fields, wave.format.size
    tag, channels = fields.tag, max(fields.channels, 1)
    if size == 24 and (tag == _EXTENSIBLE or (tag == 1 and _is_named(context))):
        require(fields.bits in (16, 24), f"a PCM sample has {fields.bits} bits")
        return f"pcm_s{fields.bits}{'be' if wave.is_big_endian else 'le'}"
    has_records = b"WiiH" in wave.form.chunks or size == 30 + dsp_records.RECORD_SIZE * channels
    if tag == _DSP or (tag == 2 and has_records):
        return "adpcm_thp"
    if tag == _PLATINUM or (tag == 2 and size in (24, 40) and fields.block_align == 260 * channels):
        return "adpcm_platinum"
    if tag in (2, 0x69) and size in (24, 40) and fields.block_align == 36 * channels:
        return "adpcm_ima_wwise_be" if wave.is_big_endian else "adpcm_ima_wwise"
    return None


def _by_kernel(data: View, wave: riff.Wave, encoding: Encoding, context: Context) -> Audio:
    channels = encoding.channels
    require(1 <= channels <= 16, f"it declares {channels:,} channels")
    if encoding.codec == "adpcm_thp":
        return _dsp(data, wave, encoding, context)
    if encoding.codec == "adpcm_platinum":
        require(not wave.fields.block_align % channels, "its channels do not share a block evenly")
        encoding = encoding._replace(block_size=wave.fields.block_align)
    return chunks.audio_of(data, wave.form, wave.body, encoding, ".wem")


def _dsp(data: View, wave: riff.Wave, encoding: Encoding, context: Context) -> Audio:
    body, channels, old_records = wave.body, encoding.channels, wave.form.chunks.get(b"WiiH")
    records = old_records or wave.format.part(_OWN_FIELDS_AT + 4)
    coefficients = dsp_records.coefficients(records, channels, wave.is_big_endian)
    is_in_bank = context.source.within[-1:] == ("bnk",)
    if channels > 1 and (is_in_bank or (old_records and _is_planar(body, records, channels))):
        body = Interleaved(body, channels, 8).view()
    encoding = encoding._replace(coefficients=coefficients)
    audio = chunks.audio_of(data, wave.form, body, encoding, ".wem")
    return audio if old_records else trimmed(audio, _frames(wave))


def _is_planar(body: View, records: View, channels: int) -> bool:
    """A short stereo sound may hold one channel after the other, and no field says so.

    The second channel's record repeats the first byte of that channel, which shows where it is.
    """
    if channels != 2 or body.size > _LARGEST_PLANAR:
        return False
    at = dsp_records.RECORD_SIZE + 0x22
    first = bytes([number_at(records, at, Int16ub, "second channel's first byte") & 255])
    return body.read(body.size // 2, 1) == first != body.read(8, 1)


def _frames(wave: riff.Wave) -> int:
    return number_at(wave.format, _OWN_FIELDS_AT, Int32ul, "frames", wave.is_big_endian)


def _by_library(audio: Audio, wave: riff.Wave) -> Audio:
    tag, encoding = wave.fields.tag, audio.encoding
    if tag == _VORBIS:
        return vorbis.describe(audio, wave)
    if _OPUS_SWITCH <= tag <= _OPUS:
        return _opus(audio._replace(encoding=Encoding("opus", encoding.channels, OPUS_RATE)), wave)
    if tag == _XMA2:
        made = wave_headers.xma2(wave.body, encoding, _frames(wave))
    elif tag == _OLD_XMA2 and (chunk := wave.form.chunks.get(b"XMA2")):
        made = _old_xma2(chunk, wave.body)
    elif tag in wave_headers.XWMA_CODECS and (size := wave.decoded_size()):
        encoding = encoding._replace(block_size=wave.fields.block_align)
        frames = size // (2 * encoding.channels)
        made = wave_headers.xwma(wave.body, tag, encoding, wave.fields.byte_rate, frames)
    elif tag == _ATRAC9 and (decodable := _atrac9(wave, encoding)):
        made = decodable
    elif tag in _UNDECODED:
        return lacking_codec(audio._replace(encoding=encoding._replace(codec=_UNDECODED[tag])))
    else:
        raise Rejected("its codec is none of Wwise's own")
    return audio._replace(payload=made.payload, encoding=made.encoding, frames=made.frames)


def _atrac9(wave: riff.Wave, encoding: Encoding) -> Audio | None:
    if wave.format.size < _OWN_FIELDS_AT + ATRAC9.size:
        return None
    own = ATRAC9.ordered(wave.is_big_endian).read(wave.format, _OWN_FIELDS_AT)
    return wave_headers.atrac9(wave.body, encoding, own.config, own.frames, own.delay)


def _old_xma2(chunk: View, body: View) -> Audio:
    cursor = Cursor(chunk)
    header = cursor.read(XMA2_CHUNK)
    cursor.skip(4 if header.version == 3 else 12, "encoder's settings")
    frames = cursor.number(Int32ub, "frames")
    cursor.skip(8, "original frames and block count")
    streams = cursor.take(4 * header.streams, "streams, each with its channel count first")
    return wave_headers.xma2(body, Encoding("", sum(streams[::4]), header.rate), frames)


def _opus(audio: Audio, wave: riff.Wave) -> Audio:
    tag, is_big = wave.fields.tag, wave.is_big_endian
    if tag == _OPUS_OGG:
        body = wave.body.part(vorbis.metadata_size(wave))
        require(body.read(0, 5) == ogg_pages.MAGIC, "its data is no Ogg")
        encoding = audio.encoding._replace(irregular=True)
        frames = _frames(wave) or None
        return audio._replace(
            payload=body, frames=frames, encoding=encoding, rewrap=Rewrap(".opus")
        )
    require(_frames(wave), "it declares no length")
    if tag == _OPUS:
        own = OPUS.ordered(is_big).read(wave.format, _OWN_FIELDS_AT)
        require(b"seek" in wave.form.chunks, "it has no table of packet sizes")
        sizes = wave.form.chunks[b"seek"]
        rewrap = OpusPackets(own.pre_skip, (0, 2, is_big, False), own.family, sizes)
        return audio._replace(frames=own.frames, rewrap=rewrap)
    require(tag == _OPUS_SWITCH, "its kind of Opus is unknown")
    own = SWITCH_OPUS.ordered(is_big).read(wave.format, _OWN_FIELDS_AT)
    return audio._replace(
        payload=wave.body.part(own.seek_size),
        frames=own.frames * OPUS_RATE // wave.fields.rate,
        rewrap=OpusPackets(120, (8, 4, True, False)),
    )


def _lone_marker(wave: riff.Wave, context: Context) -> str | None:
    """Markers are mostly tempos, but a single other one says what the sound is."""
    if (listing := wave.form.chunks.get(b"LIST")) is None:
        return None
    names = [context.text(part[8:]) for part in listing.read(0, 4096).split(b"labl")[1:]]
    names = [name for name in names if not name.startswith("Tempo")]
    return names[0] if len(names) == 1 and names[0] else None
