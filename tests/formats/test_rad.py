from tests.builders import classics
from tests.builders.classics import ZIGZAG
from tests.builders.payloads import noise
from tests.support import channels_of, ffmpeg_samples, needs, wav_bytes

SMACKER = classics.smacker([(128, ZIGZAG), (0, noise(60))])


def test_each_smacker_track_becomes_a_wav(install):
    result = install.extract({"a.smk": SMACKER})
    assert [output[-4:] for output in result.outputs] == [".wav", ".wav"]
    assert [channels_of(sound) for sound in result.sounds] == [
        [[(byte - 128) * 256 for byte in track * 3]] for track in (ZIGZAG, noise(60))
    ]


@needs("ffmpeg")
def test_smacker_equals_ffmpeg(install):
    for number, sound in enumerate(install.sounds({"a.smk": SMACKER})):
        theirs = ffmpeg_samples(sound.source, "-map", f"0:a:{number}")
        assert channels_of(sound) == [theirs.tolist()]


def test_each_bink_track_becomes_a_wav(install):
    result = install.extract({"a.bik": classics.bink(tracks=2)})
    assert [wav_bytes(install.out / output) for output in result.outputs] == [bytes(3840)] * 2


def test_a_silent_movie_is_no_problem(install):
    assert install.sounds({"a.smk": classics.smacker([]), "b.bik": classics.bink(0)}) == ()
