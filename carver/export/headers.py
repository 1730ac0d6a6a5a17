"""The headers of the WAV, AIFC and VAG files that carver writes."""

from struct import pack

from carver.codecs.catalog import IMA4_PACKET, MS_COEFFICIENTS, frame_count
from carver.model import Encoding, Tags

LARGEST_RIFF = 0xFFFFFFFF


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + pack("<I", len(body)) + body


def needs_rf64(size: int) -> bool:
    return size + 4096 > LARGEST_RIFF


def _wave(chunks: bytes, size: int, frames: int, wide: bool) -> bytes:
    """All that comes before `size` bytes of audio. `wide` forces RF64."""
    total = 4 + len(chunks) + 8 + size + size % 2
    if not wide and not needs_rf64(size):
        return b"RIFF" + pack("<I", total) + b"WAVE" + chunks + b"data" + pack("<I", size)
    sizes = _chunk(b"ds64", pack("<QQQI", total + 36, size, frames, 0))
    return b"RF64\xff\xff\xff\xffWAVE" + sizes + chunks + b"data\xff\xff\xff\xff"


def pcm_wav(encoding: Encoding, frames: int, width: int = 2, wide: bool = False) -> bytes:
    channels, rate = encoding.channels, encoding.sample_rate
    frame = channels * width
    form = pack("<4sIHHIIHH", b"fmt ", 16, 1, channels, rate, rate * frame, frame, 8 * width)
    return _wave(form, frames * frame, frames, wide)


def with_trailer(header: bytes, trailer: bytes) -> bytes:
    """A WAV header whose size also counts the chunks after the audio."""
    at, code = (20, 8) if header.startswith(b"RF64") else (4, 4)
    total = int.from_bytes(header[at : at + code], "little") + len(trailer)
    return header[:at] + total.to_bytes(code, "little") + header[at + code :]


def loop_chunk(tags: Tags, rate: int, frames: int) -> bytes:
    """A `smpl` chunk, whose end is the last frame of the loop, not the one after it."""
    start, end = int(tags.get("loop_start", 0)), min(int(tags.get("loop_end", 0)), frames)
    if not start < end <= LARGEST_RIFF:
        return b""
    instrument = pack("<9I", 0, 0, 10**9 // rate, 60, 0, 0, 0, 1, 0)
    return _chunk(b"smpl", instrument + pack("<6I", 0, 0, start, end - 1, 0, 0))


def ms_adpcm_wav(encoding: Encoding, size: int, frames: int) -> bytes:
    channels, rate, block = encoding.channels, encoding.sample_rate, encoding.block_size
    pairs = encoding.coefficients or MS_COEFFICIENTS
    block_frames = frame_count(encoding, block)
    extra = pack(f"<HH{len(pairs)}h", min(block_frames, 0xFFFF), len(pairs) // 2, *pairs)
    form = pack("<HHIIHHH", 2, channels, rate, rate * block // block_frames, block, 4, len(extra))
    fact = _chunk(b"fact", pack("<I", min(frames, LARGEST_RIFF)))
    return _wave(_chunk(b"fmt ", form + extra) + fact, size, frames, False)


def ima4_aifc(encoding: Encoding, size: int) -> bytes:
    channels, rate = encoding.channels, encoding.sample_rate
    bits = rate.bit_length()
    packets = size // (IMA4_PACKET * channels)
    common = pack(">HIHHQ4sH", channels, packets, 16, 16382 + bits, rate << 64 - bits, b"ima4", 0)
    chunks = pack(">4sII4sI", b"FVER", 4, 0xA2805140, b"COMM", len(common)) + common
    chunks += pack(">4sIII", b"SSND", size + 8, 0, 0)
    return pack(">4sI4s", b"FORM", 4 + len(chunks) + size + size % 2, b"AIFC") + chunks


def vag(encoding: Encoding, size: int, name: str) -> bytes:
    label = name.encode("ascii", "replace")[:15]
    return pack(">4sIIII12x16s", b"VAGp", 0x20, 0, size, encoding.sample_rate, label)
