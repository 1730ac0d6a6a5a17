"""Headerless PlayStation ADPCM, recognised by its frames alone.

PlayStation and PS2 games often keep it bare inside their own archives. Each frame has 16 bytes: a
filter and a shift, flags, and 28 codes.
"""

from carver.codecs.catalog import PSX_FRAME
from carver.model import Encoding
from carver.parsing import psx_frames
from carver.parsing.audio import Audio, headerless
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.sources.view import View

_FEWEST_FRAMES = 32
_SAMPLE = 1024 * PSX_FRAME
_KNOWN_HEADS, _KNOWN_FLAGS = bytes(range(0x50)), bytes(range(8))
_ONI_LEAD = bytes(32)
_END = "Headerless PlayStation ADPCM with no end flag: the end is a guess."


class _Sweep:
    def starts(self, window: bytes | memoryview) -> list[int]:
        from carver.formats.sony.psx_sweep import run_starts  # it loads numpy

        return run_starts(window)

    def may_be_in(self, piece: bytes) -> bool:
        if piece.count(0) > len(piece) / 2:
            return False
        for at in range(PSX_FRAME):
            heads, flags = piece[at::PSX_FRAME], piece[at + 1 :: PSX_FRAME]
            if len(flags.translate(None, _KNOWN_FLAGS)) <= len(flags) / 8:
                is_known = len(heads.translate(None, _KNOWN_HEADS)) <= len(heads) / 8
                if is_known and len(set(heads)) > 1:
                    return True
        return False

    def searches_program(self, head: bytes) -> bool:
        """A PlayStation's programs, which are for MIPS processors, do carry sound."""
        return head.startswith(b"\x7fELF") and head[18:20] in (b"\x08\0", b"\0\x08")


@reader(sweep=_Sweep())
def parse(data: View, context: Context) -> Audio:
    sample = data.part(0, _run(data.part(0, _SAMPLE)).size)
    require(sample.size >= _FEWEST_FRAMES * PSX_FRAME, f"fewer than {_FEWEST_FRAMES} frames agree")
    require(_is_sound(sample), "the frames look like a table, not like coded sound")
    run = _run(data)
    stream = data.part(0, run.size)
    whole = context.source.data
    lead = data.start - whole.start - len(_ONI_LEAD) if data.store is whole.store else -1
    is_oni = context.source.name.upper().startswith("SOUND.") or whole.read(lead, 32) == _ONI_LEAD
    rate = 16000 if is_oni else 22050
    guess = f"Headerless PlayStation ADPCM: mono at {rate:,} Hz is a guess."
    return headerless(
        stream,
        Encoding("adpcm_psx", 1, rate),
        extent="exact" if run.ended else "estimated",
        tags=run.tags,
        warnings=(guess,) if run.ended else (guess, _END),
    )


def _run(data: View) -> psx_frames.Run:
    return psx_frames.follow(data.part(0, _valid_size(data)))


def _valid_size(data: View) -> int:
    """The bytes up to the first end flag or the first frame that cannot be one."""
    offset, size = 0, _FEWEST_FRAMES * PSX_FRAME
    while len(piece := data.read(offset, size)) >= PSX_FRAME:
        if not psx_frames.are_valid(piece):
            frames = range(0, len(piece), PSX_FRAME)
            return offset + next(n for n in frames if not psx_frames.are_valid(piece[n : n + 2]))
        if any(flags & 1 for flags in piece[1::PSX_FRAME]):
            return offset + len(piece)
        offset, size = offset + len(piece), min(size * 4, 1 << 16)
    return offset


def _is_sound(sample: View) -> bool:
    """Coded sound uses every column of a frame alike, in both signs; a table does not."""
    raw = sample.read(0, sample.size)
    frames = [raw[at : at + PSX_FRAME] for at in range(0, len(raw), PSX_FRAME)]
    sounding = b"".join(frame for frame in frames if any(frame[2:]))
    count = len(sounding) // PSX_FRAME
    if count < _FEWEST_FRAMES // 2:
        return False
    for column in range(2, PSX_FRAME):
        codes = sounding[column::PSX_FRAME]
        if len(set(codes)) < 6 or codes.count(0) > count * 0.6:
            return False
    codes = b"".join(sounding[column::PSX_FRAME] for column in range(2, PSX_FRAME))
    high = sum(code >> 7 for code in codes) / len(codes)
    low = sum(code >> 3 & 1 for code in codes) / len(codes)
    return 0.15 < high < 0.75 and abs(high - low) < 0.1
