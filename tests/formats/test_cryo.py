import pytest

from tests import reference
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import channels_of, messages

BODY = noise(250)
APC = sounds.apc(BODY)


@pytest.mark.parametrize(("channels", "frames"), [(1, 500), (1, 499), (2, 250)])
def test_apc_gives_exactly_the_declared_frames(install, channels, frames):
    [sound] = install.sounds({"a.apc": sounds.apc(BODY, channels, 11025, frames, (5, -900))})
    assert (sound.sample_rate, sound.frames) == (11025, frames)
    assert channels_of(sound) == [c[:frames] for c in reference.apc(BODY, channels, (5, -900))]


def test_only_a_zero_is_a_pad_byte(install):
    assert install.carved({"OLD.BF": noise(9) + APC + APC + b"\0" + APC}) == [APC, APC + b"\0", APC]


@pytest.mark.parametrize(("build", "folder"), [(archives.bf, "SOUND/"), (archives.big, "")])
def test_archives_name_their_members(install, build, folder):
    archive = build({"ONE.APC": APC, "BLOB.DAT": noise(32) + APC})
    result = install.extract({"a": archive})
    assert result.outputs == (f"a/{folder}ONE.wav", f"a/{folder}BLOB.DAT/0x00000020.wav")
    assert [sound.offset for sound in result.sounds] == [archive.find(APC), archive.rfind(APC)]


def test_a_bf_with_a_broken_directory_is_reported_and_searched(install):
    result = install.scan({"a.bf": archives.bf({"A.APC": APC})[:-10]})
    assert "damaged bf data" in messages(result)
    assert [sound.offset for sound in result.sounds] == [32]


def test_a_movies_chunks_are_joined(install):
    [sound] = install.sounds({"INTRO.HNM": sounds.hnm(APC, 50)})
    assert (sound.format, sound.offset, sound.warnings) == ("hnm", None, ())
    assert channels_of(sound) == reference.apc(BODY, 1)
    assert install.carved() == [APC]


def test_a_movies_overstated_frame_count_is_repaired(install):
    [sound] = install.sounds({"a.hnm": sounds.hnm(sounds.apc(BODY, frames=900))})
    assert "declares 900 frames, but the movie holds 500" in sound.warnings[0]
    assert install.carved() == [APC]


@pytest.mark.parametrize(("magic", "bits", "channels"), [(b"HNM4", 16, 1), (b"UBB2", 0, 2)])
def test_older_movies(install, magic, bits, channels):
    data = noise(700)
    frames = [[(b"IZ", b"abc"), (b"SD", data[:600])], [(b"SD", data[600:])]]
    [sound] = install.sounds({"a.hnm": sounds.movie(frames, magic, bits)})
    assert channels_of(sound) == reference.cryo_dpcm(data, channels)


def test_a_silent_movie_is_no_problem(install):
    assert install.sounds({"a.hnm": sounds.movie([[(b"IX", noise(40))]])}) == ()


def test_zik_is_a_labelled_guess_unless_it_is_riff(install):
    raw, riff = install.sounds({"a.ZIK": b"\1\0\2\0", "b.zik": sounds.wav(b"\3\0")})
    assert (channels_of(raw), raw.sample_rate, len(raw.warnings)) == ([[1], [2]], 22050, 1)
    assert (channels_of(riff), riff.format, riff.warnings) == ([[3]], "wav", ())


@pytest.mark.parametrize("magic", [b"HNS6", b"UBB2", b"UBS2"])
def test_the_other_movie_magics_are_found_in_a_blob(install, magic):
    [sound] = install.sounds({"blob": noise(9) + sounds.movie([[(b"SD", noise(700))]], magic, 0)})
    assert channels_of(sound) == reference.cryo_dpcm(noise(700), 2)
