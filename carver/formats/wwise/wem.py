"""A Wwise sound: a RIFF whose codecs are its own, even where the tags are Microsoft's."""

from carver.formats.wwise import vorbis
from carver.model import Encoding
from carver.parsing import chunks, ogg_pages, riff, wave_headers
from carver.parsing.audio import Audio, Rewrap, lacking_codec
from carver.parsing.checks import Rejected, require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import number_at, numbers_at
from carver.parsing.rewrapping import OPUS_RATE, OpusPackets
from carver.sources.scattered import Interleaved
from carver.sources.view import View

_VORBIS, _DSP, _PLATINUM, _EXTENSIBLE, _XMA2 = 0xFFFF, 0xFFF0, 0x8311, 0xFFFE, 0x166
_OPUS_SWITCH, _OPUS_OGG, _OPUS = 0x3039, 0x3040, 0x3041
_UNDECODED = {0xAAC0: "aac", 0xFFFB: "hevag", 0xFFFC: "atrac9", 0x165: "xma1"}
_DSP_RECORD = 46


def parse(data: View, context: Context) -> Audio:
    wave = riff.read_wave(data, context, padded=False)
    fields, order = wave.fields, ">" if wave.is_big_endian else "<"
    if codec := _own_codec(wave, context):
        encoding = Encoding(codec, fields.channels, fields.rate)
        audio = _by_kernel(data, wave, encoding, order, context)
    else:
        require(fields.tag >= _OPUS_SWITCH or _is_named(context), "it is an ordinary WAV")
        require(fields.tag != _EXTENSIBLE, "it is an ordinary WAV")
        require_rate(fields.rate)
        require(1 <= fields.channels <= 32, f"it declares {fields.channels:,} channels")
        require(wave.body.size, "it holds no audio")
        form, encoding = wave.form, Encoding("", fields.channels, fields.rate)
        audio = Audio(data.part(0, form.size), wave.body, encoding, None, ".wem", form.extent)
        audio = _by_library(
            audio._replace(sure=form.sure, warnings=form.warnings), wave, order, context
        )
    label = _lone_marker(wave, order, context)
    tags = {**wave.loop(audio.frames), **({"label": label} if label else {})}
    # Console files misstate the RIFF size, which is no fault of the sound.
    warnings = tuple(each for each in audio.warnings if "is whole in" not in each)
    return audio._replace(name=label, tags=tags, warnings=warnings, size_may_lie=True)


def _is_named(context: Context) -> bool:
    return context.source.extension == ".wem"


def _own_codec(wave: riff.Wave, context: Context) -> str | None:
    fields, size = wave.fields, wave.format.size
    tag, channels = fields.tag, max(fields.channels, 1)
    if size == 24 and (tag == _EXTENSIBLE or (tag == 1 and _is_named(context))):
        require(fields.bits in (16, 24), f"a PCM sample has {fields.bits} bits")
        return f"pcm_s{fields.bits}{'be' if wave.is_big_endian else 'le'}"
    if tag == _DSP or (tag == 2 and size == 18 + 12 + _DSP_RECORD * channels):
        return "adpcm_thp"
    if tag == _PLATINUM or (tag == 2 and size in (24, 40) and fields.block_align == 260 * channels):
        return "adpcm_platinum"
    if tag in (2, 0x69) and size in (24, 40) and fields.block_align == 36 * channels:
        return "adpcm_ima_wwise_be" if wave.is_big_endian else "adpcm_ima_wwise"
    return None


def _by_kernel(
    data: View, wave: riff.Wave, encoding: Encoding, order: str, context: Context
) -> Audio:
    body, channels = wave.body, encoding.channels
    require(1 <= channels <= 16, f"it declares {channels:,} channels")
    if encoding.codec == "adpcm_platinum":
        require(not wave.fields.block_align % channels, "its channels do not share a block evenly")
        encoding = encoding._replace(block_size=wave.fields.block_align)
    elif encoding.codec == "adpcm_thp":
        records = wave.form.chunks.get(b"WiiH") or wave.format.part(0x1C)
        pairs = (numbers_at(records, _DSP_RECORD * n, f"{order}16h") for n in range(channels))
        encoding = encoding._replace(coefficients=sum(pairs, ()))
        if "bnk" in context.source.within[-1:] and channels > 1:
            body = Interleaved(body, channels, 8).view()
    return chunks.audio_of(data, wave.form, body, encoding, ".wem")


def _by_library(audio: Audio, wave: riff.Wave, order: str, context: Context) -> Audio:
    tag, encoding = wave.fields.tag, audio.encoding
    if tag == _VORBIS:
        return vorbis.describe(audio, wave, order)
    if _OPUS_SWITCH <= tag <= _OPUS:
        return _opus(
            audio._replace(encoding=Encoding("opus", encoding.channels, OPUS_RATE)), wave, order
        )
    if tag == _XMA2:
        made = wave_headers.xma2(wave.body, encoding, number_at(wave.format, 24, f"{order}I"))
    elif tag in wave_headers.XWMA_CODECS and (totals := wave.form.chunks.get(b"dpds")):
        frames = number_at(totals, totals.size - 4, f"{order}I") // (2 * encoding.channels)
        encoding = encoding._replace(block_size=wave.fields.block_align)
        made = wave_headers.xwma(wave.body, tag, encoding, wave.fields.byte_rate, frames)
    elif tag in _UNDECODED:
        return lacking_codec(audio._replace(encoding=encoding._replace(codec=_UNDECODED[tag])))
    else:
        raise Rejected("its codec is none of Wwise's own")
    return audio._replace(payload=made.payload, encoding=made.encoding, frames=made.frames)


def _opus(audio: Audio, wave: riff.Wave, order: str) -> Audio:
    tag, block, body = wave.fields.tag, wave.format, wave.body
    frames = number_at(block, 0x18, f"{order}I")
    if tag == _OPUS_OGG:
        require(body.read(0, 5) == ogg_pages.MAGIC, "its data is no Ogg")
        rewrap = Rewrap(".opus")
        return audio._replace(
            frames=frames or None, encoding=audio.encoding._replace(irregular=True), rewrap=rewrap
        )
    require(frames, "it declares no length")
    if tag == _OPUS:
        pre_skip, family = numbers_at(block, 0x20, f"{order}HxB")
        require(b"seek" in wave.form.chunks, "it has no table of packet sizes")
        framing = (0, 2, wave.is_big_endian, False)
        return audio._replace(
            frames=frames, rewrap=OpusPackets(pre_skip, framing, family, wave.form.chunks[b"seek"])
        )
    require(tag == _OPUS_SWITCH, "its kind of Opus is unknown")
    return audio._replace(
        payload=body.part(number_at(block, 0x24, f"{order}I")),
        frames=frames * OPUS_RATE // wave.fields.rate,
        rewrap=OpusPackets(120, (8, 4, True, False)),
    )


def _lone_marker(wave: riff.Wave, order: str, context: Context) -> str | None:
    """Markers are mostly tempos, but a single other one says what the sound is."""
    if (listing := wave.form.chunks.get(b"LIST")) is None:
        return None
    parts = listing.read(0, 4096).split(b"labl")[1:]
    names = [name for part in parts if not (name := context.text(part[8:])).startswith("Tempo")]
    return names[0] or None if len(names) == 1 else None
