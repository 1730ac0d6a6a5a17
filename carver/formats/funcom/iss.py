"""Funcom ISS: a header of words, then IMA ADPCM blocks or PCM.

The Longest Journey uses it. ScummVM (github.com/scummvm/scummvm) reads it in
engines/stark/formats/iss.cpp.
"""

from typing import Any

from carver.codecs.catalog import frame_count
from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import Rejected, require
from carver.parsing.context import Context
from carver.parsing.cursor import Cursor
from carver.parsing.layout import Layout, Terminated
from carver.parsing.reader import reader
from carver.sources.view import View
from carver.text import split_extension

# Exactly one space ends each word: the first byte of the audio may be a space too.
_WORD = Terminated(16, b" ")
_LONGEST = 512
_SHARED = (
    "name" / Terminated(255, b" ") * "the sound's name, perhaps with a NUL",
    "samples" / _WORD * "where the sound ends; the last block is filled up",
    "stereo" / _WORD * "0 mono, 1 stereo",
    "width" / _WORD * "0 for 8 bits, 1 for 16",
    "divisor" / _WORD * "the rate is 44,100 divided by this",
    "unknown" / _WORD * "usually 0",
    "version" / _WORD * "usually 1.000",
)
ADPCM = Layout(
    "ISS header",
    "id" / _WORD * "IMA_ADPCM_Sound",
    "block_size" / _WORD * "bytes of a block, with its header",
    *_SHARED,
    "size" / _WORD * "bytes of audio",
    longest=_LONGEST,
)
PCM = Layout("ISS PCM header", "id" / _WORD * "Sound", *_SHARED, longest=_LONGEST)


@reader()
def parse(data: View, context: Context) -> Audio:
    is_pcm = data.read(0, 1) == b"S"
    cursor = Cursor(data.part(0, _LONGEST))
    header = cursor.read(PCM if is_pcm else ADPCM)
    stereo, divisor = _number(header, "stereo"), _number(header, "divisor") or 1
    require(stereo <= 1, f"the stereo field is {stereo}, not 0 or 1")
    if is_pcm:
        width = _number(header, "width")
        require(width <= 1, f"the width field is {width}, not 0 or 1")
        _number(header, "samples")
        # "Sound " is common in text, so away from a file's start more must fit.
        plain = header.version.rstrip(b"\0").replace(b".", b"", 1).isdigit()
        require(
            context.is_own_file or (plain and b"." in header.version), "the version is no number"
        )
        encoding = Encoding("pcm_s16le" if width else "pcm_u8", stereo + 1, 44100 // divisor)
        size = None
    else:
        block_size, size = _number(header, "block_size"), _number(header, "size")
        encoding = Encoding("adpcm_ima_iss", stereo + 1, 44100 // divisor, block_size)
    name = split_extension(context.text(header.name))[0] or None
    audio = after_header(data, cursor.position, size, encoding, context, ".iss", name=name)
    if not context.is_own_file and not is_pcm:
        index = data.read(cursor.position + 2, 2)
        require(index[0] <= 88 and not index[1], "the first block has no valid step index")
    elif not context.is_own_file:
        require(not _is_text(data.read(cursor.position, 64)), "text follows the header")
    return audio if is_pcm or audio.extent != "exact" else _trimmed(audio, header.samples)


def _trimmed(audio: Audio, word: bytes) -> Audio:
    """Stop at the declared count if it lies in the last block. In stereo it may count samples."""
    assert audio.payload and audio.frames
    digits, encoding = word.partition(b"\0")[0], audio.encoding
    declared = int(digits) if digits.isdigit() else 0
    full_blocks = (audio.payload.size - 1) // encoding.block_size
    before_last = frame_count(encoding, full_blocks * encoding.block_size)
    for frames in (declared, declared // encoding.channels):
        if before_last < frames <= audio.frames:
            return audio._replace(frames=frames)
    return audio


def _number(header: Any, field: str) -> int:
    word = getattr(header, field).partition(b"\0")[0]
    if not word.isdigit():
        raise Rejected(f"the {field} field is not a number")
    return int(word)


def _is_text(raw: bytes) -> bool:
    return raw.isascii() and b"".join(raw.split()).decode().isprintable()
