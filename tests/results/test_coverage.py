"""Every run says how much it could not explain."""

import json
import struct
import zipfile

import pytest

import carver
from tests.builders import archives, classics, others, sounds
from tests.builders.payloads import noise
from tests.support import cli

APC, MIB = sounds.apc(noise(200)), 1 << 20


def test_coverage_is_the_same_everywhere_and_whatever_the_filters(install):
    install.add({"a.apc": APC, "data.pack": noise(MIB) + APC, "small.xyz": noise(5000, 1)})
    coverage = install.scan().coverage
    assert (coverage.bytes, coverage.unexplained_bytes) == (MIB + 5000 + 2 * len(APC), MIB + 5000)
    assert [row["bytes"] for row in coverage.unexplained] == [MIB, 5000]
    report = carver.inventory(install.path)
    assert (
        install.scan(match="none").coverage
        == install.extract().coverage
        == report.coverage
        == coverage
    )
    assert (
        json.loads((install.out / "manifest.json").read_bytes())["coverage"] == coverage.to_json()
    )
    assert report.figures["unexplained"] == coverage.to_json()["unexplained"]


@pytest.mark.parametrize("command", ["scan", "extract", "carve"])
def test_the_last_lines_name_what_is_left(install, command):
    install.add({"a.apc": APC, "data.pack": noise(2 * MIB)})
    run = cli(command, install.path, cwd=install.path.parent)
    total, file = run.stderr.splitlines()[-2:]
    assert run.returncode == 0 and "Nothing explains 2.1 MB of the 2.1 MB read" in total
    assert "data.pack (2.1 MB): compressed or encrypted" in file and "--deep" not in run.stderr


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ({"a.xyz": noise(MIB - 1)}, 0),
        ({"a.xyz": noise(MIB)}, 1),
        ({"a.7z": others.NAMED_ONLY["mpq"]}, 1),
    ],
)
def test_strict(install, files, code):
    assert install.scan(files).ok and install.scan(strict=True).ok == (not code)
    assert [cli(name, install.path, "--strict").returncode for name in ("scan", "list")] == [
        code
    ] * 2


def test_known_kinds_are_explained_but_not_what_follows_a_program(install):
    header = b"MZ\x90\0".ljust(60, b"\0") + struct.pack(
        "<I4s2xH16x16xII16x", 64, b"PE", 1, MIB, 1024
    )
    program = header.ljust(1024, b"\0") + noise(MIB)
    picture = others.png(noise(MIB))
    install.add(
        {"a.exe": program, "de.mo": noise(MIB), "a.txt": b"word " * MIB, "atlas": b"\0" + picture}
    )
    assert install.scan().coverage.unexplained_bytes == 1
    assert install.scan({"a.exe": program + noise(MIB, 1)}).coverage.unexplained_bytes == MIB + 1


def test_places_are_ranked_by_how_likely_they_hold_sound(install):
    install.add(
        {"textures.pack": noise(3 * MIB), "data.pack": noise(2 * MIB), "sounds.pack": noise(MIB)}
    )
    rows = install.scan({"empty.pack": bytes(4 * MIB)}).coverage.unexplained
    assert [row["likelihood"] for row in rows] == ["high", "medium", "low", "none"]
    assert [row["bytes"] // MIB for row in rows] == [1, 2, 3, 4]


def test_figures_of_compressed_members_stay_within_the_file(install):
    members = {"a.wav": sounds.wav(bytes(90_000)), "b.xyz": noise(3000) * 700}
    found = carver.inventory(install.add({"a.zip": archives.zip_of(members, zipfile.ZIP_DEFLATED)}))
    totals, [row] = found.figures["totals"], found.figures["unexplained"]
    assert (
        totals["stored_bytes"] + totals["unexplained_bytes"]
        <= totals["file_bytes"]
        < totals["bytes"]
    )
    assert (row["bytes"], row["expanded_bytes"]) == (totals["unexplained_bytes"], 2_100_000)


def test_sounds_of_unknown_length_are_not_called_silent(install):
    install.add({"a.mid": classics.midi()})
    assert "Found 1 sound, of unknown length." in cli("scan", install.path).stderr
    assert "0:00.00" not in cli("report", install.path).stdout


def test_a_shelf_has_a_row_for_each_game(install):
    install.add({f"game{n:02}/a.dat": APC if n == 3 else noise(99) for n in range(14)})
    rows = carver.inventory(install.path).figures["by_top_folder"]
    assert [row["count"] for row in rows] == [0, 0, 0, 1, *[0] * 10]
    assert "game13" in cli("report", install.path).stdout


def test_the_bare_command_fits_one_screen(install):
    install.add(
        {f"{n}/a.apc": APC for n in range(30)} | {f"{n}.pack": noise(MIB, n) for n in range(5)}
    )
    install.add(
        {f"{n}.apc": APC[:99] for n in range(9)}
        | {"a.7z": others.NAMED_ONLY["mpq"], "b.rar": others.NAMED_ONLY["nsis"]}
    )
    run = cli("game", cwd=install.path.parent)
    lines = (run.stdout + run.stderr).splitlines()
    assert sum(-(-max(len(line), 1) // 80) for line in lines) <= 24
    assert all(word in run.stdout for word in ("39 sounds", "Nothing explains", "carver extract"))
