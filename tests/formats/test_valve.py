import pytest

import carver
from tests.builders import sounds
from tests.builders.engines import vpk
from tests.builders.payloads import noise
from tests.support import messages

WAV = sounds.wav(noise(500))
MEMBERS = {"sound/ui/click.wav": WAV, "top.wav": WAV}
OUTPUTS = ("pak01_dir.vpk/sound/ui/click.wav", "pak01_dir.vpk/top.wav")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("preload", [0, 60, 999])
@pytest.mark.parametrize("split", [False, True])
def test_packs(install, version, preload, split):
    result = install.extract(vpk(MEMBERS, version, preload, split))
    assert (result.problems, result.outputs) == ((), OUTPUTS)
    assert install.carved() == [WAV, WAV]


def test_naming_only_a_part_gives_the_names(install):
    path = install.add(vpk(MEMBERS, preload=60, split=True)) / "pak01_000.vpk"
    assert carver.extract(path, install.out).outputs == OUTPUTS


def test_a_missing_part_is_named(install):
    tree = vpk(MEMBERS, split=True)["pak01_dir.vpk"]
    assert "pak01_000.vpk" in messages(install.scan({"pak01_dir.vpk": tree}))


@pytest.mark.parametrize("command", [carver.extract, carver.unpack])
def test_a_member_is_checked_against_its_crc(install, command):
    files = vpk(MEMBERS, preload=60, split=True)
    files["pak01_000.vpk"] = files["pak01_000.vpk"][:-1] + b"?"
    [problem] = command(install.add(files), install.out).problems
    assert "top.wav is damaged" in problem.message
