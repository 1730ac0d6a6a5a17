"""Paths into archives, and what scripts do with single sounds."""

import gzip
import io
import pickle

import pytest

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, cli, outputs_in

APC = sounds.apc(noise(2000))
INNER = archives.zip_of({"x/deep.apc": APC})
ZIP = archives.zip_of(
    {"data/sfx/door.apc": APC, "data/sfx2/b.apc": APC, "data/in.zip": INNER, "data/a.txt": b"hi"}
)


@pytest.fixture
def game(install):
    return install.add(
        {"game.zip": ZIP, "a.tar.gz": gzip.compress(archives.tar_of({"t/u.apc": APC}))}
    )


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("game.zip/data/sfx", ["door"]),
        ("game.zip/DATA/sfx/", ["door"]),
        ("game.zip/data/sfx/door.apc", ["door"]),
        ("/game.zip/data/sfx/door.apc", ["door"]),
        ("game.zip/data/sfx/door", ["door"]),
        ("game.zip/data/in.zip/x", ["deep"]),
        ("game.zip/data/a.txt", []),
        ("a.tar/t", ["u"]),
        ("a.tar.gz/a.tar/t/u.apc", ["u"]),
    ],
)
def test_a_path_may_lead_into_archives(game, path, names):
    assert [sound.name for sound in carver.scan(f"{game}/{path}").sounds] == names


def test_every_path_that_list_prints_can_be_given_back():
    for resource in carver.list_resources(EXAMPLE).resources:
        if resource.member:
            assert (
                resource in carver.list_resources(f"{resource.source}/{resource.member}").resources
            )


def test_every_command_takes_such_a_path(game, install, tmp_path):
    path = f"{game}/game.zip/data/sfx"
    assert carver.extract(path, install.out).outputs == ("game.zip/data/sfx/door.wav",)
    assert carver.unpack(path, install.out).outputs == ("game.zip/data/sfx/door.apc",)
    assert cli(path).stdout.startswith("1 sound")
    assert cli("report", path, "-o", tmp_path / "a.md").returncode == 0
    assert cli("inspect", f"{path}/door.apc").stdout.startswith("apc: ")
    raw = ("--codec", "pcm_u8", "--channels", 1, "--rate", 8000, "-o", tmp_path / "raw.wav")
    assert cli("raw", f"{path}/door.apc", *raw).returncode == 0
    assert (tmp_path / "raw.wav").stat().st_size == 44 + 2 * len(APC)


def test_a_path_to_nothing_in_an_archive_is_a_mistake(game):
    result = cli("scan", f"{game}/game.zip/data/sf")
    assert result.returncode == 2 and "no such path" in result.stderr


def test_read_and_save_give_what_extract_writes(tmp_path):
    done = carver.extract(EXAMPLE, tmp_path / "out")
    for sound, output in zip(done.sounds, done.outputs, strict=True):
        expected = (tmp_path / "out" / output).read_bytes()
        assert pickle.loads(pickle.dumps(sound)).read() == expected
        with open(sound.save(tmp_path / "new" / "a"), "rb") as file:
            assert file.read() == expected


def test_save_converts_by_the_extension_and_spares_the_input(install, tmp_path):
    [sound] = install.sounds({"a.wav": sounds.wav(noise(2000))})
    assert (carver.scan(sound.save(tmp_path / "a.flac")).sounds[0].decode() == sound.decode()).all()
    for target in (tmp_path / "a.xyz", sound.source):
        with pytest.raises(carver.UsageError):
            sound.save(target)


def test_a_resource_gives_its_bytes(game, install):
    install.add({"loose.txt": b"loose"})
    found = {
        each.member: each.read() for each in carver.list_resources(game, kind="text").resources
    }
    assert found == {"data/a.txt": b"hi", None: b"loose"}


def test_extract_takes_chosen_sounds_and_a_later_run_knows_them(game, install):
    chosen = (each for each in carver.scan(game).sounds if each.name in ("door", "u"))
    assert carver.extract(chosen, install.out).written == 2
    assert list(outputs_in(install.out)) == ["a.tar/t/u.wav", "game.zip/data/sfx/door.wav"]
    assert install.extract().skipped == 2


@pytest.mark.parametrize(
    "data", [APC, b"RIFF", bytearray(APC), [APC], io.BytesIO(APC)], ids=range(5)
)
def test_data_in_place_of_a_path_gets_a_clear_error(data, tmp_path):
    for call in (carver.scan, lambda given: carver.extract(given, tmp_path)):
        with pytest.raises(carver.UsageError, match=r"^a path to a file or folder is needed"):
            call(data)


def test_a_real_path_may_still_be_bytes():
    assert len(carver.scan(bytes(EXAMPLE)).sounds) == 12
