import pytest

from tests.builders import classics, sounds
from tests.builders.payloads import noise
from tests.support import channels_of

WAV = sounds.wav(noise(64))


@pytest.mark.parametrize("build", [classics.wad, classics.pak, classics.grp])
def test_an_archive_in_a_blob_names_its_members(install, build):
    data = noise(99) + build({"ONE": WAV, "TWO": WAV}) + noise(99)
    assert [sound.name for sound in install.sounds({"blob": data})] == ["ONE", "TWO"]


def test_a_wad_gives_its_sounds_as_wav_and_its_music_as_it_is(install):
    lumps = {"DSPISTOL": classics.dmx(noise(60)), "D_E1M1": classics.mus(), "THINGS": noise(99)}
    result = install.extract({"a.wad": classics.wad(lumps)})
    assert result.outputs == ("a.wad/DSPISTOL.wav", "a.wad/D_E1M1.mus")
    assert channels_of(result.sounds[0]) == [[(byte - 128) * 256 for byte in noise(60)]]


def test_dmx_is_not_trusted_in_a_blob(install):
    assert install.sounds({"blob": b"x" + classics.dmx(noise(60)) + b"x"}) == ()


@pytest.mark.parametrize(("end", "found"), [("S_END", ["AFTER"]), ("F_END", ["INSIDE", "AFTER"])])
def test_lumps_between_a_pair_of_markers_are_pictures(install, end, found):
    lumps = {"SS_START": b"", "INSIDE": WAV, end: b"", "AFTER": WAV}
    assert [sound.name for sound in install.sounds({"a.wad": classics.wad(lumps)})] == found
    assert len(install.sounds(deep=True)) == 2
