"""Installers, disc images, and the archives that go to 7-Zip."""

import stat
import zipfile

import numpy as np
import pytest

import carver
from tests.builders import archives, shelved, sounds
from tests.builders.payloads import noise
from tests.support import (
    SAMPLES,
    messages,
    needs_samples,
    outputs_in,
    posix_only,
    tool,
    write_files,
)

GAME = {"sfx/door.wav": sounds.wav(noise(3000)), "theme.wav": sounds.wav(noise(5000, 2))}


def extracted(install, files=None, **options):
    result = install.extract(files, **options)
    assert result.problems == ()
    return {path.partition("/")[2]: data for path, data in outputs_in(install.out).items()}


def packed_by(seven_zip, install, name, *switches, members=GAME):
    folder = write_files(install.path.parent / "source", members)
    tool(seven_zip, "a", *switches, install.path / name, folder / "*")
    return install.path / name


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_zip_needs_no_helper_for_pythons_methods(install, method):
    assert extracted(install, {"a.zip": archives.zip_of(GAME, method)}) == GAME


@pytest.mark.parametrize(
    ("name", "switch"),
    [("a.7z", "-ms=on"), ("a.7z", "-ms=off"), ("a.7z", "-v3k"), ("a.zip", "-mm=Deflate64")],
)
def test_what_seven_zip_packed_comes_back(install, seven_zip, name, switch):
    members = {**GAME, "hum.wav": sounds.wav(bytes(9000))}
    packed_by(seven_zip, install, name, switch, members=members)
    assert extracted(install) == members


@pytest.mark.parametrize("build", [shelved.seven_z, shelved.rar, shelved.cab])
@pytest.mark.parametrize("stub", [b"", b"MZ" + bytes(2000)], ids=["alone", "self-extracting"])
def test_it_nests_and_unpacks(install, seven_zip, build, stub):
    install.add({"a.zip": archives.zip_of({"inner.exe": stub + build(GAME)})})
    assert carver.unpack(install.path, install.out).problems == ()
    found = outputs_in(install.out)
    assert [data for path, data in found.items() if path.endswith(".wav")] == list(GAME.values())


@pytest.mark.parametrize(
    ("name", "switch"), [("a.7z", "-mhe=on"), ("a.7z", "-mx"), ("a.zip", "-mx")]
)
def test_a_password_is_a_key(install, seven_zip, name, switch):
    packed_by(seven_zip, install, name, switch, "-popen sesame")
    assert "it needs a key" in messages(install.scan(), "notice")
    wrong = install.scan(keys="barley")
    assert "no key fits" in messages(wrong, "notice") and wrong.ok and not wrong.sounds
    assert extracted(install, keys=["barley", "open sesame"]) == GAME


def test_a_missing_volume_is_named(install, seven_zip):
    packed_by(seven_zip, install, "a.7z", "-v3k")
    (install.path / "a.7z.002").unlink()
    assert "it needs a.7z.002" in messages(install.scan())


@needs_samples
@pytest.mark.parametrize("lost", ["rar5-vols.part1.rar", "rar5-vols.part3.rar"])
def test_a_missing_volume_of_a_real_rar_is_named(install, seven_zip, lost):
    paths = (SAMPLES / "no-sound/rar").glob("rar5-vols*")
    assert lost in messages(install.scan({p.name: p.read_bytes() for p in paths if p.name != lost}))


def test_a_damaged_member_costs_only_itself(install, seven_zip):
    members = {"a.wav": sounds.wav(bytes(range(250)) * 40 + noise(900)), **GAME}
    path = packed_by(seven_zip, install, "a.7z", "-ms=off", members=members)
    path.write_bytes(path.read_bytes()[:100] + bytes(40) + path.read_bytes()[140:])
    result = install.extract()
    assert len(result.problems) >= 1 and all("a.wav" in each.message for each in result.problems)
    assert all(outputs_in(install.out)[f"a.7z/{name}"] == data for name, data in GAME.items())


def test_without_seven_zip_one_notice_says_how_to_get_it(install):
    result = install.scan({"a.7z": shelved.seven_z(GAME), "b.rar": shelved.rar(GAME)})
    assert len(result.problems) == 1 and "2 files of a kind that only 7-Zip" in messages(
        result, "notice"
    )


def wrapper(tmp_path, monkeypatch, seven_zip, line):
    """A program that notes its command, runs `line`, and then is 7-Zip."""
    path = tmp_path / "wrapper"
    path.write_text(f'#!/bin/sh\necho "$1" >> "{path}.log"\n{line}\nexec "{seven_zip}" "$@"\n')
    path.chmod(stat.S_IRWXU)
    monkeypatch.setenv("CARVER_7ZIP", str(path))
    return tmp_path / "wrapper.log"


@posix_only
@pytest.mark.parametrize(
    ("members", "commands"),
    [
        ({f"{n}.wav": sounds.wav(noise(700_000, n)) for n in range(6)}, ["l", "x"]),
        (GAME, ["l", "x"]),
        ({"a.png": noise(99), "b.txt": b"text"}, ["l"]),
    ],
    ids=["large", "small", "silent"],
)
def test_it_is_expanded_at_most_once(install, seven_zip, tmp_path, monkeypatch, members, commands):
    packed_by(seven_zip, install, "a.7z", "-mx=1", members=members)
    log = wrapper(tmp_path, monkeypatch, seven_zip, "")
    monkeypatch.setenv("CARVER_SPOOL", str(tmp_path / "spool"))
    assert extracted(install, jobs=2) == (members if "x" in commands else {})
    assert log.read_text().split() == commands
    assert not list((tmp_path / "spool").glob("*"))


@posix_only
def test_a_build_without_rar_says_so(install, seven_zip, tmp_path, monkeypatch):
    wrapper(tmp_path, monkeypatch, seven_zip, '[ "$1" = i ] && echo "Rar Codecs: LZMA" && exit')
    assert "no RAR decoder" in messages(install.scan({"a.rar": shelved.rar(GAME)}), "notice")


@pytest.mark.parametrize("slice_size", [0, 3000])
@pytest.mark.parametrize("part_size", [0, 2000])
def test_an_installer(install, slice_size, part_size):
    assert extracted(install, shelved.inno(GAME, slice_size, part_size)) == GAME


def test_an_installers_file_is_checked_against_its_hash(install, monkeypatch):
    import hashlib

    with monkeypatch.context() as patch:
        patch.setattr(hashlib, "sha1", lambda _, real=hashlib.sha1: real(b"other"))
        install.add(shelved.inno({"theme.wav": GAME["theme.wav"]}))
    assert "checksum" in messages(install.scan()) and "checksum" in messages(install.extract())


def test_a_missing_slice_is_named(install):
    files = shelved.inno(GAME, 3000)
    del files["setup-2.bin"]
    assert "it needs setup-2.bin" in messages(install.scan(files))


def test_only_unpack_speaks_of_filtered_programs(install):
    assert install.sounds(shelved.inno({"a.exe": noise(99)}, flags=128 + 16)) == ()
    assert "1 program left out" in messages(carver.unpack(install.path, install.out), "notice")


@pytest.mark.parametrize("codec", [b"zlib", b"zstd", b""])
def test_a_chd_of_a_dvd(install, codec):
    assert extracted(install, {"a.chd": shelved.chd(shelved.udf(GAME), codec=codec)}) == GAME


def test_a_chd_of_a_cd_gives_its_files_and_its_audio_tracks(install):
    audio = noise(3 * 2352)
    image = shelved.cd_chd(archives.raw_cd(archives.iso(GAME), mode=2), audio)
    track, *files = install.sounds({"a.chd": image}, only="chd")
    assert [each.member for each in files] == list(GAME)
    assert (track.name, track.format) == ("Track 02", "cdda")
    assert (track.decode().ravel() == np.frombuffer(audio, ">i2")).all()


@pytest.mark.parametrize("is_alone", [True, False])
def test_udf(install, is_alone):
    assert extracted(install, {"a.iso": shelved.udf(GAME, is_alone)}) == GAME
