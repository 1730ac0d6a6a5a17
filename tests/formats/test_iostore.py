import json
import struct

import numpy as np
import pytest

import carver
from tests.builders import banks, sounds, unreal
from tests.builders.payloads import ms_blocks, noise
from tests.builders.unreal import KEY, iostore, zen_package, zen_sound
from tests.support import (
    SAMPLES,
    cli,
    messages,
    needs_module,
    needs_samples,
    outputs_in,
    without_modules,
)

WAV = sounds.wav(noise(1500))
TEXTURE = {"rock.uasset": zen_package(unreal.TEXTURE, noise(300)), "rock.ubulk": noise(99) + WAV}
GAME = {**TEXTURE, **zen_sound(WAV, "door", (44, 900))}
DOOR = "a.utoc/Game/Audio/door.wav"


def extracted(install, files, **options):
    result = install.extract(files, **options)
    assert result.problems == ()
    return outputs_in(install.out)


@pytest.mark.parametrize(
    "method", ["", "Zlib", "LZ4", pytest.param("Oodle", marks=needs_module("ooz"))]
)
@pytest.mark.parametrize("partition", [0, 700])
def test_a_sound_comes_out_under_the_games_own_path(install, method, partition):
    assert extracted(install, iostore(GAME, method, partition=partition)) == {DOOR: WAV}


@pytest.mark.parametrize("counter", [False, True], ids=["ecb", "ctr"])
@pytest.mark.parametrize("named", [True, False])
def test_each_key_is_tried(install, counter, named):
    files = iostore(GAME, key=KEY, counter=counter, named=named)
    assert "it needs a key" in messages(install.scan(files), "notice")
    wrong = install.scan(keys=["00" * 32, "12345"])
    assert "no key fits" in messages(wrong, "notice") and wrong.ok and not wrong.sounds
    found = extracted(install, {}, keys=["00" * 32, f"0x{KEY.hex().upper()}"])
    assert found == {DOOR if named else "a.utoc/0000000000000001.wav": WAV}


def test_unpack_gives_every_member(install):
    carver.unpack(install.add(iostore(GAME, partition=700)), install.out)
    assert outputs_in(install.out) == {f"a.utoc/Game/Audio/{k}": v for k, v in sorted(GAME.items())}


def test_naming_only_the_data_gives_its_sounds(install):
    assert [s.name for s in carver.scan(install.add(iostore(GAME)) / "a.ucas").sounds] == ["door"]


def test_a_missing_partition_costs_only_its_own_members(install):
    files = iostore({**zen_sound(WAV, "door"), **zen_sound(WAV, "gate")}, "", partition=2600)
    del files["a_s1.ucas"]
    result = install.scan(files)
    assert [sound.name for sound in result.sounds] == ["door"]
    assert "a_s1.ucas" in messages(result, "notice")


def test_a_directory_that_leads_in_a_circle_is_damage(install):
    files = iostore(GAME)
    files["a.utoc"] = files["a.utoc"].replace(
        struct.pack("<3I", 2, 2, 1), struct.pack("<3I", 2, 0, 1)
    )
    assert "circle" in messages(install.scan(files))


@pytest.mark.parametrize(("kind", "is_old"), [(b"subclass", False), (b"anything", True)])
def test_a_sound_of_another_class_is_found_by_its_bytes(install, kind, is_old):
    files = iostore(zen_sound(WAV, "door", kind=kind, is_old=is_old))
    assert extracted(install, files) == {DOOR: WAV}


def test_the_files_of_wwise_are_found(install):
    wem = banks.wem(noise(96))
    media = {"7.uasset": zen_package(unreal.WWISE_MEDIA, noise(50)), "7.ubulk": wem}
    found = install.sounds(iostore({**media, "8.wem": wem, "a.bnk": banks.bnk({9: wem})}))
    assert [sound.name for sound in found] == ["7", "8", "9"]


def test_deep_searches_the_bulk_data_of_other_assets(install):
    assert len(install.sounds(iostore(GAME), deep=True)) == 2


def test_without_the_extra_one_notice_gives_the_command(install):
    pak = unreal.unreal_pak({"a.wav": WAV}, method="Oodle")
    install.add({**iostore(GAME, "Oodle"), "b.pak": pak})
    # Only a forked worker would lack the package too, so the scan stays in this process.
    in_process = "from carver.workers.process import expendable; (held := expendable()).__enter__()"
    before = f"{without_modules('ooz')}; {in_process}"
    result = cli("scan", install.path, "--format", "json", before=before)
    [problem] = json.loads(result.stdout)["problems"]
    assert "2 files compressed with Oodle" in problem["message"] and "pyooz" in problem["message"]
    assert result.returncode == 0


@pytest.mark.parametrize("version", [8, 11])
@pytest.mark.parametrize("method", ["", "Zlib"])
@pytest.mark.parametrize("index_too", [False, True])
def test_an_encrypted_pak(install, version, method, index_too):
    install.add({"a.pak": unreal.unreal_pak({"a.wav": WAV}, version, method, index_too, key=KEY)})
    wrong = install.scan(keys="11" * 32)
    assert "no key fits" in messages(wrong, "notice") and wrong.ok and not wrong.sounds
    assert extracted(install, {}, keys=KEY.hex()) == {"a.pak/Game/a.wav": WAV}


@needs_samples
@needs_module("ooz")
def test_real_paks_hold_the_same_in_zlib_in_oodle_and_under_a_key(tmp_path):
    contents = []
    for name in ("v12-zlib", "v12-oodle", "v12-oodle-keyed"):
        path = SAMPLES / "no-sound/paks" / f"{name}.pak"
        result = carver.unpack(path, tmp_path / name, keys="CUE4ParseFixtureAESKey0123456789")
        assert result.problems == ()
        contents.append(outputs_in(tmp_path / name / path.name))
    assert contents[0] == contents[1] == contents[2] != {}


@pytest.mark.parametrize("form", ["plain", "zlib", "lz4"])
def test_an_editors_asset_gives_its_wav(install, form):
    wave = sounds.wav(bytes(900) + noise(100))
    assert extracted(install, {"hum.uasset": unreal.editor_asset(wave, form)}) == {"hum.wav": wave}


def test_an_editors_asset_without_its_wav_gets_a_notice(install):
    result = install.scan({"hum.uasset": unreal.editor_asset(b"", "plain")})
    assert "does not hold its WAV" in messages(result, "notice")


@pytest.mark.parametrize("form", ["new", "old", "counted"])
def test_opus_is_rewrapped_with_its_packets(install, form):
    [ogg] = extracted(install, zen_sound(unreal.unreal_opus(form), cuts=(42, 500))).values()
    packets = sounds.packets_of(ogg)[2:]
    assert packets == unreal.opus_packets()[: len(packets)] and len(packets) >= 10


def test_seek_tables_do_not_change_bink_audio(install):
    plain, seeking = install.sounds(
        {f"{n}.binka": unreal.bink_audio(40, 2, seek=n) for n in (0, 1)}
    )
    assert plain.decode().shape == (39 * 960 + 100, 2)
    assert (plain.decode() == seeking.decode()).all() and plain.decode().any()


def test_the_cosine_transform_is_the_plain_sum():
    from carver.codecs.bink_audio import BinkAudio

    values, k = np.random.default_rng(1).normal(size=512), np.arange(512)
    expected = 2 / np.sqrt(512) * np.cos(np.pi * np.outer(k + 0.5, k) / 512) @ values
    assert np.allclose(BinkAudio(1, 11025)._inverse_cosine_transform(values.copy()), expected)


def test_each_block_of_adpcm_has_one_channel(install):
    blocks = ms_blocks(4 * 512, 1, 512)
    left, right = (blocks[at : at + 512] + blocks[at + 1024 : at + 1536] for at in (0, 512))
    form = sounds.ms_format(1, 22050, 512)
    monos = {"x.wav": sounds.wav(left, form), "y.wav": sounds.wav(right, form)}
    both, *alone = install.sounds({**zen_sound(unreal.unreal_adpcm(blocks, 2, 2000)), **monos})
    assert (both.decode() == np.hstack([each.decode()[:2000] for each in alone])).all()


def test_the_editors_filter_is_undone(install):
    form = sounds.wave_format(channels=2)
    low, high = bytes([9, 7, 0xBA, 0x7F, 0x83, 0x80]), bytes([0, 0, 0, 0, 0xFF, 1])
    filtered = sounds.wav(low + high, b"\xff\xff" + form[2:])
    [sound] = install.sounds({"hum.uasset": unreal.editor_asset(filtered, "zlib")})
    assert sound.decode().tolist() == [[9, 7], [67, 6], [-186, 262]]
