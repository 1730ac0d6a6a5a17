"""ZIP, tar and the compressors."""

import bz2
import gzip
import lzma
import struct
import zipfile
import zlib

import pytest

import carver
from carver.sources import streams
from carver.sources.deflate import Inflater
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import messages, needs, tool, wav_bytes

APC = sounds.apc(noise(200))
WAV = sounds.wav(noise(2000))
COMPRESSORS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": archives.zstd}


@pytest.mark.parametrize("build", [archives.zip_of, archives.bf, archives.tar_of, archives.iso])
@pytest.mark.parametrize("tail", [0, 70_000])
def test_an_archive_is_opened_wherever_it_lies(install, build, tail):
    data = b"MZ" + noise(999) + build({"door.apc": APC}) + noise(tail) + WAV
    assert [sound.name for sound in install.sounds({"setup.exe": data})] == ["door", None]


def test_a_zip_whose_offsets_count_its_prefix(install):
    path = install.add({"setup.exe": b"MZ" + noise(999)}) / "setup.exe"
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sfx/door.apc", APC)
    assert install.extract().outputs == ("setup.exe/sfx/door.wav",)


def test_the_unicode_path_field_wins_while_it_fits_the_name(install):
    with zipfile.ZipFile(install.path / "a.zip", "w") as archive:
        for name, checked in (("a.apc", b"a.apc"), ("b.apc", b"renamed since")):
            info, path = zipfile.ZipInfo(name), "дверь.apc".encode()
            info.extra = struct.pack("<HHBI", 0x7075, 5 + len(path), 1, zlib.crc32(checked)) + path
            archive.writestr(info, APC)
    assert [sound.name for sound in install.sounds()] == ["дверь", "b"]


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize("sound", [WAV, APC], ids=["copied", "decoded"])
@pytest.mark.parametrize("command", [carver.extract, carver.carve, carver.unpack])
def test_a_wrong_checksum_is_one_error_and_the_file_is_written(install, method, sound, command):
    data = archives.zip_of({"a.snd": sound}, method)
    data = data.replace(zlib.crc32(sound).to_bytes(4, "little"), bytes(4))
    result = command(install.add({"a.zip": data}), install.out)
    assert (result.written, len(result.problems)) == (1, 1)
    assert "checksum" in messages(result)


@pytest.mark.parametrize("extension", COMPRESSORS)
def test_a_compressed_tar_is_a_folder_and_a_compressed_file_keeps_its_name(install, extension):
    pack = COMPRESSORS[extension]
    files = {f"a.tar.{extension}": archives.tar_of({"sfx/b.wav": WAV}), f"c.wav.{extension}": WAV}
    result = install.extract({name: pack(data) for name, data in files.items()})
    assert result.outputs == ("a.tar/sfx/b.wav", "c.wav")
    assert {wav_bytes(install.out / output) for output in result.outputs} == {noise(2000)}


@needs("tar", "gzip", "bzip2", "xz", "zstd")
@pytest.mark.parametrize("program", ["gzip", "bzip2", "xz", "zstd"])
@pytest.mark.parametrize("style", ["gnu", "pax", "ustar"])
def test_what_the_usual_programs_make(install, tmp_path, program, style):
    name = "f" * 90 + "/" + "n" * 60 + ".wav"
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_bytes(WAV)
    data = tool("tar", "-c", "-I", program, f"--format={style}", "-C", tmp_path, name)
    [sound] = install.sounds({"a.tar.x": data})
    assert (sound.member.endswith(name), install.carved()) == (True, [WAV])


def test_a_solid_stream_is_expanded_once_for_all_its_members(install, in_process, monkeypatch):
    passes, drain = [], streams._drain
    monkeypatch.setattr(streams, "_drain", lambda *given: passes.append(1) or drain(*given))
    members = {f"{n}.wav": sounds.wav(noise(40_000, n)) for n in range(300)}
    assert install.extract({"a.tgz": gzip.compress(archives.tar_of(members), 1)}).written == 300
    assert len(passes) <= 2


def test_a_cut_stream_gives_what_it_has(install):
    members = {f"{n}.wav": sounds.wav(noise(400_000, n)) for n in range(8)}
    result = install.scan({"a.tgz": gzip.compress(archives.tar_of(members), 1)[:2_000_000]})
    assert [sound.extent for sound in result.sounds] == ["exact"] * 4 + ["truncated"]
    assert "ends early" in messages(result)


def test_a_bomb_is_refused(install):
    assert "limit" in messages(install.scan({"a.bz2": bz2.compress(bytes(1 << 26), 1)}))


def test_extract_saves_the_start_of_a_member_that_breaks_midway(install):
    big = sounds.wav(bytes(byte & 15 for byte in noise(900_000)))
    data = bytearray(archives.zip_of({"a.wav": big, "b.wav": WAV}, zipfile.ZIP_DEFLATED))
    packer = zlib.compressobj(wbits=-15)
    start = packer.compress(big[:600_000]) + packer.flush(zlib.Z_FULL_FLUSH) + b"\xff" * 8
    data[35 : 35 + len(start)] = start
    result = install.extract({"a.zip": bytes(data)})
    assert (result.written, result.skipped, result.problems) == (2, 0, install.scan().problems)
    saved = wav_bytes(install.out / "a.zip" / "a.wav")
    assert len(saved) > 500_000 and big[44:].startswith(saved)


def test_extract_inflates_a_wav_once(install, in_process, monkeypatch):
    inflated, expand = [], Inflater.expand
    monkeypatch.setattr(Inflater, "expand", lambda s, n: inflated.append(n) or expand(s, n))
    data = archives.zip_of({"a.wav": sounds.wav(noise(600_000))}, zipfile.ZIP_DEFLATED)
    assert install.extract({"a.zip": data}, jobs=1).written == 1
    assert 600_000 < sum(inflated) < 605_000
