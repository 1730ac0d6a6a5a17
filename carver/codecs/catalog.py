"""The codecs by name, and their sizes. Scanning needs only this, so it loads no kernel."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

from carver.model import Encoding, Samples

MS_COEFFICIENTS = (256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232)
IMA4_PACKET = 34
PSX_FRAME = 16
PSX_SAMPLES = 28
DPCM_TABLE = 512
XA_GROUP = 128
_BLOCK_LAYOUTS = ("xbox", "fsb", "wwise", "wwise_be")
_EXPANDED_TO_BYTES = (
    "westwood_snd1",
    "8svx_fib",
    "adpcm_sbpro_2",
    "adpcm_sbpro_3",
    "adpcm_sbpro_4",
)
WSS_NIBBLE_STEPS = (
    *(-8192, -4096, -2048, -1024, -512, -256, -64, 0),
    *(64, 256, 512, 1024, 2048, 4096, 8192, 8192),
)


class Decoder:
    """Decodes one stream. Each piece is a whole number of units, except perhaps the last."""

    def __init__(self, encoding: Encoding, pieces: Callable[[], Iterable[bytes]]) -> None:
        """`pieces` reads the whole stream, for a codec that must see it before it starts."""
        self.encoding = encoding
        self.damaged_blocks = 0
        self.wide = False  # give samples of more than 16 bits as int32

    def decode(self, data: bytes) -> Samples:
        """The frames that `data` holds, as an array of shape (frames, channels)."""
        raise NotImplementedError

    def decode_frames(self, data: bytes, frames: int) -> Samples:
        """The first frames of a block, whose padding must not reach the decoder's history."""
        data = data[: stream_size(self.encoding, frames)]
        return self.decode(data + bytes(-len(data) % unit_size(self.encoding)))[:frames]

    @cached_property
    def _history(self) -> Any:
        """Two values a channel, which a kernel carries from piece to piece."""
        import numpy as np

        size = 2 * self.encoding.channels
        return np.array((*self.encoding.start, *[0] * size)[:size], np.int64).reshape(-1, 2)

    def _output(self, size: int) -> Samples:
        import numpy as np

        return np.empty((frame_count(self.encoding, size), self.encoding.channels), np.int16)


class Codec(NamedTuple):
    module: str
    unit: Callable[[int, int], int]  # (channels, block size) -> bytes that decode together
    frames: Callable[[int, int], int]  # (channels, bytes of one unit or less) -> frames
    most_channels: int = 8
    block_header: int = 0  # bytes a channel, for a codec that needs a block size
    lead: int = 0  # bytes before the first sample
    stands_alone: bool = True
    revision: int = 0  # raised when its decoding is corrected, so that earlier files are remade


def _pcm(width: int) -> Codec:
    return Codec("pcm", lambda c, _: c * width, lambda c, size: size // (c * width), 255)


def _blocks(module: str, header: int, frames: Callable[[int, int], int], most: int) -> Codec:
    def counted(channels: int, size: int) -> int:
        body = size - header * channels
        return frames(channels, body) if body >= 0 else 0

    return Codec(module, lambda _, block: block, counted, most, header)


def _packets(module: str, packet: int, samples: int) -> Codec:
    def frames(channels: int, size: int) -> int:
        return size // (channels * packet) * samples

    return Codec(module, lambda c, _: c * packet, frames, 32)


def _blocks_of_one(module: str, header: int, frames: Callable[[int], int]) -> Codec:
    """Channels take turns by whole blocks. A block size is of all channels together."""

    def counted(channels: int, size: int) -> int:
        return frames(size // channels) if size >= header * channels and not size % channels else 0

    return Codec(module, lambda _, block: block, counted, 16, header, stands_alone=False)


def _qoa_frames(channels: int, size: int) -> int:
    return max(size - 8 - 16 * channels, 0) // (8 * channels) * 20


def _ima_wav_frames(channels: int, body: int) -> int:
    return 1 + (body * 2 if channels == 1 else body // (4 * channels) * 8)


def _psx_frames(channels: int, size: int) -> int:
    return size // (channels * PSX_FRAME) * PSX_SAMPLES


CODECS: dict[str, Codec] = {
    "pcm_u8": _pcm(1),
    "pcm_s8": _pcm(1),
    **{f"pcm_s{bits}{order}": _pcm(bits // 8) for bits in (16, 24, 32) for order in ("le", "be")},
    **{f"pcm_f{bits}{order}": _pcm(bits // 8) for bits in (32, 64) for order in ("le", "be")},
    "pcm_alaw": _pcm(1),
    "pcm_mulaw": _pcm(1),
    "adpcm_ima_apc": Codec("ima_apc", lambda *_: 1, lambda c, size: size * 2 // c, 2),
    "adpcm_ima_iss": _blocks("ima_iss", 4, lambda c, body: 1 + body * 2 // c, 2)._replace(
        revision=1
    ),
    "adpcm_ima_wav": _blocks("ima_wav", 4, _ima_wav_frames, 8),
    "adpcm_ima_qt": _packets("ima_qt", IMA4_PACKET, 64),
    "adpcm_ms": _blocks("ms_adpcm", 7, lambda c, body: 2 + body * 2 // c, 2),
    # Here a block size is the interleave: the bytes of one channel before the next takes over.
    "adpcm_psx": Codec("psx", lambda c, block: c * (block or PSX_FRAME), _psx_frames),
    "adpcm_ima_ws": _packets("ima_bytes", 1, 2)._replace(most_channels=2),
    **{f"adpcm_ima_{name}": _packets("ima_blocks", 36, 64) for name in _BLOCK_LAYOUTS},
    "adpcm_fmod": _packets("fadpcm", 140, 256),
    "adpcm_platinum": _blocks_of_one("ptadpcm", 5, lambda size: 2 + (size - 5) * 2),
    "adpcm_thp": _packets("dsp", 8, 14)._replace(stands_alone=False),
    "adpcm_afc": _packets("afc", 9, 16)._replace(stands_alone=False),
    "adpcm_ea": _packets("ea_xa", 15, 28)._replace(stands_alone=False, most_channels=2),
    # In the last of these, a frame of plain samples takes 61 bytes rather than 15.
    **{
        f"adpcm_ea_{name}": _packets("ea_xa", 15, 28)._replace(stands_alone=False)
        for name in ("maxis_xa", "r1", "r3")
    },
    "adpcm_ea_xas": _packets("ea_xa", 76, 128)._replace(stands_alone=False),
    "adpcm_adx": _packets("adx", 18, 32)._replace(stands_alone=False),
    "adpcm_xa": Codec("xa", lambda *_: XA_GROUP, lambda c, size: size // XA_GROUP * 224 // c, 2),
    "adpcm_xa8": Codec("xa", lambda *_: XA_GROUP, lambda c, size: size // XA_GROUP * 112 // c, 2),
    "qoa": Codec("qoa", lambda c, _: 8 + 2064 * c, _qoa_frames, stands_alone=False),
    **{name: _pcm(1)._replace(stands_alone=False) for name in _EXPANDED_TO_BYTES},
    "wss_byte": _packets("wss_byte", 1, 1)._replace(most_channels=2),
    "wss_nibble": _packets("wss_nibble", 1, 2)._replace(most_channels=2),
    "cryo_dpcm": _packets("cryo_dpcm", 1, 1)._replace(most_channels=2, lead=DPCM_TABLE),
}
# Those that a user can name. The others are expanded by their parser, or need its tables.
RAW_CODECS = tuple(name for name, codec in CODECS.items() if codec.stands_alone)
_LARGEST_BLOCK = 1 << 20


def objection(encoding: Encoding) -> str | None:
    """Why a stream in one of CODECS cannot have this channel count or block size."""
    codec, channels, block = CODECS[encoding.codec], encoding.channels, encoding.block_size
    if not 1 <= channels <= codec.most_channels:
        return f"{encoding.codec} has 1 to {codec.most_channels} channels, not {channels}"
    header = codec.block_header * channels
    if header and not header < block <= _LARGEST_BLOCK:
        limits = f"{header + 1} to {_LARGEST_BLOCK:,}"
        return f"{encoding.codec} needs a block size of {limits} bytes, not {block}"
    if encoding.codec == "adpcm_psx" and (block % PSX_FRAME or not 0 <= block <= _LARGEST_BLOCK):
        return f"adpcm_psx needs a block size that is a multiple of 16, up to 1 MiB, not {block}"
    return None


def depth(encoding: Encoding) -> int:
    """The bits of a stored sample, or 16 for a lossy codec."""
    codec = encoding.codec
    if codec.startswith(("pcm_s", "pcm_f")) and codec[5:7].isdigit():
        return int(codec[5:7])
    return encoding.bits or 16


def unit_size(encoding: Encoding) -> int:
    return CODECS[encoding.codec].unit(encoding.channels, encoding.block_size)


def frame_count(encoding: Encoding, size: int) -> int:
    """The frames in `size` bytes that start at a unit, past any lead."""
    codec, channels = CODECS[encoding.codec], encoding.channels
    unit = codec.unit(channels, encoding.block_size)
    units, rest = divmod(size, unit)
    frames = units * codec.frames(channels, unit)
    return frames + codec.frames(channels, rest) if rest else frames


def stream_frames(encoding: Encoding, size: int) -> int:
    """The frames in a whole stream of `size` bytes."""
    return frame_count(encoding, max(size - CODECS[encoding.codec].lead, 0))


def stream_size(encoding: Encoding, frames: int) -> int:
    """The bytes of the whole units that hold so many frames."""
    unit = unit_size(encoding)
    return -(-frames // frame_count(encoding, unit)) * unit


_decoders: dict[str, type[Decoder]] = {}


def decoder(encoding: Encoding, pieces: Callable[[], Iterable[bytes]]) -> Decoder:
    kind = _decoders.get(encoding.codec)
    if kind is None:
        module = importlib.import_module(f"carver.codecs.{CODECS[encoding.codec].module}")
        kind = _decoders[encoding.codec] = module.DECODER
    return kind(encoding, pieces)
