import pytest

import carver
from tests.builders import engines, sounds
from tests.builders.payloads import noise

WAV = sounds.wav(noise(64))


@pytest.mark.parametrize("given", ["", "app.asar"])
def test_packed_and_unpacked_members_are_listed_once(install, given):
    asar = engines.asar({"sfx/in.wav": WAV}, ["sfx/out.wav"])
    path = install.add({"app.asar": asar, "app.asar.unpacked/sfx/out.wav": WAV}) / given
    result = carver.extract(path, install.out)
    assert sorted(result.outputs) == ["app.asar.unpacked/sfx/out.wav", "app.asar/sfx/in.wav"]


def test_an_unpacked_path_cannot_lead_upwards(install):
    files = {"a/app.asar": engines.asar({}, ["../../up.wav"]), "a/app.asar.unpacked/x": b""}
    assert carver.scan(install.add({**files, "up.wav": WAV}) / "a").sounds == ()
