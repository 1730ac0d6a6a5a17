"""FMOD's FSB5: a table of sample headers, a table of names, and the sounds in one codec.

FMOD Studio banks and every audio clip of Unity 5 and later are FSB5. vgmstream reads it in
src/meta/fsb5.c.
"""

import struct
from typing import NamedTuple

from construct import Bytes, Int32ul, Int64ul

from carver.decode.rewrapping import OPUS_RATE, OpusPackets, VorbisPackets
from carver.formats.fmod import streams, vorbis_setups
from carver.model import Encoding
from carver.parsing import wave_headers
from carver.parsing.audio import Audio, loop_tags, undecodable
from carver.parsing.checks import Rejected, require, require_count, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, array_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank, encrypted, place_key, unsupported
from carver.problems import Code, Remark
from carver.sources.scattered import chain
from carver.sources.view import View

HEADER = Layout(
    "FSB5 header",
    "magic" / Bytes(4) * "FSB5",
    "version" / Int32ul * "1, or 0 with four more bytes of header",
    "count" / Int32ul * "sounds",
    "headers_size" / Int32ul * "bytes of the sample headers",
    "names_size" / Int32ul * "bytes of the name table",
    "data_size" / Int32ul * "bytes of the sounds",
    "codec" / Int32ul * "2 PCM, 7 IMA, 11 MPEG, 15 Vorbis, 16 FADPCM and others",
    "reserved" / Int32ul * "ignored",
    "flags" / Int32ul * "1 big-endian PCM, 2 channels one after another",
    "hash" / Bytes(24) * "ignored",
)
SAMPLE = Layout(
    "FSB5 sample header",
    "packed" / Int64ul * "more (1 bit), rate (4), channels (2), offset (27), frames (30)",
)
SAMPLE_CHUNK = Layout("FSB5 sample chunk", "packed" / Int32ul * "more (1 bit), size (24), kind (7)")
LOOP = Layout("FSB5 loop", "start" / Int32ul * "first frame", "last" / Int32ul * "last frame")
_RATES = (4000, 8000, 11000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000)
_CODECS = (
    *("", "pcm_u8", "pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le", "adpcm_thp"),
    *("adpcm_ima_xbox", "adpcm_psx", "hevag", "xma2", "mp3", "celt", "atrac9", "xwma", "vorbis"),
    *("adpcm_fmod", "opus"),
)
_CHANNELS, _RATE, _LOOP, _DSP, _ATRAC9, _VORBIS, _LAYERS = 1, 2, 3, 7, 9, 11, 14
_OFFSET_BITS = (1 << 27) - 1 << 7
_FRAMING = (2, 2, False, True)
_BLOCKS = 0xB8  # 256 and 2,048 frames, at every rate


class _Sample(NamedTuple):
    packed: int
    chunks: dict[int, bytes]
    raw_chunks: bytes

    @property
    def offset(self) -> int:
        return (self.packed & _OFFSET_BITS) >> 2

    def number(self, kind: int, otherwise: int) -> int:
        return int.from_bytes(self.chunks[kind][:4], "little") if kind in self.chunks else otherwise


def encrypted_bank(span: int) -> Opaque:
    return encrypted(span, "an encrypted FMOD bank", "vgmstream knows some games' keys")


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    magic = data.read(0, 4)
    if magic in (b"FSB1", b"FSB2"):
        return unsupported(0, "an FMOD bank of version 1 or 2", "try vgmstream")
    if magic == b"FSB5" or _sizes_add_up(data):
        audios, span, remarks = read(data, context)
        if len(audios) == 1 and not context.is_own_file:  # perhaps a Unity clip in its .resource
            audios = [audios[0]._replace(keys=(place_key(context.source.name, context.offset),))]
        return bank(data, context, audios, span, remarks)
    require(data.size >= 64, "it is too short for a bank")
    # EA's picture packs use the extension too. Their header is plain, and a cipher's is noise.
    head = data.read(0, 64)
    require(not magic.isalnum() and head.count(0) < 16, "it is another format")
    return encrypted_bank(0)


def _sizes_add_up(data: View) -> bool:
    """Whether it is a bank whose magic a game has changed."""
    header = HEADER.read(data)
    size = HEADER.size + header.headers_size + header.names_size + header.data_size
    return bool(header.count > 0 and 0 <= data.size - size < 64)


def read(data: View, context: Context) -> tuple[list[Audio], int, list[Remark]]:
    """The sounds, the bank's size, and what is wrong."""
    header = HEADER.read(data)
    require(header.version < 2 or _sizes_add_up(data), "the version is unknown")
    require(0 < header.codec < 64, f"the codec is {header.codec}")
    start = HEADER.size + (0 if header.version else 4)
    body_at = start + header.headers_size + header.names_size
    require(body_at <= data.size, "the data ends inside its tables")
    require_count(header.count, SAMPLE.size, header.headers_size)
    samples = _samples(Cursor(data.part(start, header.headers_size)), header.count)
    names = _names(data.part(body_at - header.names_size, header.names_size), header.count, context)
    codec = _CODECS[header.codec] if header.codec < len(_CODECS) else f"fmod_{header.codec}"
    flags, body = header.flags if header.version else 0, data.part(body_at, header.data_size)
    ends = [*(sample.offset for sample in samples[1:]), header.data_size]
    audios, remarks, raw_header = [], [], data.read(0, start)
    for number, (sample, end, name) in enumerate(zip(samples, ends, names, strict=False)):
        stream = body.part(sample.offset, end - sample.offset)
        try:
            require(stream.size or end <= sample.offset, "it lies past the end of the file")
            if not (stream.size and sample.packed >> 34):
                continue
            audio = _audio(stream, sample, codec, flags)
        except Rejected as reason:
            remarks.append(Code.SOUND_LEFT_OUT(f"sound {name or number}", str(reason)))
            continue
        extent = "truncated" if stream.size < end - sample.offset else audio.extent
        alone = _alone(raw_header, sample, stream.size)
        if header.count == 1:
            stream, alone = data.part(0, body_at + header.data_size), b""
        audios.append(
            audio._replace(stream=stream, name=name, extent=extent, extension=".fsb", header=alone)
        )
    require(audios or not remarks or not context.in_blob, "none of its sounds is usable")
    return audios, body_at + header.data_size, remarks[:100]


def _samples(cursor: Cursor, count: int) -> list[_Sample]:
    samples = []
    for _ in range(count):
        packed = cursor.read(SAMPLE).packed
        chunks, raw, has_more = {}, list[bytes](), packed & 1
        while has_more:
            word = cursor.read(SAMPLE_CHUNK).packed
            chunks[word >> 25] = body = cursor.take(word >> 1 & 0xFFFFFF, "sample chunk")
            raw += (word.to_bytes(4, "little"), body)
            has_more = word & 1
        samples.append(_Sample(packed, chunks, b"".join(raw)))
    return samples


def _names(table: View, count: int, context: Context) -> list[str | None]:
    if table.size < 4 * count or not count:
        return [None] * count
    offsets = array_at(table, 0, Int32ul, count, "name offsets")
    raw = table.read(0, min(table.size, 1 << 26))
    return [context.text(raw[at : at + 256]) or None for at in offsets]


def _audio(data: View, sample: _Sample, codec: str, flags: int) -> Audio:
    packed, frames = sample.packed, sample.packed >> 34
    channels = sample.number(_CHANNELS, (1, 2, 6, 8)[packed >> 5 & 3]) * sample.number(_LAYERS, 1)
    rate = sample.number(_RATE, (*_RATES, 0, 0, 0, 0, 0)[packed >> 1 & 15])
    if codec in ("vorbis", "opus"):
        require_rate(rate)
        require(1 <= channels <= 32, f"it declares {channels} channels")
        audio = Audio(data, data, Encoding(codec, channels, rate), frames, "")
        audio = _vorbis(audio, sample) if codec == "vorbis" else _opus(audio)
    elif codec == "atrac9" and (made := _atrac9(data, sample, Encoding(codec, channels, rate))):
        audio = made
    else:
        if codec == "adpcm_ima_xbox" and channels > 2:
            codec = "adpcm_ima_fsb"
        elif flags & 1 and codec.endswith("le"):
            codec = codec[:-2] + "be"
        records = sample.chunks.get(_DSP, b"")
        stream = streams.Stream(data, channels, rate, frames, bool(flags & 2), records, 4)
        audio = streams.describe(stream, codec)
    if len(loop := sample.chunks.get(_LOOP, b"")) >= LOOP.size:
        start, last = LOOP.read(chain(loop))
        if start or last + 1152 < frames:  # the tools write a loop over all of it by default
            audio = audio._replace(tags=loop_tags(start, last + 1, audio.frames))
    return audio


def _atrac9(data: View, sample: _Sample, encoding: Encoding) -> Audio | None:
    """None for a sound of several streams, which has a group of settings for each."""
    config = sample.chunks.get(_ATRAC9, b"")
    if not config.startswith(b"\xfe"):  # newer banks put a frame size first
        config = config[4:]
    return wave_headers.atrac9(data, encoding, config, sample.packed >> 34, 0)


def _vorbis(audio: Audio, sample: _Sample) -> Audio:
    if not (setup := vorbis_setups.by_checksum(checksum := sample.number(_VORBIS, 0))):
        return undecodable(audio, f"its Vorbis setup {checksum:08X} is unknown (try vgmstream)")
    return audio._replace(rewrap=VorbisPackets(setup, _BLOCKS, _FRAMING))


def _opus(audio: Audio) -> Audio:
    encoding = audio.encoding
    frames = (audio.frames or 0) * OPUS_RATE // encoding.sample_rate
    encoding = encoding._replace(sample_rate=OPUS_RATE)
    return audio._replace(encoding=encoding, frames=frames, rewrap=OpusPackets(312, _FRAMING))


def _alone(bank_header: bytes, sample: _Sample, size: int) -> bytes:
    """The header of a bank of only this sound."""
    table = struct.pack("<Q", sample.packed & ~_OFFSET_BITS) + sample.raw_chunks
    return bank_header[:8] + struct.pack("<4I", 1, len(table), 0, size) + bank_header[24:] + table
