"""The shared sample files, against values from a separate decoder."""

import csv
import hashlib
import importlib.util
import os
import re
import struct
import sysconfig
from pathlib import Path

import pytest

import carver
from tests.builders import banks
from tests.builders.sounds import packets_of, wav
from tests.support import (
    SAMPLES,
    cli,
    cuts_that_lose_sound,
    needs,
    needs_samples,
    outputs_in,
    tool,
    wav_bytes,
    write_files,
)

pytestmark = needs_samples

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
    folders = [SAMPLES / folder for folder in FOLDERS]
    assert carver.scan(folders, deep=True) == carver.scan(folders)


def test_the_damaged_archive_is_a_problem(tmp_path):
    result = cli("extract", SAMPLES / "damaged", "-o", tmp_path)
    assert result.returncode == 1
    assert "modules_f_achilles.pbo: the archive ends early" in result.stderr


def test_subtitles():
    tags = [sound.tags for sound in carver.scan(SAMPLES / "built/funcom").sounds]
    found = [(each["subtitle"], each["location"]) for each in tags if "subtitle" in each]
    assert found == [("Is the café still open?", "Harbour"), ("Not before dawn.", "Harbour")]


# Their sounds lie among other data, so a cut before or between them leaves no trace.
_IN_BLOBS = (
    "game.exe",
    "pd_test.bsp",
    "setup.exe",
    "music.pak",
    "pak01_001.vpk",
    "level.dat",
    "123456789.ubulk",
    "Thud_Audio.uexp",
)


@pytest.mark.parametrize(
    "name", ["real", "awkward", "banks", "engines", "classic", "bent", "consoles"]
)
def test_a_cut_sample_gives_the_same_sounds_or_is_reported(tmp_path, name):
    silent = []
    for number, path in enumerate(sorted((SAMPLES / name).rglob("*"))):
        if (
            path.is_file()
            and path.stat().st_size
            and path.suffix not in (".tsv", ".md")
            and path.name not in _IN_BLOBS
        ):
            folder = write_files(tmp_path / str(number), {path.name: path.read_bytes()})
            silent += cuts_that_lose_sound(folder, path.name, 8)
    assert silent == []


@needs("ffmpeg", "sox", "apt-get", "dpkg-deb")
@pytest.mark.skipif(not os.environ.get("CI"), reason="downloads five of Debian's games; set CI=1")
def test_the_archives_without_a_parser_score(tmp_path):
    tool("bash", SAMPLES / "unknown" / "download.sh", tmp_path)
    score, program = scorer(), Path(sysconfig.get_path("scripts"), "carver")
    counts, faults = score.score(tmp_path, score.table(tmp_path / "expected.tsv"), program)
    assert [fault for fault in faults if not fault.startswith("matches no row")] == []
    assert counts["debian"]["named"] == counts["debian"]["expected"]


def scorer():
    spec = importlib.util.spec_from_file_location("score", SAMPLES / "score.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


@needs("ffmpeg", "sox")
@pytest.mark.parametrize("name", ["awkward", "banks", "engines", "classic"])
def test_a_set_scores_in_full(name):
    score, program = scorer(), Path(sysconfig.get_path("scripts"), "carver")
    counts, faults = score.score(
        SAMPLES / name, score.table(SAMPLES / name / "expected.tsv"), program
    )
    # That one sound needs Wwise's older codebooks, and is copied as a .wem.
    assert [fault for fault in faults if "v56/FirstGame.bnk" not in fault] == []
    assert sum(each["named"] for each in counts.values()) > 0


def faults_of(name):
    score, program = scorer(), Path(sysconfig.get_path("scripts"), "carver")
    rows = score.table(SAMPLES / name / "expected.tsv")
    counts, faults = score.score(SAMPLES / name, rows, program)
    assert sum(each["expected"] for each in counts.values()) > 0
    return faults


@needs("ffmpeg", "sox")
@pytest.mark.parametrize(
    "name", ["media", "modern", "packages", "bent", "consoles", "consoles-cut"]
)
def test_a_set_scores_in_full_without_exceptions(name, request):
    if name in ("packages", "bent"):
        request.getfixturevalue("seven_zip")
    assert faults_of(name) == []


def test_the_console_sounds_are_exact_and_have_their_loops():
    def digest(sound):
        return hashlib.sha256(sound.decode().astype("<i2").tobytes()).hexdigest()

    folder = SAMPLES / "consoles"
    found = [(each, digest(each)) for each in carver.scan(folder).sounds if each.channels]
    rows = {row["sha256"][:12]: row for row in scorer().table(folder / "expected.tsv")}
    inexact = re.compile("ATRAC|Vorbis|Opus|Maxis|sseq")
    exact = {row["sha256"] for row in rows.values() if not inexact.search(row["codec"])}
    assert exact - {each for _, each in found} == set()
    for loop in scorer().table(folder / "loops.tsv"):
        row = rows[loop["sha256_start"]]
        loops = [
            (sound.tags.get("loop_start"), sound.tags.get("loop_end"))
            for sound, sha256 in found
            if Path(sound.source) == folder / loop["input"]
            and (sha256 == row["sha256"] or inexact.search(row["codec"]))
        ]
        assert (int(loop["loop_start"]), int(loop["loop_end"])) in loops, loop


def test_atrac9_in_a_bank_decodes_as_in_its_own_file(install):
    path = SAMPLES / "consoles/sony/loz-ps-vita-theme/BGM.at9"
    raw = path.read_bytes()
    config, body = raw[0x40:0x44], raw[0xA8 : 0xA8 + 384 * 40]
    form = struct.pack("<HHIIHHHHI", 0xFFFC, 2, 48000, 18000, 384, 0, 18, 1024, 3)
    wem = wav(body, form + config + struct.pack("<IHH", 30000, 256, 0))
    fsb = banks.fsb5([("a", body, 30256, 2, {2: struct.pack("<I", 48000), 9: config})], 13)
    from_wem, from_fsb = install.sounds({"1.wem": wem, "a.fsb": fsb})
    expected = next(carver.scan(path).sounds[0].chunks(30000))
    assert expected.any() and (from_wem.decode() == expected).all()
    assert (from_fsb.decode()[256:] == expected).all()


def test_the_awkward_cases_convert(tmp_path):
    result = carver.extract(SAMPLES / "awkward", tmp_path, to="wav")
    assert result.ok
    left = [
        (Path(sound.source), sound.frames, hashlib.sha256(wav_bytes(tmp_path / output)).hexdigest())
        for sound, output in zip(result.sounds, result.outputs, strict=True)
    ]
    rows = scorer().table(SAMPLES / "awkward/expected.tsv")
    for row in sorted(rows, key=lambda row: (not row["decoded"], int(row["length"].split("-")[1]))):
        least, most = map(int, row["length"].split("-"))
        fitting = [
            found
            for found in left
            if found[0] == SAMPLES / "awkward" / row["input"]
            and least <= found[1] <= most
            and row["decoded"] in ("", found[2])
        ]
        assert fitting, row
        left.remove(min(fitting))
    assert left == []


@pytest.mark.parametrize("to", ["auto", "wav"])
@pytest.mark.parametrize(
    ("case", "frames", "rate"),
    [
        ("ogg-padded-pages", 66150, 22050),
        ("opus-early-granule", 144000, 48000),
        ("aiff-low-count", 9000, 22050),
        ("flac-old-variable-blocks", 8960, 22050),
        ("flac-no-header", 20480, 22050),
        ("flac-rate-change", 8192 + round(12288 * 22050 / 16000), 22050),
        ("mp3-overstated-trim", 623, 24000),  # FFmpeg obeys part of the false trim, and gives 329
    ],
)
def test_the_reported_cases(tmp_path, case, frames, rate, to):
    result = carver.extract(SAMPLES / "reported" / case, tmp_path, to=to)
    [sound] = result.sounds
    assert (result.problems, result.written) == ((), 1)
    assert (sound.frames, len(sound.decode()), sound.sample_rate) == (frames, frames, rate)


def test_adpcm_in_the_banks_is_exact():
    exact = re.compile(r"ADPCM|ADX|IMA|DSP")
    rows = [r for r in scorer().table(SAMPLES / "banks/expected.tsv") if exact.search(r["codec"])]
    found = [s for s in carver.scan(SAMPLES / "banks").sounds if s.codec.startswith("adpcm")]
    hashes = {hashlib.sha256(sound.decode().astype("<i2").tobytes()).hexdigest() for sound in found}
    assert [row["input"] for row in rows if row["sha256"] not in hashes] == []
    assert len({row["codec"] for row in rows}) >= 6


def test_wwise_vorbis_has_the_packets_that_wem2ogg_gives(tmp_path):
    wem2ogg = pytest.importorskip("wem2ogg")
    oggs = carver.extract(SAMPLES / "banks/wwise", tmp_path).outputs
    wems = carver.carve(SAMPLES / "banks/wwise", tmp_path / "carved").outputs
    pairs = [(ogg, wem) for ogg, wem in zip(oggs, wems, strict=True) if ogg.endswith(".ogg")]
    assert pairs
    for ogg, wem in pairs:
        ours = packets_of((tmp_path / ogg).read_bytes())
        theirs = packets_of(wem2ogg.wem_to_ogg((tmp_path / "carved" / wem).read_bytes()))
        assert ours[2:] == theirs[2 : len(ours)] and len(theirs) - len(ours) <= 2, ogg


def test_unpacked_pbos_add_up_to_their_checksums(tmp_path):
    checked = 0
    for path in (SAMPLES / "real/bohemia").rglob("*.pbo"):
        data, result = path.read_bytes(), carver.unpack(path, tmp_path)
        members = list(zip(result.resources, result.outputs, strict=True))
        if data[-21] or any(each.offset is None for each, _ in members):
            continue  # it has no checksum, or the checksum is of packed members
        header = data[: min(each.offset for each, _ in members)]
        bodies = b"".join((tmp_path / output).read_bytes() for _, output in members)
        assert hashlib.sha1(header + bodies).digest() == data[-20:], path
        checked += 1
    assert checked


@pytest.mark.parametrize("name", ["real", "banks", "engines", "classic"])
def test_unpack_meets_no_wrong_checksum(tmp_path, name):
    result = carver.unpack(SAMPLES / name, tmp_path)
    assert result.ok and result.written == len(result.resources) > 0
