"""VOC, AU, 8SVX and Westwood's AUD."""

import numpy as np
import pytest

from tests import reference
from tests.builders import classics
from tests.builders.payloads import noise
from tests.builders.specimens import specimens
from tests.support import channels_of, ffmpeg_samples, needs, sox_samples, tool


def widened(data):
    return [(byte - 128) * 256 for byte in data]


@pytest.mark.parametrize("kind", ["voc", "au", "8svx", "aud", "vab", "smacker", "bink"])
def test_it_is_found_in_a_blob_with_its_exact_length(install, kind):
    [data] = specimens()[kind].values()
    alone = install.sounds(specimens()[kind])
    found = [s for s in install.sounds({"z": noise(99) + data + noise(99)}) if s not in alone]
    assert [(s.size, s.extent, channels_of(s)) for s in found] == [
        (s.size, "exact", channels_of(s)) for s in alone
    ]


def test_voc_keeps_silence_and_makes_a_repeat_the_loop(install):
    blocks = [
        (1, b"\x9c\0" + noise(4)),
        (3, b"\2\0\x9c"),
        (6, b"\xff\xff"),
        (2, noise(5)),
        (7, b""),
    ]
    [sound] = install.sounds({"a.voc": classics.voc(*blocks)})
    assert channels_of(sound) == [widened(noise(4) + b"\x80" * 3 + noise(5))]
    assert (sound.sample_rate, sound.tags) == (10000, {"loop_start": 7, "loop_end": 12})


def test_8svx_with_fibonacci_steps_and_a_loop(install):
    [sound] = install.sounds({"a.8svx": classics.svx(b"\0\5\x9f\x80", 1, 3, 1)})
    assert channels_of(sound) == [[256 * n for n in (6, 27, 27, -7)]]
    assert sound.tags == {"loop_start": 1, "loop_end": 4}


@pytest.mark.parametrize("old", [False, True])
def test_aud_carries_its_state_from_chunk_to_chunk(install, old):
    [sound] = install.sounds({"a.aud": classics.aud([(noise(20), 80), (noise(9), 36)], old=old)})
    assert channels_of(sound) == [reference.ima(reference.low_first(noise(20) + noise(9)))]


@needs("ffmpeg")
def test_westwoods_own_codec_equals_ffmpeg(install):
    packed = b"\x43" + noise(4) + b"\xc3" + b"\x01" + noise(2) + b"\x81ab" + b"\xa5"
    [sound] = install.sounds({"a.aud": classics.aud([(packed, 23), (noise(9), 9)], 1, 0)})
    assert sound.decode().ravel().tolist() == ffmpeg_samples(sound.source).tolist()


@needs("sox")
@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(
    "recipe", ["voc -b 8", "voc -b 16", "8svx", "au -e u-law", "au -e a-law", "au -b 8", "au -b 16"]
)
def test_files_from_sox(install, recipe, channels):
    extension, *options = recipe.split()
    path = install.path / f"a.{extension}"
    tool("sox", "-R", "-n", "-r", 10000, "-c", channels, *options, path, "synth", 0.3, "pinknoise")
    ours, theirs = install.sounds()[0].decode().ravel(), sox_samples(path)
    assert len(ours) == 3000 * channels
    assert np.array_equal(ours[: len(theirs)], theirs)


@needs("ffmpeg")
@pytest.mark.parametrize(
    "recipe", ["voc pcm_u8", "voc pcm_alaw", "voc pcm_s16le", "m4a alac", "m4a aac", "aac aac"]
)
def test_files_from_ffmpeg(install, recipe):
    extension, codec = recipe.split()
    path = install.path / f"a.{extension}"
    tool("ffmpeg", "-v", "error", "-f", "lavfi", "-i", "sine=d=0.5", "-c:a", codec, path)
    ours, theirs = install.sounds()[0].decode().ravel(), ffmpeg_samples(path)
    assert 22050 <= len(ours) <= len(theirs)
    assert np.abs(ours - theirs[: len(ours)].astype(int)).max() <= (codec == "aac")
