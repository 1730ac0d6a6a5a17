"""RIFF WAVE, its big-endian twin RIFX, and RF64 for files past 4 GiB.

It is the commonest format in PC games. libsndfile (github.com/libsndfile/libsndfile) reads it in
src/wav.c.
"""

from construct import Int32ul

from carver.codecs import catalog
from carver.decode.tracks import read_tracks
from carver.parsing import atrac, chunks, riff, waveformat
from carver.parsing.audio import Audio
from carver.parsing.checks import Empty, Unlike
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

FACT = Layout("fact chunk", "frames" / Int32ul * "samples a channel")
_PLAYERS_OPEN = ("mp3", "gsm_ms")


@reader()
def parse(data: View, context: Context) -> Audio:
    wave = riff.read_wave(data, context)
    _require_own_samples(data, wave, context)
    audio = _audio(data, wave)
    if len(wave.form.chunks) > 2 and (tags := chunks.text_tags_of(wave.form, audio, context)):
        return audio._replace(tags={**tags, **audio.tags})
    return audio


def _audio(data: View, wave: riff.Wave) -> Audio:
    form, encoding = wave.form, waveformat.encoding_of(wave.format, wave.fields, wave.is_big_endian)
    if encoding.codec in (*_PLAYERS_OPEN, *atrac.CODECS):
        encoding = encoding._replace(irregular=True, container="wav")
    audio = chunks.audio_of(data, form, wave.body, encoding, ".wav")
    if encoding.codec in atrac.CODECS:
        return atrac.trimmed_atrac(audio, wave)
    if audio.payload is None:
        return _by_ffmpeg(audio, wave)
    frames, fact = audio.frames, form.chunks.get(b"fact")
    if frames and encoding.block_size and fact and fact.size >= FACT.size:
        declared = FACT.ordered(wave.is_big_endian).read(fact).frames
        # A count that ends before the last block is wrong rather than a trim.
        if 0 <= frames - declared < catalog.frame_count(encoding, encoding.block_size):
            frames = declared or frames
    # Wrong sizes upset players, and some play RIFX with its bytes swapped: those are written anew.
    is_plain = encoding.codec.startswith("pcm_") and form.is_regular and not wave.is_big_endian
    is_playable = is_plain or encoding.codec in _PLAYERS_OPEN
    return audio._replace(frames=frames, tags=wave.loop(frames), playable=is_playable)


def _by_ffmpeg(audio: Audio, wave: riff.Wave) -> Audio:
    """A codec that carver lacks. If FFmpeg lacks it too, the file is copied."""
    try:
        tracks = [each for each in read_tracks(audio.stream, "wav", ".wav").audios if each.payload]
    except Unlike:
        tracks = []
    if not tracks:
        return audio
    return audio._replace(
        payload=audio.stream,
        encoding=tracks[0].encoding,
        frames=tracks[0].frames,
        extent="estimated" if audio.extent == "exact" else audio.extent,
        tags=wave.loop(None),
        warnings=wave.form.all_warnings,
        remark=None,
    )


def _require_own_samples(data: View, wave: riff.Wave, context: Context) -> None:
    """Unreal's IoStore keeps a streamed WAV's header apart, followed by its length twice."""
    if context.in_blob:
        header_size = (wave.body.start - data.start).to_bytes(4, "little")
        if wave.body.read(0, 8) == 2 * header_size:
            raise Empty("only its header is stored here")
