"""Each recipe of the manual, run as it is written there."""

import shlex
import struct
import zipfile

import pytest

import carver
from tests.builders import sounds
from tests.builders.payloads import noise, tune
from tests.support import cli, needs_module, outputs_in, write_files
from tests.test_docs import blocks

RATE = 16000
LOOP = sounds.chunk(b"smpl", struct.pack("<15I", *[0] * 7, 1, 0, 0, 0, RATE, 31 * RATE - 1, 0, 0))
THEME = sounds.wav(tune(32, RATE).tobytes(), sounds.wave_format(rate=RATE), after=LOOP)
DOOR = sounds.apc(noise(4000))
SOUNDTRACK, BY_LENGTH, PATCH, SAVED_PATCH, FOLDER = blocks("sh", "recipes.md")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path / "OLD", {"theme.wav": THEME})
    write_files(tmp_path / "GAME", {"theme.wav": THEME})
    with zipfile.ZipFile("GAME/data.zip", "w") as archive:
        archive.writestr("sfx/door.apc", DOOR)
        archive.writestr("other/bell.apc", sounds.apc(noise(4000, 1)))
    return tmp_path


def run(recipe):
    results = [cli(*shlex.split(line)[1:]) for line in recipe.splitlines()]
    assert [result.returncode for result in results] == [0] * len(results)
    return "".join(result.stdout for result in results)


@needs_module("faster_whisper")
def test_a_soundtrack(here):
    run(SOUNDTRACK)
    [track] = carver.scan("soundtrack/theme.mp3").sounds
    assert track.duration == pytest.approx(1 + 2 * 30 + 10, abs=0.01)
    assert sorted(outputs_in(here / "soundtrack")) == ["playlist.m3u8", "theme.mp3"]


def test_music_by_its_length(here):
    run(BY_LENGTH)
    assert list(outputs_in(here / "long")) == ["theme.opus"]


@pytest.mark.parametrize("recipe", [PATCH, SAVED_PATCH], ids=["install", "document"])
def test_a_patch(recipe):
    shown = run(recipe)
    assert shown.count("added") == 2 and "door" in shown and "theme" not in shown


def test_only_the_new_sounds_are_extracted(here):
    run(PATCH)
    assert sorted(outputs_in(here / "new")) == ["data.zip/other/bell.wav", "data.zip/sfx/door.wav"]


def test_one_folder_of_an_archive(here):
    run(FOLDER)
    assert [path.rpartition("/")[2] for path in outputs_in(here / "effects")] == ["door.wav"]


def test_a_script(here):
    [script], names = blocks("python", "recipes.md"), {}
    exec(script, names)
    assert names["data"] == THEME
    assert carver.scan("longest.flac").sounds[0].duration == 32
    assert len(outputs_in(here / "short")) == 2
