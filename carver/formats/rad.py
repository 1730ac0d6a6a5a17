"""The soundtracks of RAD's Smacker and Bink movies. No picture is decoded.

Hundreds of games from 1994 on use these. vgmstream (github.com/vgmstream/vgmstream) reads them in
meta/smk.c and meta/bik.c.
"""

from typing import Any

from construct import Array, Bytes, Int8ul, Int16ul, Int32ul

from carver.codecs.catalog import stream_frames
from carver.model import Encoding, Extent
from carver.parsing.audio import Audio
from carver.parsing.checks import require, require_rate
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank, silent
from carver.sources.scattered import join
from carver.sources.view import View

SMACKER = Layout(
    "Smacker header",
    "magic" / Bytes(4) * "SMK2 or SMK4",
    "width" / Int32ul * "pixels",
    "height" / Int32ul * "pixels",
    "frames" / Int32ul * "video frames",
    "speed" / Int32ul * "frame rate",
    "flags" / Int32ul * "1: an extra frame closes the loop",
    "buffers" / Bytes(28) * "sizes for the seven sound tracks",
    "trees_size" / Int32ul * "bytes of Huffman trees",
    "tables" / Bytes(16) * "their unpacked sizes",
    "rates" / Array(7, Int32ul) * "rate and flags of each sound track",
    "reserved" / Int32ul * "ignored",
)
BINK = Layout(
    "Bink header",
    "magic" / Bytes(4) * "BIK or KB2, and a revision",
    "size" / Int32ul * "bytes after this field",
    "frames" / Int32ul * "video frames",
    "largest_frame" / Int32ul * "bytes",
    "frames_again" / Int32ul * "video frames",
    "width" / Int32ul * "pixels",
    "height" / Int32ul * "pixels",
    "speed" / Bytes(12) * "frame rate as a fraction, and flags",
    "tracks" / Int32ul * "sound tracks",
)
BINK_TRACK = Layout(
    "Bink track",
    "rate" / Int16ul * "samples a second",
    "flags" / Int16ul * "0x2000 stereo, 0x1000 DCT",
)
BINK_PACKET = Layout(
    "Bink packet", "size" / Int32ul * "bytes after this field", "decoded_size" / Int32ul * "bytes"
)
_MOST_FRAMES = 1_000_000
_STEREO, _WIDE, _PACKED, _BINK_RDFT, _BINK_DCT = (1 << bit for bit in (28, 29, 31, 27, 26))


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    is_smacker = data.read(0, 3) == b"SMK"
    header = (SMACKER if is_smacker else BINK).read(data)
    require(0 < header.width <= 8192 and 0 < header.height <= 8192, "the picture has no real size")
    require(0 < header.frames <= _MOST_FRAMES, f"it declares {header.frames:,} frames")
    size, tracks = (_smacker if is_smacker else _bink)(data, header)
    require(size <= data.size or not context.in_blob, "it runs past the end")
    extent: Extent = "exact" if size <= data.size else "truncated"
    extension = ".smk" if is_smacker else ".bik" if header.magic.startswith(b"BIK") else ".bk2"
    movie, audios = data.part(0, size), []
    for encoding, frames, samples in tracks:
        if frames:
            require_rate(encoding.sample_rate)
            encoding = encoding._replace(container="smk" if is_smacker else "bink")
            audios.append(Audio(movie, samples or movie, encoding, frames, extension, extent))
    require(audios or not tracks or extent == "exact", "it ends before its first sound")
    return bank(data, context, audios, size) if audios else silent(movie.size)


_Track = tuple[Encoding, int, View | None]  # with its frames, and its samples if they are plain


def _smacker(data: View, header: Any) -> tuple[int, list[_Track]]:
    count = header.frames + header.flags % 2
    sizes = [size & ~3 for size in array_at(data, SMACKER.size, Int32ul, count, "frame sizes")]
    kinds = data.read(SMACKER.size + 4 * count, count)
    position = SMACKER.size + 5 * count + header.trees_size
    end = position + sum(sizes)
    packets: list[list[tuple[int, int]]] = [[] for _ in header.rates]
    for size, kind in zip(sizes[: header.frames], kinds, strict=False):
        at, position = position, position + size
        if kind > 1 and position <= data.size:
            at += (
                4 * number_at(data, at, Int8ul, "palette size") if kind & 1 else 0
            )  # a palette comes first
            for track in (n for n in range(7) if kind >> n + 1 & 1):
                length = number_at(data, at, Int32ul, "packet size")
                require(4 <= length <= position - at, "a sound packet does not fit its frame")
                packets[track].append((at + 4, length - 4))
                at += length
    tracks: list[_Track] = []
    for word, ranges in zip(header.rates, packets, strict=True):
        if not word & 0xFFFFFF:
            continue
        channels, width = 2 if word & _STEREO else 1, 2 if word & _WIDE else 1
        encoding = Encoding(("pcm_u8", "pcm_s16le")[width - 1], channels, word & 0xFFFFFF)
        if not word & (_PACKED | _BINK_RDFT | _BINK_DCT):
            samples = join(data, ranges)
            tracks.append((encoding, stream_frames(encoding, samples.size), samples))
            continue
        codec = "smackaudio"
        if word & (_BINK_RDFT | _BINK_DCT):
            codec = "binkaudio_rdft" if word & _BINK_RDFT else "binkaudio_dct"
        total = sum(number_at(data, at, Int32ul, "decoded size") for at, size in ranges if size > 4)
        tracks.append(
            (encoding._replace(codec=codec, track=len(tracks)), total // (channels * width), None)
        )
    return end, tracks


def _bink(data: View, header: Any) -> tuple[int, list[_Track]]:
    count, revision = header.tracks, header.magic[3:]
    require(count <= 256, f"it declares {count:,} tracks")
    has_extra = revision == b"k" if header.magic.startswith(b"BIK") else revision >= b"i"
    at = BINK.size + 4 * has_extra
    formats = BINK_TRACK.rows(data, at + 4 * count, count)
    offsets = [
        each & ~1
        for each in array_at(data, at + 12 * count, Int32ul, header.frames, "frame offsets")
    ]
    table_end = at + 12 * count + 4 * header.frames
    is_ordered = offsets == sorted(offsets) and offsets[-1] < header.size + 8
    require(is_ordered and 0 <= offsets[0] - table_end <= 64, "its frames are not in order")
    totals = [0] * count
    for position, end in zip(offsets, [*offsets[1:], header.size + 8], strict=True):
        if not count or end > data.size:
            break
        for track in range(count):
            size, decoded = BINK_PACKET.read(data, position) if position + 8 <= end else (0, 0)
            require(size <= end - position, "a sound packet does not fit its frame")
            totals[track] += decoded if size >= 4 else 0
            position += 4 + size
    tracks: list[_Track] = []
    for track, (rate, flags) in enumerate(formats):
        channels, is_dct = 2 if flags & 0x2000 else 1, flags & 0x1000
        encoding = Encoding(
            "binkaudio_dct" if is_dct else "binkaudio_rdft", channels, rate, track=track
        )
        # The decoder gives whole blocks, which overlap by a sixteenth.
        block = 480 << (rate >= 22050) + (rate >= 44100)
        block //= channels if not is_dct and header.magic == b"BIKb" else 1
        frames = totals[track] // (2 * channels)
        tracks.append((encoding, frames + -frames % block, None))
    return header.size + 8, tracks
