"""The codecs that Epic wraps in headers of its own: Bink Audio, Opus, RAD Audio and ADPCM.

A SoundWave's chunks join into these. vgmstream reads them in src/meta/binka.c, ueopus.c,
ue4opus.c and riff.c.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from construct import Bytes, Int8ul, Int16ul, Int32ul, Int64ul

from carver.decode.rewrapping import OPUS_RATE, OpusPackets
from carver.model import Encoding, Extent
from carver.parsing import riff, waveformat
from carver.parsing.audio import Audio, headerless, trimmed, undecodable
from carver.parsing.checks import require, require_decodable, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor, number_at
from carver.parsing.layout import Layout
from carver.parsing.packet_lengths import opus_frames
from carver.parsing.reader import reader
from carver.sources.scattered import Sectors, join
from carver.sources.view import View

BINK = Layout(
    "Bink Audio header",
    "magic" / Bytes(4) * "ABEU",
    "version" / Int8ul * "1",
    "channels" / Int8ul * "channel count",
    "padding" / Bytes(2) * "ignored",
    "rate" / Int32ul * "samples a second",
    "frames" / Int32ul * "samples a channel",
    "largest_packet" / Int16ul * "bytes",
    "flags" / Int16ul * "1",
    "size" / Int32ul * "bytes, without the SEEK tables",
    "seek_entries" / Int16ul * "that follow, of two bytes each",
    "seek_step" / Int16ul * "packets for each entry",
)
OPUS = Layout(
    "Unreal Opus header",
    "magic" / Bytes(9) * "UEOPUS, and a version",
    "channels" / Int8ul * "channel count",
    "rate" / Int32ul * "of the original",
    "coded_rate" / Int32ul * "that the encoder ran at",
    "frames" / Int64ul * "samples a channel",
    "packets" / Int32ul * "how many",
    "delay" / Int32ul * "frames to drop at the start",
    "silence" / Int32ul * "more frames to drop there",
    "unused" / Int32ul * "ignored",
)
OLD_OPUS = Layout(
    "Opus header of Unreal Engine 4",
    "magic" / Bytes(8) * "UE4OPUS",
    "rate" / Int16ul * "samples a second",
    "frames" / Int32ul * "samples a channel",
    "channels" / Int8ul * "channel count",
    "packets" / Int16ul * "how many",
)
RAD = Layout(
    "RAD Audio header",
    "magic" / Bytes(9) * "ADAR, and a version",
    "channels" / Int8ul * "channel count",
)
SEEK = Layout(
    "seek table",
    "magic" / Bytes(7) * "SEEK, and a version",
    "first" / Int32ul * "frame that it covers",
    "entries" / Int32ul * "that follow, of two bytes each",
)
_ADPCM_BLOCK, _ADPCM_FORMAT_SIZE = 512, 0x36


@reader()
def bink(data: View, context: Context) -> Audio:
    header = BINK.read(data)
    require_rate(header.rate)
    require(1 <= header.channels <= 16 and header.frames, "it declares no audio")
    extent: Extent = "truncated" if data.size < header.size else context.open_extent
    encoding = Encoding("binkaudio2", header.channels, header.rate)
    packets = data.part(BINK.size + 2 * header.seek_entries)
    return Audio(data, packets, encoding, header.frames, ".binka", _known(extent))


def _known(extent: Extent) -> Extent:
    """These headers state the frames, so the length is no guess even where the end is."""
    return "exact" if extent == "estimated" else extent


@reader()
def rad(data: View, context: Context) -> Audio:
    RAD.read(data)
    audio = Audio(
        data, None, Encoding("radaudio", 0, 0), None, ".rada", _known(context.open_extent)
    )
    return undecodable(audio, "no decoder for RAD Audio exists but Epic's own")


@dataclass(frozen=True)
class OpusAmongTables(OpusPackets):
    """Each chunk of the SoundWave begins with a seek table, which is left out."""

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        assert audio.payload
        runs = _packet_runs(audio.payload, self.framing[0])[0]
        return super().pieces(audio._replace(payload=join(audio.payload, runs or [(0, 0)])))


def _packet_runs(data: View, lead: int) -> tuple[list[tuple[int, int]], int]:
    """The ranges between the seek tables, and the whole packets in them."""
    cursor, runs, start, count = Cursor(data), [], 0, 0
    while cursor.position + 2 <= data.size:
        at = cursor.position
        size = cursor.number(Int16ul, "packet size")
        if size == int.from_bytes(b"SE", "little") and at + SEEK.size <= data.size:
            runs.append((start, at - start))
            start = cursor.position = at + SEEK.size + 2 * SEEK.read(data, at).entries
        elif size and at + lead + size <= data.size:
            cursor.position, count = at + lead + size, count + 1
        else:
            cursor.position = at
            break
    runs.append((start, min(cursor.position, data.size) - start))
    return [run for run in runs if run[1] > 0], count


@reader()
def opus(data: View, context: Context) -> Audio:
    is_old = data.read(0, 3) == b"UE4"
    header = (OLD_OPUS if is_old else OPUS).read(data)
    packets = data.part((OLD_OPUS if is_old else OPUS).size)
    require_rate(header.rate)
    require(1 <= header.channels <= 8, f"it declares {header.channels} channels")
    frames, lead = header.frames * OPUS_RATE // header.rate, 2
    if is_old:
        # Later engines put a packet's frames after its size. Neither states the delay.
        start = packets.read(2, 4)
        lead = 4 if int.from_bytes(start[:2], "little") == opus_frames(start[2:]) else 2
        delay = opus_frames(packets.read(lead, 2)) // 8
        frames -= delay
    else:
        delay = (header.delay + header.silence) * OPUS_RATE // (header.coded_rate or OPUS_RATE)
    require(0 < frames < 1 << 40 and delay < 1 << 16, "it declares no audio")
    extent = _known(context.open_extent)
    # Inside a container, counting the packets would mean expanding them all.
    if not data.store.is_packed and _packet_runs(packets, lead)[1] < header.packets:
        extent = "truncated"
    return Audio(
        data,
        packets,
        Encoding("opus", header.channels, OPUS_RATE),
        frames,
        ".ueopus",
        extent,
        rewrap=OpusAmongTables(delay, (lead, 2, False, False)),
    )


def adpcm(data: View, context: Context) -> Audio | None:
    """A WAV of MS ADPCM in which every block has one channel. None for any other file."""
    start = data.read(0, 22)
    if not start.startswith(b"RIFF") or start[12:] != b"fmt \x36\0\0\0\2\0":
        return None
    wave = riff.read_wave(data, context)
    channels = wave.fields.channels
    if b"fact" in wave.form.chunks or wave.fields.block_align != _ADPCM_BLOCK or channels < 2:
        return None
    mono = waveformat.encoding_of(wave.format, wave.fields)._replace(channels=1)
    require_decodable(mono)
    require(channels <= 8, f"it declares {channels} channels")
    frames = number_at(wave.format, _ADPCM_FORMAT_SIZE - 4, Int32ul, "frames")
    layers = [trimmed(headerless(each, mono), frames) for each in _channels(wave.body, channels)]
    return Audio(
        data,
        wave.body,
        mono._replace(channels=channels),
        min(each.frames or 0 for each in layers),
        ".wav",
        wave.form.extent,
        layers=tuple(layers),
    )


def _channels(body: View, count: int) -> list[View]:
    """Earlier engines store each channel whole. Only the padding at their ends shows that."""
    share, padding = body.size // count, bytes(16)
    is_whole = share > _ADPCM_BLOCK and body.read(share - 16, 16) == padding
    if is_whole and body.read(body.size - _ADPCM_BLOCK - 16, 16) != padding:
        return [body.part(number * share, share) for number in range(count)]
    turn = _ADPCM_BLOCK * count
    return [Sectors(body, turn, n * _ADPCM_BLOCK, _ADPCM_BLOCK).view() for n in range(count)]
