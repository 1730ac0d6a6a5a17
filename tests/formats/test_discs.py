import re
import struct
import zipfile

import pytest

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, messages, needs, outputs_in, tool, wav_bytes, write_files

APC = sounds.apc(noise(200))
PACKAGES = {
    "stored": lambda files: archives.zip_of(files, zipfile.ZIP_STORED),
    "deflated": archives.zip_of,
    "zip64": lambda files: archives.zip_of(files, zip64=True),
    "iso": archives.iso,
    "mode1": lambda files: archives.raw_cd(archives.iso(files)),
    "mode2": lambda files: archives.raw_cd(archives.iso(files), 2),
    "2336": lambda files: resectored(archives.raw_cd(archives.iso(files), 2), lambda s: s[16:]),
    "2448": lambda files: resectored(archives.raw_cd(archives.iso(files)), lambda s: s + bytes(96)),
    "iso in zip": lambda files: archives.zip_of({"cd.iso": archives.iso(files)}),
}


def resectored(image, change):
    return b"".join(change(image[at : at + 2352]) for at in range(0, len(image), 2352))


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
    assert "directory is damaged" in messages(result)


@needs("genisoimage")
def test_rock_ridge_continuations_and_relocated_folders(install, tmp_path):
    path = "/".join(["d" + str(n) for n in range(10)] + ["n" * 220 + ".apc"])
    image = tool("genisoimage", "-quiet", "-R", write_files(tmp_path / "tree", {path: APC}))
    assert [sound.member for sound in install.sounds({"a.iso": image})] == [path]


def test_a_second_session_after_the_audio_is_opened_and_never_heard(install):
    track, image = noise(3 * 2352), bytearray(archives.iso({"a.apc": APC}))
    first = 11403
    # A later session counts its places from the start of the disc.
    for match in re.finditer(rb"(?=([\x10-\x30])\0{6}\1....\0\0..)", bytes(image), re.DOTALL):
        place = match[1][0] + first
        image[match.start() : match.start() + 8] = struct.pack("<I", place) + struct.pack(
            ">I", place
        )
    sheet = b'FILE "cd.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00'
    data = track + archives.raw_cd(bytes(image), 2, first)
    result = install.extract({"cd.cue": sheet, "cd.bin": data})
    assert sorted(result.outputs) == ["cd.bin/Track 01.wav", "cd.bin/a.wav"]
    assert wav_bytes(install.out / "cd.bin/Track 01.wav") == track


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("game.ins", 'FILE "game.gog" BINARY'),
        ("game.dat", "file game.gog binary"),
        ("game.cue", 'FILE "C:\\Rips\\GAME.GOG" BINARY'),
        ("game.cue", 'FILE "renamed since.bin" BINARY'),
    ],
)
def test_sheets_as_gog_and_rippers_write_them(install, name, line):
    sheet = f"REM x\r\n{line}\r\n\tTRACK 1 AUDIO\r\n\t\tINDEX 1 0:0:0\r\n"
    result = install.extract({name: sheet.encode(), "game.gog": noise(2352)})
    assert (result.problems, result.outputs) == ((), ("game.gog/Track 01.wav",))


def test_a_track_that_is_a_file_of_its_own_is_listed_once(install):
    sheet = b'FILE "Music\\Track02.wav" WAVE\nTRACK 02 AUDIO\nINDEX 01 00:00:00'
    ogg = sounds.by_libsndfile("OGG", "VORBIS")
    found = install.sounds({"game.cue": sheet, "music/track02.ogg": ogg})
    assert [sound.format for sound in found] == ["ogg"]


def test_data_that_a_sheet_calls_audio_is_not_written_as_audio(install):
    sheet = b'FILE "cd.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00'
    data = archives.raw_cd(archives.iso({"a.apc": APC}))
    result = install.scan({"cd.cue": sheet, "cd.bin": data})
    assert [sound.name for sound in result.sounds] == ["a"]
    assert "holds data" in messages(result, "notice")
