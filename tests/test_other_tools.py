"""Files that other programs wrote from a known tone. `python -m tools.make_fixtures` makes them."""

import numpy as np
import pytest

import carver
from tests.builders.tone import tone
from tests.support import PROJECT

FIXTURES = PROJECT / "tests" / "fixtures" / "other_tools"
LOSSLESS = float("inf")
# For each file: its codec, and how many decibels its error must lie below the tone.
SOUNDS = {
    "ffmpeg-ms-adpcm.wav": ("adpcm_ms", 35),
    "ffmpeg-ima-adpcm.wav": ("adpcm_ima_wav", 30),
    "ffmpeg-ima4.aifc": ("adpcm_ima_qt", 30),
    "ffmpeg.adx": ("adpcm_adx", 30),
    "ffmpeg.ast": ("pcm_s16be", LOSSLESS),
    "ffmpeg.caf": ("alac", LOSSLESS),
    "ffmpeg.m4a": ("aac", 20),
    "ffmpeg.tta": ("tta", LOSSLESS),
    "ffmpeg.w64": ("pcm_s16le", LOSSLESS),
    "ffmpeg.avi": ("pcm_s16le", LOSSLESS),
    "ffmpeg.webm": ("vorbis", 20),
    "sox.8svx": ("pcm_s8", 35),
    "sox.aiff": ("pcm_s16be", LOSSLESS),
    "sox.au": ("pcm_mulaw", 30),
    "sox.voc": ("pcm_s16le", LOSSLESS),
    "flac.flac": ("flac", LOSSLESS),
    "lame.mp3": ("mp3", 20),
    "oggenc.ogg": ("vorbis", 20),
    "opusenc.opus": ("opus", 15),  # opusenc's resampling shifts it by two samples
    "wavpack.wv": ("wavpack", LOSSLESS),
    "godot.res": ("pcm_s16le", LOSSLESS),
    "godot.scn": ("pcm_s16le", LOSSLESS),
    "godot.tscn": ("pcm_s16le", LOSSLESS),
}
ARCHIVES = [
    *("zip.zip", "7zip-lzma.zip", "tar.tar.xz", "genisoimage.iso.xz", "asar.asar"),
    *("psas.psarc", "cri-afs.afs"),
]
FOR_SEVEN_ZIP = ["7zip.7z", "gcab.cab"]


def only_sound(name):
    result = carver.scan(FIXTURES / name)
    assert result.problems == ()
    [sound] = result.sounds
    return sound


def test_every_file_is_tested():
    assert {path.name for path in FIXTURES.iterdir()} == {*SOUNDS, *ARCHIVES, *FOR_SEVEN_ZIP}


@pytest.mark.parametrize("name", SOUNDS)
def test_a_sound_decodes_to_the_tone(name):
    codec, decibels = SOUNDS[name]
    sound = only_sound(name)
    expected = tone(sound.sample_rate).astype(float)
    # An encoder fills its last block with silence.
    error = sound.decode()[: len(expected), 0] - expected
    assert (sound.codec, sound.channels) == (codec, 1)
    assert np.square(error).sum() <= np.square(expected).sum() / 10 ** (decibels / 10)


@pytest.mark.parametrize("name", ARCHIVES + FOR_SEVEN_ZIP)
def test_an_archive_holds_the_tone_under_its_name(name, request):
    if name in FOR_SEVEN_ZIP:
        request.getfixturevalue("seven_zip")
    sound = only_sound(name)
    has_folders = not name.endswith(".afs")
    assert sound.member.endswith("sounds/tone.wav" if has_folders else "tone.wav")
    assert np.array_equal(sound.decode()[:, 0], tone())
