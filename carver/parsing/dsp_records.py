"""The records that go with Nintendo's DSP ADPCM, which several banks embed."""

from collections.abc import Sequence
from typing import Any

from construct import Int16sl, Int16ul, Int32ul

from carver.model import Encoding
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
    "loop_start" / Int32ul * "the loop's first nibble",
    "loop_last" / Int32ul * "the loop's last nibble",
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


def frames_before(nibble: int) -> int:
    """A nibble address also counts the two nibbles that head each frame."""
    return nibble // 16 * 14 + max(nibble % 16 - 2, 0)


def encoding_at(
    data: View, places: Sequence[int], rate: int, is_big_endian: bool, history_at: int = 0
) -> Encoding:
    """Each place is one channel's coefficients. Its history, if any, is `history_at` further on."""
    pairs: list[int] = []
    start: list[int] = []
    for place in places:
        pairs += array_at(data, place, Int16sl, 16, "DSP coefficients", is_big_endian)
        if history_at:
            start += array_at(data, place + history_at, Int16sl, 2, "DSP history", is_big_endian)
    return Encoding("adpcm_thp", len(places), rate, start=(*start,), coefficients=(*pairs,))


def read_headers(
    data: View, offsets: Sequence[int], is_big_endian: bool
) -> tuple[Any, Encoding, tuple[int, int] | None]:
    """For a whole header a channel. Gives the first header, the encoding and any loop."""
    header = HEADER.ordered(is_big_endian).read(data, offsets[0])
    places = [offset + HEADER.size for offset in offsets]
    encoding = encoding_at(data, places, header.rate, is_big_endian, history_at=36)
    loop = frames_before(header.loop_start), frames_before(header.loop_last) + 1
    return header, encoding, loop if header.loops else None
