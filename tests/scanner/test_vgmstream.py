import json
import sys
from pathlib import Path

import pytest

import carver
from carver import helpers
from carver.errors import HelperError
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import cli, messages, posix_only, wav_bytes

pytestmark = posix_only


def toy(*songs):
    return b"TOY\0" + json.dumps(songs).encode()


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Installs the stand-in. Gives a function that lists the calls so far."""
    script = Path(__file__).with_name("vgmstream_stand_in.py")
    program, log = tmp_path / "vgmstream-cli", tmp_path / "log"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "{script}" "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("CARVER_VGMSTREAM", str(program))
    monkeypatch.setenv("STAND_IN_LOG", str(log))
    from carver.workers.process import dismiss_workers

    dismiss_workers()  # idle ones have the old environment
    yield lambda: log.read_text().splitlines()
    dismiss_workers()


def test_subsongs_become_sounds_with_names_and_loops(install, calls):
    bank = toy({"frames": 50, "name": "door"}, {"frames": 70, "loop": {"start": 5, "end": 60}})
    files = {"a.toy": toy({"frames": 9}), "b.zip": archives.zip_of({"x/bank.toy": bank})}
    result = install.extract({**files, "c.wav": sounds.wav(noise(40)), "d.toy": noise(99)})
    assert result.problems == ()
    assert result.outputs == (
        "a.wav",
        "b.zip/x/bank.toy/door.wav",
        "b.zip/x/bank.toy/bank_01.wav",
        "c.wav",
    )
    assert [s.format for s in result.sounds] == ["vgmstream"] * 3 + ["wav"]
    assert result.sounds[2].tags == {"loop_start": 5, "loop_end": 60}
    assert wav_bytes(install.out / result.outputs[2]) == b"\2\0" * 70
    assert result.coverage.unexplained_bytes == 99
    kinds = [each.kind for each in carver.list_resources(install.path).resources]
    assert kinds == ["audio", "audio", "audio", "other"]


def test_a_member_gets_its_txth(install, calls):
    members = {"raw/a.bin": noise(300), "raw/.txth": b"codec = PSX", "other/b.bin": noise(300)}
    [sound] = install.sounds({"a.zip": archives.zip_of(members)})
    assert (sound.member, len(sound.decode())) == ("raw/a.bin", 300)


def test_a_sound_that_carver_cannot_decode_keeps_its_name(install, calls):
    strange = sounds.wav(noise(400), sounds.wave_format(tag=0x7777))
    found = install.sounds({"a.wav": strange, "blob": noise(64) + strange})
    assert [(s.name, s.format, s.warnings) for s in found] == [
        ("a", "vgmstream", ()),
        (None, "vgmstream", ()),
    ]
    assert len(found[1].decode()) == len(strange)


def test_many_files_take_few_calls(install, calls):
    files = {f"{n:03}/a.toy": noise(40, n) for n in range(200)}
    files["100/b.toy"] = toy({"frames": 9})
    assert [sound.name for sound in install.sounds(files)] == ["b"]
    assert len(calls()) <= 4


def test_a_guess_of_its_ffmpeg_is_refused(install, calls):
    assert install.sounds({"a.bin": toy({"frames": 9, "source": "FFmpeg format (tta)"})}) == ()


def test_a_crash_costs_one_file(install, calls):
    result = install.scan({"a.toy": b"CRASH" + noise(9), "b.toy": toy({"frames": 9})})
    assert [sound.name for sound in result.sounds] == ["b"]
    assert [Path(each.source).name for each in result.problems] == ["a.toy"]


def test_without_it_one_notice_names_it(install):
    result = install.scan({f"{n}.sab": noise(99) for n in range(3)})
    assert len(result.problems) == 1
    assert "3 files of a kind that only vgmstream reads" in messages(result, "notice")


def test_it_is_never_taken_from_the_game_or_the_current_folder(install, monkeypatch, tmp_path):
    (install.add({"bin/vgmstream-cli": b"#!/bin/sh\n"}) / "bin/vgmstream-cli").chmod(0o755)
    monkeypatch.delenv("CARVER_VGMSTREAM")
    monkeypatch.setenv("PATH", f".:{install.path / 'bin'}")
    elsewhere = helpers.find(helpers.VGMSTREAM, [str(tmp_path / "other" / "a")])
    assert elsewhere.path == str(install.path / "bin" / "vgmstream-cli")
    assert helpers.find(helpers.VGMSTREAM, [str(install.path)]) != elsewhere
    monkeypatch.chdir(install.path / "bin")
    assert helpers.find(helpers.VGMSTREAM) != elsewhere


def test_a_wrong_variable_is_a_usage_error(install):
    result = cli("scan", install.path, env={"CARVER_VGMSTREAM": "/no/such/program"})
    assert result.returncode == 2 and "CARVER_VGMSTREAM" in result.stderr


def test_formats_says_whether_it_was_found(calls):
    listed = json.loads(cli("formats", "--format", "json").stdout)["additions"]
    assert [each["found"] for each in listed if each["name"] == "vgmstream"] == [True]


@pytest.mark.parametrize(
    ("code", "words"),
    [("import time; time.sleep(30)", "no answer"), ("while 1: print('x' * 9999)", "more output")],
)
def test_a_helper_is_stopped_at_its_limits(code, words):
    with pytest.raises(HelperError, match=words):
        list(helpers.output(sys.executable, ["-c", code], 1 << 20, seconds=2))
