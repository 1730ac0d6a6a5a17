import csv
import io
import json
import os
import re
import subprocess
import sys

import pytest
import soundfile

import carver
from carver.codecs.catalog import RAW_CODECS
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, cli, posix_only, wav_bytes

APC = sounds.apc(noise(200))
RAW = ("--channels", 1, "--rate", 22050)


@pytest.mark.parametrize(
    "command",
    [
        ("scan", EXAMPLE),
        ("report", EXAMPLE),
        ("formats",),
        ("inspect", EXAMPLE / "Cryo" / "SOUNDS.BF"),
        ("extract", "--help"),
    ],
    ids=lambda command: command[0],
)
def test_output_fits_80_columns(command):
    result = cli(*command)
    assert result.returncode == 0
    # The path or the command below a helper or an extra is left whole, so that it can be copied.
    shown = re.sub(r"\x1b.*?m|(?<=found:\n).*|(?<=it:\n).*", "", result.stdout)
    assert 60 < max(map(len, shown.splitlines())) <= 80


def test_the_table_shows_names_and_subtitles_and_the_summary_goes_to_stderr():
    result = cli("scan", EXAMPLE)
    assert "  BELL           apc     adpcm_ima_apc   1  22050  0:01.40  15.5 kB" in result.stdout
    assert '"An hour ago. Try the café."' in result.stdout
    assert result.stderr == "Found 12 sounds, 0:14.60 in all.\n"


def test_json_jsonl_and_csv_agree_with_python():
    expected = carver.scan(EXAMPLE).to_json()
    shown = {
        kind: cli("scan", EXAMPLE, "--format", kind).stdout for kind in ("json", "jsonl", "csv")
    }
    assert json.loads(shown["json"]) == expected
    assert [json.loads(line) for line in shown["jsonl"].splitlines()] == expected["sounds"]
    frames = [int(row["frames"]) for row in csv.DictReader(io.StringIO(shown["csv"]))]
    assert frames == [sound["frames"] for sound in expected["sounds"]]


def test_extract_says_what_it_did(tmp_path):
    first, second = (cli("extract", EXAMPLE, "-o", "out", cwd=tmp_path) for _ in range(2))
    assert (first.returncode, first.stdout) == (0, "")
    assert first.stderr.endswith("Found 12 sounds, 0:14.60 in all.\nWrote 12 files to out.\n")
    assert second.stderr.endswith("Wrote 0 files to out (12 done earlier).\n")


@pytest.mark.parametrize(
    ("files", "code", "message"),
    [
        ({}, 0, "Found no sounds"),
        ({"a.cab": b"ISc("}, 0, "notice: "),
        ({"blob": b"x" + sounds.wss(noise(99))}, 0, "1 warning"),
        ({"a.apc": APC[:99], "b.apc": APC}, 1, "a.apc: a is cut short"),
    ],
)
def test_exit_codes_once_started(install, files, code, message):
    result = cli("carve", install.add(files), "-o", install.out)
    assert result.returncode == code
    assert message in result.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("scan nowhere", "nowhere: "),
        ("scan a.apc --signatures nowhere", "nowhere: "),
        ("scan a.apc --format xml", "xml"),
        ("extract a.apc -o a.apc", "not a folder"),
        ("extract . -o .", "this is the input"),
        ("report a.apc -o a.pdf", ".html, .md, .json or .csv"),
        ("inspect .", "not a regular file"),
        ("inspect a.apc --at 0x1000", "outside its 232 bytes"),
        ("raw a.apc -o a.apc --codec pcm_u8 --channels 1 --rate 8000", "this is an input"),
        ("raw a.apc -o b.wav --codec mp9 --channels 1 --rate 8000", "no codec"),
        ("raw a.apc -o b.wav --codec adpcm_ms --channels 1 --rate 8000", "block size"),
        ("raw a.apc -o b.wav --codec pcm_u8 --channels 1 --rate 8000 --offset 999", "no whole"),
    ],
)
def test_what_cannot_start_exits_with_2(install, command, message):
    result = cli(*command.split(), cwd=install.add({"a.apc": APC}))
    assert result.returncode == 2
    assert message in result.stderr
    assert os.listdir(install.path) == ["a.apc"]


def test_inspect_shows_offset_bytes_and_meaning(install):
    result = cli("inspect", install.add({"blob": bytes(256) + APC}) / "blob", "--at", "0x100")
    assert re.search(r"0x110 +rate +22 56 00 00 +22050 +samples a second", result.stdout)


def test_inspect_says_which_check_failed(install):
    result = cli("inspect", install.add({"a": sounds.apc(b"1234", rate=12)}) / "a")
    assert result.stdout.startswith("apc: rejected: the sample rate is 12 Hz")


def test_raw_decodes_a_byte_range(install):
    [sound] = install.sounds({"blob": b"x" + APC + b"tail"})
    place = ("--offset", "0x21", "--size", 200, "--codec", "adpcm_ima_apc", *RAW)
    assert cli("raw", "blob", "-o", "a.wav", *place, cwd=install.path).returncode == 0
    assert wav_bytes(install.path / "a.wav") == sound.decode().astype("<i2").tobytes()


@pytest.mark.parametrize("codec", RAW_CODECS)
def test_raw_takes_every_codec(install, codec):
    from carver.api.single_file import decode_raw
    from carver.model import Encoding

    path, output = install.add({"blob": bytes(4096)}) / "blob", install.out / "a.flac"
    frames, faults = decode_raw(str(path), str(output), Encoding(codec, 2, 8000, 64), 0, None)
    assert (soundfile.info(output).frames, faults) == (frames, [])


@pytest.mark.parametrize("packed", [False, True])
def test_scan_loads_no_kernel_in_its_own_process(install, packed):
    install.add({"a.pbo": archives.pbo({"a.apc": APC}, {}, packed=["a.apc"] * packed)})
    tell = "import atexit, sys; atexit.register(lambda: print('llvmlite' in sys.modules))"
    assert cli("scan", EXAMPLE, install.path, before=tell).stdout.endswith("False\n")


@pytest.mark.parametrize("style", ["table", "json", "csv"])
def test_a_reader_that_leaves_early_ends_the_run_quietly(install, style):
    install.add({"a.big": archives.big({f"{n}.apc": APC for n in range(3000)})})
    command = [sys.executable, "-m", "carver", "scan", install.path, "--format", style]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read().decode().splitlines() == [
            "Found 3,000 sounds, 0:54.42 in all."
        ]
    assert process.returncode == 0


@posix_only
def test_the_progress_bar_appears_only_on_a_terminal(install):
    import pty

    install.add({"blob": bytes(9 << 20)})
    at_once = (
        "from carver import progress; from carver.cli import progress_bar as bar\n"
        "bar._DELAY = bar._REDRAW = progress._INTERVAL = 0"
    )
    assert "Scanning" not in cli("scan", install.path, before=at_once).stderr
    screen, terminal = pty.openpty()
    command = [sys.executable, "-c", f"{at_once}\nfrom carver.cli import main; main()"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80"}
    shown = b""
    with subprocess.Popen([*command, "scan", install.path], stderr=terminal, env=environment):
        while b"Found no sounds" not in shown:
            shown += os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
    assert re.search(r"Scanning.*9\.4 MB.*B/s.*\d:\d\d", shown.decode())


def test_the_mp3_decoder_prints_nothing_of_its_own(install, tmp_path):
    mp3 = bytearray(sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 20000))
    frame = mp3.index(mp3[:2], len(mp3) // 2)
    mp3[frame + 4 : frame + 20] = b"\xff" * 16
    install.add({"a.mp3": bytes(mp3)})
    result = cli("extract", install.path, "-o", tmp_path / "wavs", "--to", "wav")
    assert [line.split()[0] for line in result.stderr.splitlines()] == ["Found", "Wrote"]


@pytest.mark.parametrize("name", ["r.json", "r.html", "r.md", "r.csv"])
def test_a_report_replaces_only_an_earlier_report_among_the_input(install, name):
    target = install.add({"a.apc": APC, name: b"the game needs this"}) / name
    assert cli("report", install.path, "-o", target).returncode == 2
    assert target.read_bytes() == b"the game needs this"
    target.unlink()
    assert [cli("report", install.path, "-o", target).returncode for _ in "ab"] == [0, 0]
