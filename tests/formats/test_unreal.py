import struct

import pytest

import carver
from tests.builders import banks, sounds
from tests.builders.payloads import noise
from tests.builders.unreal import unreal_pak, unreal_sound
from tests.support import messages

WAV = sounds.wav(noise(500))


@pytest.mark.parametrize("version", range(3, 12))
@pytest.mark.parametrize("method", ["", "Zlib"])
def test_paks_of_each_version(install, version, method):
    pak = unreal_pak({"Audio/a.wav": WAV, "Audio/b.bnk": banks.bnk({7: WAV})}, version, method)
    result = install.extract({"a.pak": pak})
    assert result.outputs == ("a.pak/Game/Audio/a.wav", "a.pak/Game/Audio/b.bnk/7.wav")
    assert install.carved() == [WAV, WAV]


@pytest.mark.parametrize("method", ["Zstd", "LZ4"])
def test_other_methods(install, method):
    assert install.carved({"a.pak": unreal_pak({"a.wav": WAV}, method=method)}) == [WAV]


@pytest.mark.parametrize(
    ("pak", "notice", "count"),
    [
        (unreal_pak({"a.wav": WAV}, method="Zlib").replace(b"Zlib", b"Acme"), "with Acme", 0),
        (unreal_pak({"a.wav": WAV}, encrypted=True), "encrypted", 1),
        (unreal_pak({"a.wav": WAV}, 13), "does not know", 1),
    ],
    ids=["method", "encrypted", "version"],
)
def test_a_closed_pak_gets_one_notice_and_its_plain_sounds_are_found(install, pak, notice, count):
    result = install.scan({"a.pak": pak})
    assert (len(result.problems), len(result.sounds)) == (1, count)
    assert notice in messages(result, "notice")


@pytest.mark.parametrize(
    ("cuts", "indexed"), [((), False), ((999, 3000), False), ((999, 3000), True)]
)
@pytest.mark.parametrize("in_pak", [False, True])
def test_a_sound_wave_comes_out_whole_and_once(install, cuts, indexed, in_pak):
    files = unreal_sound(banks.vorbis(), cuts=cuts, indexed=indexed)
    result = install.extract({"a.pak": unreal_pak(files, method="Zlib")} if in_pak else files)
    assert (result.problems, result.outputs) == ((), ("a.pak/Game/" * in_pak + "named.ogg",))
    assert (install.out / result.outputs[0]).read_bytes() == banks.vorbis()


def test_naming_only_the_bulk_file_gives_the_whole_sound(install):
    path = install.add(unreal_sound(banks.vorbis(), cuts=(999,))) / "named.ubulk"
    assert [(s.name, s.frames) for s in carver.scan(path).sounds] == [("named", 9000)]


def test_a_missing_bulk_file_gives_a_notice_and_no_stump(install):
    files = unreal_sound(banks.vorbis(), cuts=(3000,))
    del files["named.ubulk"]
    result = install.scan(files)
    assert not result.sounds and ".ubulk" in messages(result, "notice")


def test_a_size_past_4_gib_in_a_small_file_is_no_bug(install):
    header = struct.pack("<IQQ8x", 0x2048, 1 << 33, 1 << 33)
    files = {**unreal_sound(b""), "named.uexp": noise(90) + header + banks.vorbis()}
    result = install.scan(files)
    assert [sound.frames for sound in result.sounds] == [9000]
    assert "it ends inside its sound" in messages(result)


def test_a_chunk_with_the_largest_64_bit_size_is_reported_as_cut_short(install):
    wave = sounds.wav(noise(400))
    files = unreal_sound(wave, cuts=(60,))
    last_header = struct.pack("<II", 1, 0x501)
    start = files["named.uexp"].rindex(last_header) + 4
    files["named.uexp"] = files["named.uexp"][:start] + b"\xff" * 64
    assert "the data ends inside the chunk's end" in messages(install.scan(files))
