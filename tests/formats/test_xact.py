import numpy as np
import pytest

import carver
from tests import reference
from tests.builders import sounds, xact
from tests.builders.payloads import ima_blocks, ms_blocks, noise
from tests.support import channels_of, messages

PCM = noise(96)
WAVE = (PCM, 0, 1, 2, 1, 48)


@pytest.mark.parametrize("order", ["<", ">"])
@pytest.mark.parametrize("version", [34, 38, 43, 46])
def test_wave_banks_of_each_version(install, order, version):
    loop = (4, 20) if version > 38 else (8, 40)
    bank = xact.xwb([WAVE, (*WAVE, *loop)], order, version, [b"one", b"two"])
    one, two = install.sounds({"blob": noise(9) + bank})
    assert (one.name, channels_of(one)) == ("one", [np.frombuffer(PCM, f"{order}i2").tolist()])
    assert (two.name, two.tags) == ("two", {"loop_start": 4, "loop_end": 24})


def test_ms_adpcm_equals_the_same_blocks_in_a_wav(install):
    body = ms_blocks(280, 2, 140)
    files = {"a.xwb": xact.xwb([(body, 2, 2, 48, 0, 256)])}
    files["b.wav"] = sounds.wav(body, sounds.ms_format(2, 22050, 140))
    banked, plain = install.sounds(files)
    assert channels_of(banked) == channels_of(plain)


def test_xbox_ima_in_a_wav(install):
    body = ima_blocks(144, 2, 72)
    [sound] = install.sounds({"a.wav": sounds.wav(body, sounds.wave_format(0x69, 2, 22050, 4, 72))})
    assert channels_of(sound) == reference.ima_blocks(body, 2, "xbox")


@pytest.mark.parametrize("order", ["<", ">"])
def test_a_carved_wave_stands_alone(install, order):
    path = install.add({"a.xwb": xact.xwb([WAVE, WAVE], order)})
    result = carver.carve(path, install.out)
    [alone] = carver.scan(install.out / result.outputs[1]).sounds
    assert channels_of(alone) == channels_of(result.sounds[1])


@pytest.mark.parametrize("given", ["", "waves.xwb"])
def test_cues_name_the_waves_of_their_own_bank(install, given):
    cues = xact.xsb((b"door", 0), (b"step", [1, 2]))
    install.add({"cues.xsb": cues, "waves.xwb": xact.xwb([WAVE] * 4)})
    outputs = carver.extract(install.path / given, install.out).outputs
    assert outputs == tuple(f"waves.xwb/{n}.wav" for n in ("door", "step", "step~2", "waves_03"))
    assert install.sounds({"x.xwb": xact.xwb([WAVE], bank=b"Other")})[-1].name == "x"


@pytest.mark.parametrize("lz4", [False, True])
def test_xnb(install, lz4):
    [sound] = install.sounds({"a.xnb": xact.xnb(sounds.wave_format(), PCM, (4, 20), lz4=lz4)})
    assert channels_of(sound) == [np.frombuffer(PCM, "<i2").tolist()]
    assert sound.tags == {"loop_start": 4, "loop_end": 24}


def test_other_xnb_content_is_silent_and_lzx_gets_a_notice(install):
    texture = xact.xnb(b"", PCM, reader=b"Texture2DReader")
    assert install.sounds({"a.xnb": texture}) == ()
    assert "LZX" in messages(install.scan({"a.xnb": texture[:5] + b"\x80" + texture[6:]}), "notice")


def test_xwma_becomes_a_wav(install):
    result = install.extract({"a.xwm": xact.xwma(xact.SILENT_WMA * 2, 929)})
    assert (result.problems, result.outputs) == ((), ("a.wav",))
