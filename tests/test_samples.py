"""The shared sample files, against values from a separate decoder."""

import csv
import hashlib

import pytest

import carver
from tests.support import SHARED, cli, outputs_in, wav_bytes

SAMPLES = SHARED / "samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason=f"no samples in {SAMPLES}")

FOLDERS = [
    *(
        "real/bohemia",
        "real/cryo",
        "real/common",
        "real/funcom",
        "onisplit",
        "built/funcom",
        "built/cryo",
    ),
    *("built/bohemia", "built/unknown", "built/oni", "built/oni_ps2", "built/common"),
]


def expected_rows():
    with open(SAMPLES / "expected.tsv", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_the_folders_cover_every_row():
    assert all(row["input"].startswith(tuple(FOLDERS)) for row in expected_rows())


@pytest.mark.parametrize("folder", FOLDERS)
def test_extract_gives_exactly_the_expected_sounds(folder, tmp_path):
    result = carver.extract(SAMPLES / folder, tmp_path)
    assert result.ok
    assert sorted(outputs_in(tmp_path)) == sorted(result.outputs)
    left = list(zip(result.sounds, result.outputs, strict=True))

    def fits(row, sound, output):
        is_copy = row["frames"] == "copy"
        if is_copy == output.endswith(".wav") or not (
            is_copy or str(sound.frames) == row["frames"]
        ):
            return False
        data = (tmp_path / output).read_bytes() if is_copy else wav_bytes(tmp_path / output)
        return (
            row["name"].lower() in (sound.name or "").lower()
            and sound.source.startswith(str((SAMPLES / row["input"]).with_suffix("")))
            and (sound.channels, sound.sample_rate)
            == (int(row["channels"]), int(row["sample_rate"]))
            and hashlib.sha256(data).hexdigest() == row["sha256"]
        )

    rows = [row for row in expected_rows() if row["input"].startswith(folder + "/")]
    for row in sorted(rows, key=lambda row: -len(row["name"])):
        match = next((pair for pair in left if fits(row, *pair)), None)
        assert match, row
        left.remove(match)
    assert left == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_carve_gives_the_stored_bytes(folder, tmp_path):
    result = carver.carve(SAMPLES / folder, tmp_path, bare=True)
    assert result.ok and result.sounds
    for sound, output in zip(result.sounds, result.outputs, strict=True):
        carved = (tmp_path / output).read_bytes()
        assert len(carved) == sound.size
        if sound.offset is not None:
            with open(sound.source, "rb") as file:
                file.seek(sound.offset)
                assert carved == file.read(sound.size)


def test_real_ogg_files_decode_to_their_listed_length():
    sounds = carver.scan(SAMPLES / "real/bohemia", only="ogg").sounds
    assert [len(sound.decode()) for sound in sounds] == [sound.frames for sound in sounds] != []


def test_deep_finds_nothing_more():
    assert carver.scan(SAMPLES, deep=True) == carver.scan(SAMPLES)


def test_the_damaged_archive_is_a_problem(tmp_path):
    result = cli("extract", SAMPLES / "damaged", "-o", tmp_path)
    assert result.returncode == 1
    assert "modules_f_achilles.pbo: the archive ends early" in result.stderr


def test_subtitles():
    tags = [sound.tags for sound in carver.scan(SAMPLES / "built/funcom").sounds]
    found = [(each["subtitle"], each["location"]) for each in tags if "subtitle" in each]
    assert found == [("Is the café still open?", "Harbour"), ("Not before dawn.", "Harbour")]
