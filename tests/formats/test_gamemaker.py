import pytest

import carver
from tests.builders import banks, engines, sounds
from tests.builders.payloads import noise
from tests.support import messages

WAV = sounds.wav(noise(64))
DATA = engines.gamemaker([("own", 0, 0), ("grouped", 1, 0), ("outside", 0, -1)], [WAV])
GAME = {
    "data.win": DATA,
    "audiogroup1.dat": engines.gamemaker_group([WAV]),
    "outside.ogg": banks.vorbis(),
}


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("", ["grouped", "outside", "own"]),
        ("data.win", ["grouped", "outside", "own"]),
        ("audiogroup1.dat", ["grouped"]),
    ],
)
def test_each_sound_is_listed_once_with_its_name(install, given, names):
    result = carver.scan(install.add(GAME) / given)
    assert (result.problems, sorted(sound.name for sound in result.sounds)) == ((), names)


def test_missing_neighbours_get_a_notice(install):
    result = install.scan({"game.unx": DATA})
    assert result.ok and "2 sound files that cannot be found" in messages(result, "notice")
