import pytest

from tests.builders import sounds
from tests.builders.engines import source2
from tests.builders.payloads import ms_blocks, noise
from tests.support import messages

BODY = noise(400)


@pytest.mark.parametrize(
    "stored", [source2(BODY), source2(BODY, 1, packed=1 | 16 << 2 | 1 << 7 | 1 << 12 | 22050 << 14)]
)
def test_pcm_keeps_its_samples_and_takes_the_file_name(install, stored):
    [sound] = install.sounds({"door.vsnd_c": stored})
    assert (sound.name, sound.channels, sound.sample_rate) == ("door", 1, 22050)
    assert sound.decode().tobytes() == BODY


def test_a_loop_is_kept(install):
    [sound] = install.sounds({"a.vsnd_c": source2(BODY, frames=200, loop=50)})
    assert (int(sound.tags["loop_start"]), int(sound.tags["loop_end"])) == (50, 200)


def test_adpcm_decodes_as_it_does_in_a_wav(install):
    body, form = ms_blocks(1024), sounds.ms_format()
    files = {"a.vsnd_c": source2(body, coding=3, form=form), "b.wav": sounds.wav(body, form)}
    ours, plain = install.sounds(files)
    assert ours.codec == "adpcm_ms" and ours.decode().tolist() == plain.decode().tolist()


@pytest.mark.parametrize("version", [4, 5])
def test_mp3_is_written_unchanged(install, version):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 20000)
    [output] = install.extract({"line.vsnd_c": source2(mp3, version, coding=2)}).outputs
    assert (output, (install.out / output).read_bytes()) == ("line.mp3", mp3)


def test_version_5_without_mp3_gets_a_notice(install):
    result = install.scan({"a.vsnd_c": source2(bytes(400), 5)})
    assert not result.sounds and "Source 2 Viewer" in messages(result, "notice")
