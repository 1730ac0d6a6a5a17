"""Creative's VOC: typed blocks of sound, silence and repeats, which make one sound.

Most DOS games with Sound Blaster support use it. libsndfile (github.com/libsndfile/libsndfile)
reads it in src/voc.c.
"""

from dataclasses import dataclass, field
from functools import partial

from construct import Bytes, Int8ul, Int16ul, Int24ul, Int32ul

from carver.codecs.catalog import stream_frames, unit_size
from carver.model import Encoding, Extent
from carver.parsing.audio import Audio, lacking_codec, loop_tags
from carver.parsing.checks import Empty, limit_entries, require, require_decodable
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.blocks import one_block
from carver.sources.recipes import restorable
from carver.sources.scattered import chain
from carver.sources.view import View

HEADER = Layout(
    "VOC header",
    "magic" / Bytes(20) * "Creative Voice File",
    "first" / Int16ul * "offset of the first block",
    "version" / Int16ul * "0x10A or 0x114",
    "check" / Int16ul * "made from the version",
)
BLOCK = Layout(
    "VOC block", "kind" / Int8ul * "1 and 9 sound, 3 silence, 0 end", "size" / Int24ul * "bytes"
)
SOUND = Layout(
    "VOC sound",
    "speed" / Int8ul * "256 less a million over the rate",
    "codec" / Int8ul * "0 for 8-bit PCM",
)
NEW_SOUND = Layout(
    "VOC sound, version 1.20",
    "rate" / Int32ul * "samples a second",
    "bits" / Int8ul * "of a sample",
    "channels" / Int8ul * "channel count",
    "codec" / Int16ul * "0 for 8-bit PCM, 4 for 16-bit",
    "reserved" / Bytes(4) * "ignored",
)
SILENCE = Layout(
    "VOC silence", "frames" / Int16ul * "less one", "speed" / Int8ul * "as in a sound block"
)
EXTENDED = Layout(
    "VOC format of the next sound",
    "speed" / Int16ul * "65,536 less 256 million over the rate of all channels",
    "codec" / Int8ul * "as in a sound block",
    "stereo" / Int8ul * "0 or 1",
)
_END, _SOUND, _MORE, _SILENCE, _MARKER, _TEXT, _REPEAT, _REPEAT_END, _EXTENDED, _NEW = range(10)
_CODECS = {0: "pcm_u8", 1: "adpcm_sbpro_4", 2: "adpcm_sbpro_3", 3: "adpcm_sbpro_2"}
_CODECS |= {4: "pcm_s16le", 6: "pcm_alaw", 7: "pcm_mulaw"}
_QUIET = {"pcm_s16le": b"\0", "pcm_alaw": b"\xd5", "pcm_mulaw": b"\xff"}
_MOST_SILENCE = 1 << 24
_NO_END = "No block marks the end, so it is taken to end with its last whole block."


@dataclass
class _Part:
    encoding: Encoding | None  # None for silence
    views: list[View] = field(default_factory=list)
    seconds: float = 0


@reader()
def parse(data: View, context: Context) -> Audio:
    header = HEADER.read(data)
    require(header.first >= HEADER.size, "its first block lies inside its header")
    parts, marks, end, extent = _blocks(data, header.first, header.version)
    if not (encoding := next((part.encoding for part in parts if part.encoding), None)):
        raise Empty("it holds no audio")
    warnings = [_NO_END] if extent == "estimated" else []
    audio = Audio(data.part(0, end), None, encoding, None, ".voc", extent, size_may_lie=True)
    if encoding.codec.startswith("voc_"):
        return lacking_codec(audio)
    require_decodable(encoding)
    pieces, starts, silence = [], [0], 0
    for part in parts:
        if part.encoding and part.encoding._replace(sample_rate=0) != encoding._replace(
            sample_rate=0
        ):
            warnings.append("A block in another codec is left out; carve keeps it.")
            part = _Part(None)
        elif part.encoding and part.encoding != encoding:
            warnings.append("A later block has another rate, and is played at the first one's.")
        size = round(part.seconds * encoding.sample_rate) * unit_size(encoding)
        require((silence := silence + size) <= _MOST_SILENCE, "it is nearly all silence")
        pieces.append(
            _samples(part) if part.views else chain(_QUIET.get(encoding.codec, b"\x80") * size)
        )
        starts.append(starts[-1] + pieces[-1].size)
    payload = chain(*pieces)
    frames = stream_frames(encoding, payload.size)
    require(frames, "it holds less than one frame")
    loop = [
        stream_frames(encoding, starts[marks[kind]])
        for kind in (_REPEAT, _REPEAT_END)
        if kind in marks
    ]
    return audio._replace(
        payload=payload,
        frames=frames,
        tags=loop_tags(loop[0], loop[1], frames) if len(loop) == 2 else {},
        warnings=(*dict.fromkeys(warnings),),
        sure=header.first if extent == "truncated" else None,
    )


def _blocks(
    data: View, position: int, version: int
) -> tuple[list[_Part], dict[int, int], int, Extent]:
    """The parts, the part at which each repeat mark stands, and how and where it ends."""
    parts: list[_Part] = []
    marks: dict[int, int] = {}
    current = extended = None
    count = 0
    while (raw := data.read(position, 4))[:1] != b"\0":
        if len(raw) < 4 or raw[0] > _NEW:
            return parts, marks, position, "estimated"
        block = BLOCK.parse(raw, data, position)
        kind, size = block.kind, block.size
        if (kind, version) == (_NEW, 0x10A) and data.read(position + size + 12, 1) == b"\0":
            size += 8  # as SoX writes it
        body, position = data.part(position + 4, size), position + 4 + size
        if kind == _SOUND:
            speed, codec = SOUND.read(body)
            current, extended = extended or _encoding(codec, 1, 1_000_000 // (256 - speed)), None
            parts.append(_Part(current, [body.part(2)]))
        elif kind == _NEW:
            rate, _, channels, codec, _ = NEW_SOUND.read(body)
            parts.append(_Part(current := _encoding(codec, channels, rate), [body.part(12)]))
        elif kind == _MORE and current:
            is_coded = "sbpro" in current.codec and parts[-1].views  # the decoder's state runs on
            if not is_coded:
                parts.append(_Part(current))
            parts[-1].views.append(body)
        elif kind == _SILENCE:
            frames, speed = SILENCE.read(body)
            parts.append(_Part(None, seconds=(frames + 1) / (1_000_000 // (256 - speed))))
        elif kind == _EXTENDED:
            speed, codec, more = EXTENDED.read(body)
            extended = _encoding(codec, more + 1, 256_000_000 // ((more + 1) * (65536 - speed)))
        elif kind in (_REPEAT, _REPEAT_END):
            marks.setdefault(kind, len(parts))
        limit_entries(count := count + 1)
        if body.size < size:
            return parts, marks, data.size, "truncated"
    return parts, marks, position + 1, "exact"


def _encoding(codec: int, channels: int, rate: int) -> Encoding:
    return Encoding(_CODECS.get(codec, f"voc_{codec}"), channels, rate)


def _samples(part: _Part) -> View:
    assert part.encoding
    stored = chain(*part.views)
    if "sbpro" not in part.encoding.codec or not stored.size:
        return stored
    bits = int(part.encoding.codec[-1])
    return one_block(
        stored, 1 + (stored.size - 1) * (3 if bits == 3 else 8 // bits), partial(_expand, bits)
    )


@restorable
def _expand(bits: int, stored: bytes, size: int) -> bytes:
    from carver.codecs import eight_bit

    return eight_bit.creative(bits, stored, size)
