import hashlib
import json
import os
import tarfile

import pytest

import carver
from tests.builders import archives, classics, others, sounds
from tests.builders.payloads import noise
from tests.support import cli, messages, needs, outputs_in, tool, write_files

WAV = sounds.wav(noise(64))
TREE = {
    "readme.txt": b"hello\n",
    "empty": b"",
    "gfx/big.bin": noise(700_000) + bytes(700_000),
    "gfx/a.png": others.png(),
    "sfx/deep/door.wav": WAV,
}


def unpacked(install, files, **options):
    result = carver.unpack(install.add(files), install.out, **options)
    assert result.problems == ()
    return outputs_in(install.out)


@needs("zip", "unzip", "tar")
@pytest.mark.parametrize(
    ("pack", "unpack"),
    [
        ('zip -qr "$0" .', 'unzip -q "$0"'),
        ('zip -qr0 - . | cat >"$0"', 'unzip -q "$0"'),
        ('tar -cf "$0" .', 'tar -xf "$0"'),
    ],
)
def test_it_gives_what_the_usual_programs_give(install, tmp_path, pack, unpack):
    (peer := tmp_path / "peer").mkdir()
    for folder, script in ((write_files(tmp_path / "tree", TREE), pack), (peer, unpack)):
        tool("sh", "-c", f'cd "$1" && {script}', install.path / "a.x", folder)
    assert unpacked(install, {}) == {f"a.x/{name}": d for name, d in outputs_in(peer).items()}
    assert outputs_in(peer) == TREE


@needs("genisoimage", "isoinfo")
def test_it_gives_what_isoinfo_gives(install, tmp_path):
    image = tool("genisoimage", "-quiet", "-R", write_files(tmp_path / "tree", TREE))
    ours, isoinfo = (
        unpacked(install, {"a.iso": image}),
        ("isoinfo", "-R", "-i", install.path / "a.iso"),
    )
    assert ours == {f"a.iso/{name}": tool(*isoinfo, "-x", f"/{name}") for name in TREE}


def test_a_pbos_members_are_expanded_and_its_trailer_is_none_of_them(install):
    members = {"a.txt": b"abc" * 99, "b.wav": WAV}
    pbo = archives.pbo(members, {}, packed=["a.txt"], trailer=False)
    ours = unpacked(install, {"a.pbo": pbo + b"\0" + hashlib.sha1(pbo).digest()})
    assert ours == {f"a.pbo/{name}": data for name, data in members.items()}


def test_nested_archives_are_folders_and_loose_files_are_left(install):
    outer = archives.zip_of({"in.pak": classics.pak({"x/y.txt": b"y"})})
    assert unpacked(install, {"a.zip": outer, "loose.wav": WAV}) == {"a.zip/in.pak/x/y.txt": b"y"}


@pytest.mark.parametrize(
    ("extension", "data"),
    {
        "png": others.png(noise(999), 100),
        "jpg": others.jpeg(others.jpeg()),
        "dds": others.dds(),
        "smk": classics.smacker([]),
        "bik": classics.bink(),
        "wav": WAV,
    }.items(),
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_blobs_are_carved_with_exact_lengths(install, extension, data):
    files = {"blob": noise(16) + data + noise(99)}
    assert unpacked(install, files) == {f"blob/0x00000010.{extension}": data}


def test_no_link_is_made_and_no_path_leads_outside(install):
    with tarfile.open(install.path / "a.tar", "w") as archive:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, ".."
        archive.addfile(link)
        for name in ("link/through", "../../up", "/root"):
            archive.addfile(tarfile.TarInfo(name))
    assert len(unpacked(install, {})) == 3
    assert not any(path.is_symlink() for path in install.out.rglob("*"))
    assert sorted(os.listdir(install.out.parent)) == ["game", "out"]


def test_it_resumes_and_keeps_the_users_files(install):
    unpacked(install, {"a.zip": archives.zip_of(TREE)})
    (install.out / "a.zip/empty").unlink()
    (install.out / "a.zip/readme.txt").write_bytes(b"mine")
    result = carver.unpack(install.path, install.out)
    assert (result.written, result.skipped) == (1, 3) and "--overwrite" in messages(result)
    assert carver.unpack(install.path, install.out, overwrite=True).written == 1


def test_extract_and_unpack_keep_each_others_list(install):
    unpacked(install, {"a.zip": archives.zip_of({"a.apc": sounds.apc(b"1234")})})
    for command in (carver.extract, carver.unpack):
        command(install.path, install.out)
        manifest = json.loads((install.out / "manifest.json").read_bytes())
        outputs = [entry["output"] for key in ("sounds", "resources") for entry in manifest[key]]
        assert (manifest["schema"], outputs) == (1, ["a.zip/a.wav", "a.zip/a.apc"])


def test_the_command_filters_and_has_a_folder_of_its_own(install, tmp_path):
    install.add({"a.zip": archives.zip_of(TREE)})
    result = cli("unpack", install.path, "--kind", "image,text", "--match", "*.png", cwd=tmp_path)
    assert "Wrote 1 file to game-files.\n" in result.stderr
    assert list(outputs_in(tmp_path / "game-files")) == ["a.zip/gfx/a.png"]
