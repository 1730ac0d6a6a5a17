"""What a patch changed."""

import hashlib
import json
import zipfile

import pytest

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.jobs.conftest import TAGS
from tests.support import cli, messages, needs, outputs_in, write_files

A, B, C, D, E = (sounds.wav(noise(400, seed)) for seed in range(5))
OLD = {"a.zip": archives.zip_of({"same.wav": A, "edited.wav": B, "from.wav": C, "cut.wav": D})}
NEW = {
    "a.zip": archives.zip_of(
        {"to.wav": C, "same.wav": A, "edited.wav": E, "new.wav": A}, zipfile.ZIP_STORED
    )
}
CHANGES = [
    ("moved", "from", "to"),
    ("changed", "edited", "edited"),
    ("added", None, "new"),
    ("removed", "cut", None),
]


@pytest.fixture
def versions(tmp_path):
    return write_files(tmp_path / "old", OLD), write_files(tmp_path / "v2" / "new", NEW)


def summed(changes):
    return [
        (c["change"], *(c[side] and c[side]["name"] for side in ("old", "new"))) for c in changes
    ]


def test_the_hash_is_of_the_coded_audio_and_only_there_when_asked(install):
    assert "hash" not in install.sounds({"a.wav": A})[0].to_json()
    assert install.sounds(hash=True)[0].hash == hashlib.sha256(noise(400, 0)).hexdigest()


@needs("ffmpeg")
@pytest.mark.parametrize(
    "extension", ["ogg", "opus", "flac", "mp3", "m4a", "wav", "wv", "webm", "wma"]
)
def test_a_retagged_sound_keeps_its_hash(install, encoded, extension):
    long_tags = {**TAGS, "comment": "x" * 9000}
    files = [encoded(extension), encoded(extension, **long_tags), encoded(extension, "-t", "0.5")]
    plain, tagged, other = install.sounds(
        {f"{n}.{extension}": each for n, each in enumerate(files)}, hash=True
    )
    assert plain.hash == tagged.hash != other.hash


@needs("ffmpeg")
def test_the_tracks_of_a_movie_have_hashes_of_their_own(install, encoded):
    movie = encoded("mkv", "-map", "0", "-map", "0", "-c:a", "flac", "-filter:a:1", "volume=0.5")
    assert len({sound.hash for sound in install.sounds({"a.mkv": movie}, hash=True)}) == 2


def test_diff_of_two_installs(versions):
    assert summed(carver.diff(*versions).to_json()["changes"]) == CHANGES
    result = cli("diff", *versions)
    assert result.returncode == 0 and "1 added, 1 removed, 1 changed, 1 moved" in result.stderr
    assert "a.zip/from.wav" in result.stdout
    assert cli("diff", *versions, "--format", "csv").stdout.count("\n") == 5


@pytest.mark.parametrize(
    ("style", "encoding"), [("json", "utf-8"), ("json", "utf-16"), ("jsonl", "utf-8")]
)
def test_a_saved_scan_stands_for_an_install_that_is_gone(versions, tmp_path, style, encoding):
    old, new = versions
    saved = tmp_path / "saved"
    saved.write_text(cli("scan", old, "--hash", "--format", style).stdout, encoding)
    (old / "a.zip").unlink()
    assert (
        summed(json.loads(cli("diff", saved, new, "--format", "json").stdout)["changes"]) == CHANGES
    )
    assert [each.name for each in carver.scan(new, since=saved).sounds] == ["edited"]


def test_since_takes_an_install_for_any_command(versions, tmp_path):
    old, new = versions
    assert carver.extract(new, tmp_path / "out", since=old).outputs == ("a.zip/edited.wav",)
    assert [each.member for each in carver.list_resources(new, since=old).resources] == [
        "edited.wav"
    ]


def test_a_document_without_hashes_says_how_to_make_one(versions, tmp_path):
    (saved := tmp_path / "old.json").write_text(json.dumps(carver.scan(versions[0]).to_json()))
    for result in (cli("diff", saved, versions[1]), cli("scan", versions[1], "--since", saved)):
        assert result.returncode == 2 and "--hash --format json" in result.stderr


def test_a_nameless_sound_that_has_only_shifted_is_unchanged(tmp_path):
    write_files(tmp_path, {"1/x.dat": noise(99) + A + B, "2/x.dat": noise(500) + B + A})
    assert carver.diff(tmp_path / "1", tmp_path / "2").changes == ()


def test_a_folder_called_diff_is_still_summed_up(tmp_path):
    write_files(tmp_path, {"diff/a.wav": A})
    assert "1 sound" in cli("diff", cwd=tmp_path).stdout


def test_a_sound_that_is_gone_is_marked_once_and_its_file_stays(install):
    def gone():
        entries = json.loads((install.out / "manifest.json").read_text("utf-8"))["sounds"]
        return sorted(each["name"] for each in entries if each.get("gone"))

    install.extract({**OLD, "loose.wav": A})
    assert install.extract(match="same").problems == () and gone() == []
    (install.path / "loose.wav").unlink()
    result = install.extract(NEW)
    assert result.ok and messages(result, "notice").count("gone from the source") == 3
    assert gone() == ["cut", "from", "loose"] and "a.zip/cut.wav" in outputs_in(install.out)
    assert install.extract().problems == ()
    install.extract(OLD, match="same")
    assert gone() == ["loose", "new", "to"]
