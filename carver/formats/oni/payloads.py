"""Tells IMA4 from MS ADPCM by the bytes, since no field does."""

from carver.codecs.catalog import IMA4_PACKET
from carver.sources.view import View

_EXAMINED = 1 << 16  # chance passes neither test for long
_IMA4_INDEXES = bytes(byte for byte in range(256) if byte & 0x7F <= 88)


def fits_ima4(stream: View, channels: int) -> bool:
    if not stream.size or stream.size % (IMA4_PACKET * channels):
        return False
    return not stream.read(0, _EXAMINED)[1::IMA4_PACKET].translate(None, _IMA4_INDEXES)


def fits_ms_adpcm(stream: View, channels: int, block_size: int, predictors: int = 7) -> bool:
    raw = stream.read(0, _EXAMINED)
    starts = range(0, len(raw) - 7 * channels + 1, block_size)
    for start in starts:
        deltas = range(start + channels, start + 3 * channels, 2)
        if max(raw[start : start + channels]) >= predictors:
            return False
        if any(int.from_bytes(raw[at : at + 2], "little", signed=True) < 16 for at in deltas):
            return False
    return bool(starts)
