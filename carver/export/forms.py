"""Chooses the form in which a sound or resource is written."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Literal, NamedTuple, TypeAlias

from carver.codecs.catalog import CODECS, depth
from carver.decode.samples import why_undecodable
from carver.errors import CarverError, ReadError
from carver.model import (
    Decodable,
    Problem,
    Resource,
    Sound,
    decodable_of,
    problem_of,
    stem_of,
    title_of,
)
from carver.parsing.audio import Audio, Rewrap, undecodable
from carver.problems import Code
from carver.results.records import audio_of, with_audio, with_warning
from carver.sources.files import close_files
from carver.text import split_extension
from carver.workers.isolation import CRASHED
from carver.workers.pool import batches, run_batches
from carver.workers.process import can_fork

Action: TypeAlias = Literal["wav", "flac", "mp3", "opus", "copy", "wrap", "rewrap"]
Mode: TypeAlias = Literal["auto", "wav", "flac", "mp3", "opus", "carve", "bare", "unpack"]
Subject: TypeAlias = Sound | Resource

CONVERSIONS = ("wav", "flac", "mp3", "opus")
WAV_WIDTHS = {"pcm_u8": 1, "pcm_s16le": 2, "pcm_s24le": 3, "pcm_s32le": 4}
_WRAPPERS = {"adpcm_ms": ".wav", "adpcm_ima_qt": ".aifc", "adpcm_psx": ".vag"}
_MOST_FLAC_CHANNELS = 8


class Form(NamedTuple):
    action: Action
    extension: str
    size: int  # of the file; a generous guess for a compressed one


def form_of(subject: Subject, mode: Mode) -> Form:
    if isinstance(subject, Resource):
        name = stem_of(subject)
        stem = split_extension(name)[0]
        return Form("copy", name[len(stem) :] if stem else "", subject.size)
    audio = audio_of(subject)
    codec, channels, stored = audio.encoding.codec, audio.encoding.channels, audio.stream.size
    if mode == "carve" and not audio.extension and (codec in _WRAPPERS or codec in WAV_WIDTHS):
        return Form("wrap", _WRAPPERS.get(codec, ".wav"), stored + 128)
    # A lossy sound is never encoded again in the codec that it has.
    is_as_wanted = mode == "auto" or (mode in ("mp3", "opus") and mode == codec)
    is_finished = audio.playable and (is_as_wanted or (mode, codec) == ("wav", "pcm_s16le"))
    if mode == "bare" and audio.header:
        return Form("copy", ".bin", stored)
    if mode in ("carve", "bare") or audio.payload is None or is_finished:
        action: Action = "wrap" if audio.header else "copy"
        return Form(action, audio.extension or ".bin", stored + len(audio.header))
    size = 44 + (audio.frames or 0) * channels * 2
    if audio.rewrap and audio.rewrap.is_written and is_as_wanted and not audio.looping:
        if audio.encoding.is_uncounted and audio.frames:  # most of a movie is its pictures
            stored = min(stored, size // 4)
        return Form("rewrap", audio.rewrap.extension, stored + stored // 32 + 4096)
    if mode == "flac" and channels <= _MOST_FLAC_CHANNELS:
        return Form("flac", ".flac", size * 3 // 4 * max(depth(audio.encoding), 16) // 16)
    if mode == "mp3" or mode == "opus":
        return Form(mode, f".{mode}", size // 4 + 4096)
    return Form("wav", ".wav", size)


def shortfall(audio: Audio, mode: Mode, form: Form) -> str | None:
    """A warning, if this form loses bits or is not the one asked for."""
    bits, codec = depth(audio.encoding), audio.encoding.codec
    if mode in CONVERSIONS and audio.payload is None:
        return f"It is copied, not converted by --to {mode}: {why_undecodable(audio)}."
    if mode == "flac" and form.action == "wav":
        lost = f", with 16 of its {bits} bits" if bits > 16 else ""
        return f"FLAC holds at most 8 channels, so this is a WAV{lost}."
    if form.action == "mp3" and audio.encoding.channels > 2:
        return f"MP3 holds two channels, so these {audio.encoding.channels} are mixed down."
    if form.action == "opus" and audio.encoding.channels > _MOST_FLAC_CHANNELS:
        return f"The Opus has the first 8 of this sound's {audio.encoding.channels} channels."
    if form.action == "wav" and bits > 16:
        return f"The WAV has 16 of this sound's {bits} bits; --to flac keeps up to 24."
    if form.action == "flac" and bits > 24 and codec != "flac":
        return f"The FLAC has 24 of this sound's {bits} bits; carve keeps them all."
    return None


def make_ready(sounds: list[Sound], jobs: int) -> list[Problem]:
    """Prepare each kind of rewrapping once. Sounds for which that fails are left as stored."""
    unready = _unready(sounds)
    waiting = {audio.rewrap: audio for audio in unready.values()}
    tasks = list(batches(waiting.values(), lambda _: 1, max(len(waiting) // jobs, 8)))
    if not tasks:
        return []
    if can_fork():  # then these workers, and those that write, share one loading of the kernels
        for rewrap in {type(each): each for each in waiting if each}.values():
            rewrap.load()
    outcomes: dict[Rewrap | None, Rewrap | str | None] = {}
    work = run_batches(_ready, tasks, jobs, _crashed, processes=can_fork())
    with closing(work):
        for results in work:
            outcomes.update(results)
    problems = []
    for number, audio in unready.items():
        sound = sounds[number]
        if isinstance(outcome := outcomes.get(audio.rewrap), str):
            audio = undecodable(audio, outcome)
            sounds[number] = with_warning(with_audio(sound, audio), audio.warnings[-1])
            remark = Code.NOT_DECODED(outcome)
            problems.append(problem_of(remark, sound.source, sound.offset, title_of(sound)))
        elif outcome:
            sounds[number] = with_audio(sound, audio._replace(rewrap=outcome))
    return problems


def _unready(sounds: list[Sound]) -> dict[int, Audio]:
    """The sounds whose rewrapping has to be prepared, by their numbers."""
    unready, ready = {}, set[Decodable]()
    for number, sound in enumerate(sounds):
        # What a kernel decodes is never rewrapped, and an archive's sounds share few descriptions.
        if sound.codec in CODECS or (description := decodable_of(sound)) in ready:
            continue
        audio = audio_of(sound)
        if audio.rewrap and not audio.rewrap.is_ready:
            unready[number] = audio
        else:
            ready.add(description)
    return unready


def _crashed(audio: Audio) -> dict[Rewrap | None, Rewrap | str | None]:
    return {audio.rewrap: CRASHED}


def _ready(audios: Sequence[Audio]) -> Iterator[dict[Rewrap | None, Rewrap | str | None]]:
    def outcome(audio: Audio) -> Rewrap | str | None:
        assert audio.rewrap
        try:
            return audio.rewrap.ready(audio)
        except ReadError:
            return None  # writing it reports that
        except CarverError as error:
            return str(error)

    try:
        yield {audio.rewrap: outcome(audio) for audio in audios}
    finally:
        close_files()
