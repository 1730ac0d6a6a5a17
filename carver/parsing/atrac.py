"""Sony's ATRAC3, ATRAC3+ and ATRAC9 in a WAV, which is the form in which FFmpeg decodes them.

vgmstream describes the delays in src/coding/ffmpeg_decoder_utils.c.
"""

from construct import Int16ul, Int32ul

from carver.parsing.audio import Audio, loop_tags
from carver.parsing.checks import require
from carver.parsing.cursor import array_at, number_at
from carver.parsing.riff import SAMPLER, Wave

CODECS = ("atrac3", "atrac3p", "atrac9")
_BLOCK_FRAMES = {"atrac3": 1024, "atrac3p": 2048}


def trimmed_atrac(audio: Audio, wave: Wave) -> Audio:
    """FFmpeg trims nothing, so the delay and the length come from the `fact` chunk."""
    codec, block_size = audio.encoding.codec, wave.fields.block_align
    block = _BLOCK_FRAMES.get(codec) or number_at(wave.format, 18, Int16ul, "frames in a block")
    require(block and block_size, "its blocks have no size")
    fact = wave.form.chunks.get(b"fact")
    counts = array_at(fact, 0, Int32ul, min(fact.size // 4, 3), "fact") if fact else ()
    delay = counts[-1] if len(counts) > 1 else block
    skip = delay + {"atrac3": 69, "atrac3p": 368 if len(counts) == 2 else 184}.get(codec, 0)
    frames = wave.body.size // block_size * block - skip
    if counts and counts[0]:
        frames = min(frames, counts[0])
    require(frames > 0, "it holds less than one frame")
    audio = audio._replace(encoding=audio.encoding._replace(skip=skip), frames=frames)
    sampler = wave.form.chunks.get(b"smpl")
    if sampler and sampler.size >= SAMPLER.size and (loop := SAMPLER.read(sampler)).loops:
        audio = audio._replace(tags=loop_tags(loop.start - delay, loop.last + 1 - delay, frames))
    return audio
