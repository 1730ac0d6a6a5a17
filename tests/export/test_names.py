"""Whatever an archive calls its members, they come out inside the folder, valid and distinct."""

import json
import os
import shutil
import unicodedata

import pathvalidate
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import carver
from carver.export.names import safe_part
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, cli, outputs_in, posix_only, write_files

APC = sounds.apc(noise(200))
NAMES = [
    *(b"..\\..\\x", b"../../../x", b"/etc/x", b"C:\\x", b"\\\\host\\share\\x", b"..", b"."),
    *(b"aux", b"AUX.apc", b"CON\\x", b"com1 .apc", b"a?", b"a*", b"a%3F", b"x:stream"),
    *(b"Boom", b"boom", b"same", b"same", b"same~2", b"Dir\\x", b"dir\\x"),
    *(b"both.apc", b"both.wav\\x", b"dots...", b"dots.\\x", b"space \\x", b" "),
    *(b"n" * 300, b"n" * 301, b"d" * 300 + b"\\x", b"deep\\" * 200 + b"x", b"", b"slash\\"),
    *(b"\xff\x81\xfe", b"\x1b[2J\x1b]0;title\x07", b"line\nbreak", b"[bold]x[/bold]"),
    *("é".encode(), "e\u0301".encode(), "音".encode() * 200, "\u202egpj.exe".encode()),
]


@pytest.fixture
def hostile(install):
    members = [(name, sounds.apc(noise(20, seed))) for seed, name in enumerate(NAMES)]
    install.add({"a.xarc": archives.xarc(members)})
    return install


def test_every_sound_comes_out_under_a_valid_name_of_its_own(hostile):
    result = hostile.extract()
    written = outputs_in(hostile.out)
    assert result.ok
    assert len(set(written.values())) == len(written) == len(NAMES)
    assert len({unicodedata.normalize("NFC", n).casefold() for n in result.outputs}) == len(NAMES)
    assert sorted(os.listdir(hostile.out.parent)) == ["game", "out"]
    for output in result.outputs:
        pathvalidate.validate_filepath(output, platform="windows", max_len=230)
        for part in output.split("/"):
            pathvalidate.validate_filename(part, platform="universal")


def test_names_are_the_same_on_every_run_and_under_any_filter(hostile):
    first = hostile.extract().outputs
    assert hostile.extract().outputs == first
    shutil.rmtree(hostile.out)
    assert hostile.extract(match="boom").outputs == ("a.xarc/Boom.wav", "a.xarc/boom~2.wav")
    assert hostile.extract(jobs=1).outputs == first


def test_the_manifest_keeps_the_original_names(hostile):
    hostile.extract()
    manifest = json.loads((hostile.out / "manifest.json").read_bytes().decode("utf-8"))
    members = {sound["member"] for sound in manifest["sounds"]}
    assert {"../../x", "a?", "n" * 300, "line\nbreak", "ÿ%81þ"} <= members


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "utf-8"])
@pytest.mark.parametrize("command", ["scan", "report"])
def test_no_name_steers_or_overflows_a_console(hostile, command, encoding):
    result = cli(command, hostile.path, env={"PYTHONIOENCODING": encoding}, errors="replace")
    assert result.returncode == 0
    assert not {"\x1b", "\x07", "\u202e"} & set(result.stdout + result.stderr)
    assert max(map(cell_len, result.stdout.splitlines())) <= 80
    assert command == "report" or "[bold]x[" in result.stdout


@given(st.text(max_size=300))
def test_any_text_becomes_a_valid_name(text):
    pathvalidate.validate_filename(safe_part(text, ".wav") + ".wav", platform="universal")


@pytest.mark.skipif(os.name != "posix" or os.uname().sysname != "Linux", reason="needs raw names")
def test_a_file_name_that_is_not_utf8(install):
    result = install.extract({os.fsdecode(b"caf\xe9/\xff.apc"): APC}, report=True)
    assert (result.ok, result.outputs) == (True, ("caf%E9/%FF.wav",))
    assert "caf%E9" in (install.out / "manifest.json").read_text("utf-8")


@posix_only
def test_a_link_in_the_output_folder_is_not_written_through(install, tmp_path):
    outside = write_files(tmp_path / "outside", {"precious": b"mine"})
    install.out.mkdir()
    (install.out / "sub").symlink_to(outside)
    for name in ("a.wav", "manifest.json"):
        (install.out / name).symlink_to(outside / "precious")
    result = install.extract({"a.apc": APC, "sub/b.apc": APC}, overwrite=True)
    assert (result.ok, result.outputs) == (True, ("a~2.wav", "sub~2/b.wav"))
    assert outputs_in(outside) == {"precious": b"mine"}


def test_an_edited_manifest_cannot_send_a_file_outside(install):
    install.extract({"a.apc": APC})
    manifest = install.out / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"a.wav"', '"../a.wav"'))
    shutil.rmtree(install.out / ".carver")
    assert install.extract().outputs == ("a.wav",)
    assert not (install.out.parent / "a.wav").exists()


@pytest.mark.parametrize(
    ("template", "output"),
    [
        ("{location}/{name} {subtitle}", "Harbour/0001 Has the night ferry left already%3F.wav"),
        ("{format}-{sample_rate}/{offset:06x}.wav", "iss-22050/000155.wav"),
        ("{folder}/{tags.label}", "Funcom/45/00/00.xarc/line.wav"),
        ("../{platform}/{name}", ".%2E/0001.wav"),
    ],
)
def test_name_templates(tmp_path, template, output):
    assert carver.extract(EXAMPLE, tmp_path, name=template, match="0001").outputs == (output,)


@pytest.mark.parametrize("template", ["{nmae}", "{name", "{name.__class__}", "{name:d}", ""])
def test_a_wrong_template_is_refused_before_anything_is_written(install, template):
    with pytest.raises(carver.UsageError, match="template"):
        install.extract({"a.apc": APC}, name=template)
    assert not install.out.exists()
