"""Bohemia WSS: a WAVEFORMATEX, then PCM, byte codes or nibble codes to the end.

Operation Flashpoint and Arma use it. The Bohemia Interactive community wiki describes it;
docs/formats.md lists where real files differ from that.
"""

from itertools import accumulate, chain
from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32ul

from carver.codecs.catalog import WSS_NIBBLE_STEPS
from carver.model import Encoding
from carver.parsing.audio import NO_LENGTH, Audio, after_header
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

_FORMAT = (
    "tag" / Int16ul * "1, even when compressed",
    "channels" / Int16ul * "1 or 2",
    "rate" / Int32ul * "samples a second",
    "byte_rate" / Int32ul * "rate times block_align",
    "block_align" / Int16ul * "bytes of a decoded frame",
    "bits" / Int16ul * "of a decoded sample",
    "size_hint" / Int16ul * "often the decoded size modulo 65,536",
)
HEADER = Layout(
    "WSS header",
    "magic" / Bytes(4) * "WSS0",
    "coding" / Int8ul * "0 PCM, 4 nibbles, 8 bytes",
    "reserved" / Bytes(3) * "ignored",
    *_FORMAT,
)
BARE_HEADER = Layout("WSS header without magic", *_FORMAT)

_PCM = {8: "pcm_u8", 16: "pcm_s16le", 24: "pcm_s24le"}
_CODED = {4: "wss_nibble", 8: "wss_byte"}
_GROWTH = {"wss_nibble": 4, "wss_byte": 2}  # decoded bytes for each stored one
_NIBBLE_PAIRS = [(WSS_NIBBLE_STEPS[b >> 4], WSS_NIBBLE_STEPS[b & 15]) for b in range(256)]
_WITHOUT_15 = bytes(b for b in range(256) if 15 not in (b >> 4, b & 15))
_MISLABELLED = "The header says PCM, but the data looks nibble-coded and was decoded so."
_NO_MAGIC = "There is no WSS0 magic: the format is a guess from the extension and the header."
_HINTED = "The format gives no length, so the end is a guess from the header's size hint."


@reader()
def parse(data: View, context: Context) -> Audio:
    has_magic = data.read(0, 4) == b"WSS0"
    layout = HEADER if has_magic else BARE_HEADER
    header = layout.read(data)
    codec = _codec(header)
    warnings = [] if has_magic else [_NO_MAGIC]
    rest = data.part(layout.size)

    def body(codec: str) -> View:
        return rest if context.is_own_file else rest.part(0, _hinted_size(header, codec, rest))

    if codec == "pcm_s16le" and has_magic and _is_nibbles(body("wss_nibble"), header.channels):
        codec = "wss_nibble"
        warnings.append(_MISLABELLED)
    encoding = Encoding(codec, header.channels, header.rate, steps=context.options.wss_steps)
    size = body(codec).size
    stream = data.part(0, layout.size + size)
    audio = after_header(
        stream, layout.size, None, encoding, context, ".wss", warnings=(*warnings,)
    )
    if size < rest.size:
        return audio._replace(
            warnings=tuple(_HINTED if text == NO_LENGTH else text for text in audio.warnings),
            span=data.size,  # a later hit may show that the hint fits an earlier end
        )
    return audio


def _codec(header: Any) -> str:
    coding = getattr(header, "coding", 0)
    require(header.tag == 1, "the format tag is not 1")
    require(header.channels in (1, 2), "the channel count is not 1 or 2")
    require(header.bits in _PCM, "the sample width is not 8, 16 or 24 bits")
    require(
        header.block_align == header.channels * header.bits // 8,
        "block_align is not the channels times the sample width",
    )
    require(
        header.byte_rate == header.rate * header.block_align,
        "byte_rate is not the rate times block_align",
    )
    require(coding == 0 or coding in _CODED, "the coding is not 0, 4 or 8")
    return _CODED[coding] if coding else _PCM[header.bits]


def _hinted_size(header: Any, codec: str, rest: View) -> int:
    """The longest body that agrees with the size hint; all of `rest` if the hint is no use."""
    hint: int = header.size_hint
    if not hint or (codec == "pcm_s16le" and _is_first_sample(hint, rest)):
        return rest.size
    growth = _GROWTH.get(codec, 1)
    frame = header.channels if growth > 1 else header.block_align
    longest = rest.size * growth - (rest.size * growth - hint) % 65536
    for decoded in range(longest, max(longest - 3 * 65536, 0), -65536):
        if decoded % (frame * growth) == 0:
            return decoded // growth
    return rest.size


def _is_first_sample(hint: int, rest: View) -> bool:
    """Some encoders leave the hint out, so that the waveform starts in its place."""
    sample = int.from_bytes(rest.read(0, 2), "little")
    return abs((hint - sample + 0x8000) % 0x10000 - 0x8000) <= 64


def _is_nibbles(body: View, channels: int) -> bool:
    """Real nibble codes never use 15 and keep their sum near the 16-bit range."""
    totals = [0] * channels
    offset, size = 0, 32  # PCM nearly always fails at once
    while piece := body.read(offset, size):
        if piece.translate(None, _WITHOUT_15):
            return False
        for channel in range(channels):
            steps = chain.from_iterable(map(_NIBBLE_PAIRS.__getitem__, piece[channel::channels]))
            sums = list(accumulate(steps, initial=totals[channel]))
            if max(sums) > 45000 or min(sums) < -45000:
                return False
            totals[channel] = sums[-1]
        offset, size = offset + size, min(size * 8, 1 << 16)
    return body.size >= 16
