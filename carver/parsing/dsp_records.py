"""The records that go with Nintendo's DSP ADPCM, which several banks embed."""

from construct import Bytes, Int16sl, Int16ul, Int32ul

from carver.parsing.cursor import array_at
from carver.parsing.layout import Layout
from carver.sources.view import View

RECORD_SIZE = 46  # sixteen coefficients, then the decoder's state at the start and at the loop
HEADER_SIZE = 96

HEADER = Layout(
    "DSP header",
    "frames" / Int32ul * "samples",
    "nibbles" / Int32ul * "of coded audio, with the frames' own headers",
    "rate" / Int32ul * "samples a second",
    "loops" / Int16ul * "1 if it loops",
    "format" / Int16ul * "0",
    "loop" / Bytes(8) * "the loop's first and last nibble",
    "first_nibble" / Int32ul * "2; the channel's record follows",
)


def coefficients(
    records: View, channels: int, is_big_endian: bool, step: int = RECORD_SIZE
) -> tuple[int, ...]:
    """Those of all channels, whose records lie `step` bytes apart."""
    found: list[int] = []
    for channel in range(channels):
        found += array_at(records, step * channel, Int16sl, 16, "DSP coefficients", is_big_endian)
    return tuple(found)
