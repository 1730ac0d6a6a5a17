import zipfile

import pytest

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, messages, needs, outputs_in, tool, wav_bytes

APC = sounds.apc(noise(200))
PACKAGES = {
    "stored": lambda files: archives.zip_of(files, zipfile.ZIP_STORED),
    "deflated": archives.zip_of,
    "zip64": lambda files: archives.zip_of(files, zip64=True),
    "iso": archives.iso,
    "mode1": lambda files: archives.raw_cd(archives.iso(files)),
    "mode2": lambda files: archives.raw_cd(archives.iso(files), 2),
    "iso in zip": lambda files: archives.zip_of({"cd.iso": archives.iso(files)}),
}


def contents(path, out):
    result = carver.extract(path, out)
    assert result.problems == ()
    files = outputs_in(out)
    return {
        name.removeprefix("image/").removeprefix("cd.iso/"): (sound.name, sound.tags, files[name])
        for sound, name in zip(result.sounds, result.outputs, strict=True)
    }


@pytest.mark.parametrize("package", PACKAGES)
def test_an_install_is_the_same_in_any_package(install, tmp_path, package):
    install.add({"image": PACKAGES[package](outputs_in(EXAMPLE))})
    assert contents(install.path, install.out) == contents(EXAMPLE, tmp_path / "plain")


@needs("genisoimage")
@pytest.mark.parametrize("names", ["-J", "-R"])
def test_an_image_from_genisoimage(install, tmp_path, names):
    install.add({"image": tool("genisoimage", "-quiet", names, EXAMPLE)})
    assert contents(install.path, install.out) == contents(EXAMPLE, tmp_path / "plain")


@pytest.mark.parametrize("given", ["", "cd.cue", "CD.BIN"])
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_cue_sheets_audio_tracks(install, given, encoding):
    data = archives.raw_cd(archives.iso({"a.apc": APC}))
    first, tracks = len(data) // 2352, [noise(3 * 2352), noise(2352)]
    sheet = f"""FILE "cd.bin" BINARY
        TRACK 01 MODE1/2352\r\n INDEX 01 00:00:00
        TRACK 02 AUDIO\r\n INDEX 00 00:00:{first}\r\n INDEX 01 00:00:{first + 2}
        TRACK 03 AUDIO\r\n INDEX 01 00:00:{first + 5}"""
    install.add({"cd.cue": sheet.encode(encoding), "CD.BIN": data + bytes(4704) + b"".join(tracks)})
    result = carver.extract(install.path / given, install.out)
    assert sorted(result.outputs) == [
        f"CD.BIN/{name}.wav" for name in ("Track 02", "Track 03", "a")
    ]
    assert [wav_bytes(install.out / f"CD.BIN/Track 0{n}.wav") for n in (2, 3)] == tracks


def test_a_large_deflated_member_is_read_in_any_order(install):
    parts = [sounds.apc(noise(300_000, n)) for n in range(3)]
    found = install.sounds({"a.zip": archives.zip_of({"pak": (b"x" * 5_000_000).join(parts)})})
    assert [sound.decode()[-99:].tolist() for sound in reversed(found)] == [
        sound.decode()[-99:].tolist() for sound in found
    ][::-1]
    assert install.carved() == parts


def test_a_cut_zip_gives_what_it_has(install):
    result = install.scan({"a.zip": archives.zip_of({"a.apc": APC, "b.apc": APC})[:400]})
    assert [(s.name, s.extent) for s in result.sounds] == [("a", "exact"), ("b", "truncated")]
    assert "directory is unusable" in messages(result)


def test_another_zip_method_gets_a_notice(install):
    result = install.scan({"a.zip": archives.zip_of({"a.apc": APC}, zipfile.ZIP_BZIP2)})
    assert result.ok and "1 member left out" in messages(result, "notice")
