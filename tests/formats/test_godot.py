import struct

import numpy as np
import pytest

from tests import reference
from tests.builders import banks, godot, sounds
from tests.builders.godot import godot_pack, godot_resource
from tests.builders.payloads import noise
from tests.builders.tone import tone
from tests.support import channels_of, messages

HASHED = ".godot/imported/click.wav-" + "0a" * 16 + ".sample"
VALUES = {"data": noise(64), "format": 1, "loop_mode": 1, "loop_begin": 2, "loop_end": 9}
SAMPLE = godot_resource(("AudioStreamWAV", VALUES))
PROJECT = {HASHED: SAMPLE, "sound/ui/click.wav.import": godot.godot_import(HASHED)}


@pytest.mark.parametrize(("version", "flags"), [(0, 0), (1, 0), (2, 0), (2, 2), (3, 2)])
@pytest.mark.parametrize("start", [0, 4000])
def test_a_pack_gives_the_original_paths(install, version, flags, start):
    data = noise(start) + godot_pack(PROJECT, version, start, flags) + b"12345678GDPC" * bool(start)
    result = install.extract({"game": data})
    assert (result.problems, result.outputs) == ((), ("game/sound/ui/click.wav",))
    assert result.sounds[0].tags == {"loop_start": 2, "loop_end": 9}


def test_without_its_import_file_a_sound_still_loses_the_hash(install):
    assert [sound.name for sound in install.sounds({HASHED: SAMPLE})] == ["click"]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("format", "expected"),
    [
        (0, (np.frombuffer(noise(600), "i1").astype(int) * 256).tolist()),
        (1, np.frombuffer(noise(600), "<i2").tolist()),
        (2, reference.ima(reference.low_first(noise(600)))),
    ],
    ids=["8-bit", "16-bit", "ima"],
)
def test_imported_wavs(install, packed, format, expected):
    values = {"data": noise(600), "format": format, "mix_rate": 22050}
    [sound] = install.sounds(
        {"a.sample": godot_resource(("AudioStreamWAV", values), packed=packed)}
    )
    assert (sound.sample_rate, channels_of(sound)) == (22050, [expected])


def test_qoa(install):
    # With no weights, a sample is its residual: 0.75 or -2.5 times the scale of 21.
    codes = int("0010" + "000011" * 10, 2)
    data = struct.pack(">4sIIHH16xQ", b"qoaf", 20, 1 << 24 | 44100, 20, 32, codes)
    [sound] = install.sounds(
        {"a.sample": godot_resource(("AudioStreamWAV", {"data": data, "format": 3}))}
    )
    assert channels_of(sound)[0][:2] == [16, -53]


def test_godot_4s_ogg_gets_its_pages_and_its_loop(install):
    result = install.extract({"a.oggvorbisstr": godot.godot_ogg(banks.vorbis(), loop=1)})
    ogg = (install.out / "a.ogg").read_bytes()
    assert sounds.packets_of(ogg)[2:] == sounds.packets_of(banks.vorbis())[2:]
    assert b"LOOPLENGTH=9000" in ogg and len(result.sounds[0].decode()) == 9000


def test_a_whole_file_inside_a_resource_is_copied(install):
    resource = godot_resource(("AudioStreamOGGVorbis", {"data": banks.vorbis()}))
    install.extract({"a.oggstr": resource})
    assert (install.out / "a.ogg").read_bytes() == banks.vorbis()


def test_a_sound_inside_a_scene(install):
    scene = godot_resource(("AudioStreamWAV", VALUES), ("PackedScene", {}))
    assert [sound.frames for sound in install.sounds({"level.scn": scene})] == [32]


@pytest.mark.parametrize("deep", [False, True])
def test_a_scenes_sound_is_not_taken_for_headerless_sound_too(install, deep):
    values = {"data": tone().tobytes(), "format": 1}
    scene = godot_resource(("AudioStreamWAV", values), ("PackedScene", {}))
    result = install.scan({"level.scn": scene}, deep=deep)
    assert ([sound.format for sound in result.sounds], result.problems) == (["godot_sound"], ())


def test_in_an_encrypted_pack_what_is_plain_is_still_found(install):
    result = install.scan({"a.pck": godot_pack({"a.ogg": banks.vorbis()}, flags=1)})
    assert (result.ok, len(result.sounds)) == (True, 1)
    assert "encrypted" in messages(result, "notice")
