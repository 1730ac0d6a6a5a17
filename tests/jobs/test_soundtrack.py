"""From a game's music to files for a music player."""

import json
import struct

import numpy as np
import pytest
import soundfile

import carver
from tests.builders import archives, classics, nintendo, sounds
from tests.builders.payloads import noise
from tests.jobs.conftest import TAGS
from tests.support import cli, ffmpeg_samples, needs, tool

BODY = noise(2 * 300_000)
SAMPLES = np.frombuffer(BODY, "<i2")
START, END = 1001, 200_003
LOOP = sounds.chunk(b"smpl", struct.pack("<15I", *[0] * 7, 1, 0, 0, 0, START, END - 1, 0, 0))
LOOPED = sounds.wav(BODY, after=LOOP)


def tags_in(path):
    shown = json.loads(
        tool("ffprobe", "-v", "error", "-of", "json", "-show_format", "-show_streams", path)
    )
    tags = {**shown["format"].get("tags", {}), **shown["streams"][0].get("tags", {})}
    return {name.lower(): value for name, value in tags.items()}


@needs("ffmpeg")
@pytest.mark.parametrize("extension", ["ogg", "opus", "flac", "mp3", "m4a", "wav"])
def test_the_tags_that_ffmpeg_writes_are_read(install, encoded, extension):
    [sound] = install.sounds({f"a.{extension}": encoded(extension, track="7/12", **TAGS)})
    assert sound.tags == {**TAGS, "track": 7}
    assert install.extract(search="harbour", name="{track:02} {artist}").outputs == (
        f"07 A B.{extension}",
    )


@needs("ffmpeg")
@pytest.mark.parametrize("extension", ["ogg", "flac", "mp3"])
@pytest.mark.parametrize(
    "tags", [{"LOOPSTART": "100", "LOOPLENGTH": "900"}, {"Loop_Start": "100", "LoopEnd": "1000"}]
)
def test_loop_points_are_read_from_tags(install, encoded, extension, tags):
    [sound] = install.sounds({f"a.{extension}": encoded(extension, **tags)})
    assert sound.tags == {"loop_start": 100, "loop_end": 1000}


@needs("ffmpeg")
@pytest.mark.parametrize("to", ["wav", "flac", "mp3", "opus"])
def test_every_conversion_keeps_the_tags_the_loop_and_the_sound(install, encoded, tmp_path, to):
    ogg = encoded("ogg", track="7", LOOPSTART="2205", LOOPLENGTH="4410", **TAGS)
    result = install.extract({"data/a.zip": archives.zip_of({"music/a.ogg": ogg})}, to=to)
    path = install.out / result.outputs[0]
    assert (
        tags_in(path).items() >= {**TAGS, "track": "7", "comment": "data/a.zip/music/a.ogg"}.items()
    )
    assert tmp_path.name.encode() not in path.read_bytes()
    [again] = carver.scan(path).sounds
    assert again.duration == pytest.approx(1, abs=0.001)
    assert [again.tags[key] / again.sample_rate for key in ("loop_start", "loop_end")] == [0.1, 0.3]
    original = result.sounds[0].decode()[:, 0]
    assert np.corrcoef(ffmpeg_samples(path, "-ar", 22050)[:22000], original[:22000])[0, 1] > 0.98


@pytest.mark.parametrize("to", ["auto", "flac"])
def test_loop_seams_are_exact_and_the_ending_follows(install, to):
    result = install.extract({"a.wav": LOOPED}, loops=3, fade=0, to=to)
    expected = np.concatenate([SAMPLES[:START], *[SAMPLES[START:END]] * 3, SAMPLES[END:]])
    assert (soundfile.read(install.out / result.outputs[0], dtype="int16")[0] == expected).all()
    assert "loop_end" not in carver.scan(install.out).sounds[0].tags
    assert (result.sounds[0].decode()[:, 0] == SAMPLES).all()


def test_the_fade_goes_on_looping_and_other_sounds_are_unchanged(install):
    plain = sounds.wav(noise(999 * 2))
    install.extract({"a.wav": LOOPED, "b.wav": plain}, loops=1)
    written = soundfile.read(install.out / "a.wav", dtype="int16")[0]
    fade = np.tile(SAMPLES[START:END], 2)[:220_500] * np.linspace(1, 0, 220_500, endpoint=False)
    assert (written[:END] == SAMPLES[:END]).all() and abs(written[END:] - fade).max() <= 0.51
    assert (install.out / "b.wav").read_bytes() == plain
    assert [install.extract(loops=n).written for n in (1, 2, None)] == [0, 1, 1]


def test_many_channels_and_odd_rates_can_be_converted(install):
    files = {
        "six.brstm": nintendo.brstm(channels=6),
        "low.wav": sounds.wav(BODY[:8000], sounds.wave_format(rate=4000)),
    }
    assert "mixed down" in install.extract(files, to="mp3").sounds[1].warnings[0]
    install.extract(to="opus")
    found = [(s.codec, s.channels, s.sample_rate) for s in carver.scan(install.out).sounds]
    assert found == [("mp3", 1, 8000), ("opus", 1, 48000), ("mp3", 2, 32000), ("opus", 6, 48000)]


def test_an_mp3_is_not_encoded_again(install):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III")
    install.extract({"a.mp3": mp3}, to="mp3")
    assert (install.out / "a.mp3").read_bytes() == mp3


def test_the_playlist_has_this_runs_files(install):
    files = {
        "#1.wav": LOOPED,
        "music/b é.wav": LOOPED,
        "skip.wav": LOOPED,
        "c.mid": classics.midi(),
    }
    install.extract(files, playlist=True, exclude="sk*", loops=2, fade=0)
    assert (install.out / "playlist.m3u8").read_text("utf-8").splitlines() == [
        *("#EXTM3U", "#EXTINF:23,#1", "./#1.wav", "#EXTINF:-1,Theme", "c.mid"),
        *("#EXTINF:23,b é", "music/b é.wav"),
    ]


def test_durations_are_typed_as_they_are_printed(install):
    install.add({"a.wav": LOOPED, "b.wav": sounds.wav(BODY[:200]), "c.mid": classics.midi()})
    result = cli("scan", install.path, "--min-duration", "0:13.50", "--max-duration", "1:00:00")
    assert "Found 1 sound" in result.stderr and "dropped 1 sound of unknown length" in result.stderr
    assert cli("scan", install.path, "--min-duration", "1:x").returncode == 2


@pytest.mark.parametrize("options", [{"fade": 3}, {"loops": 0}, {"loops": 1, "fade": -1}])
def test_loops_that_make_no_sense_are_refused(install, options):
    with pytest.raises(carver.UsageError):
        install.extract(**options)
