"""carver against FFmpeg and SoX."""

import json

import numpy as np
import pytest

import carver
from tests.builders import oni, payloads, sounds
from tests.builders.payloads import MS_PAIRS, ima4_packets, ms_blocks, noise, psx_frames
from tests.support import EXAMPLE, ffmpeg_samples, needs, sox_samples, tool, wav_bytes

pytestmark = needs("ffmpeg", "ffprobe", "sox")

# The file's extension and FFmpeg's options; then how far a sample may be from FFmpeg's.
BY_FFMPEG = {
    "wav -c:a pcm_u8": 0,
    "wav -c:a pcm_s16le": 0,
    "wav -c:a pcm_s24le": 0,
    "wav -c:a adpcm_ms": 0,
    "wav -c:a adpcm_ima_wav": 0,
    "aiff -c:a pcm_s16be": 0,
    "aiff -c:a pcm_s16le": 0,
    "aiff -c:a adpcm_ima_qt": 0,
    "ogg -c:a libvorbis": 2,
    "opus -c:a libopus": 200,
    "flac -sample_fmt s16": 0,
    "flac -sample_fmt s32": 0,
    "mp3 -b:a 96k": 2,
    "mp3 -q:a 4": 2,
    "mp3 -ar 22050": 2,
}
BY_SOX = [
    "wav -b 16",
    "wav -e ms-adpcm",
    "wav -e ima-adpcm",
    "aiff -b 16",
    "aifc -b 16",
    "flac -b 16",
    "ogg -C 3",
]


def planted(install, path):
    """Plant a file twice in junk, check that it carves back, and give its sound."""
    data = path.read_bytes()
    install.add({"blob": noise(1001) + data + noise(333) + data + noise(77)})
    assert install.carved() == [data, data]
    sound = install.sounds()[0]
    assert (sound.extent, len(sound.decode())) == ("exact", sound.frames)
    return sound


def by_sox(path, channels, *options):
    sweep = ("synth", 0.7, "sine", "200-3000", "pinknoise")
    tool("sox", "-R", "-n", "-r", 22050, "-c", channels, *options, path, *sweep)
    return path


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("recipe", BY_FFMPEG)
def test_files_from_ffmpeg(install, tmp_path, recipe, channels):
    extension, *options = recipe.split()
    path = tmp_path / f"a.{extension}"
    source = ("-f", "lavfi", "-i", "aevalsrc=sin(2000*t)/2|sin(900*t*t)/3:d=1.5")
    tool("ffmpeg", "-v", "error", *source, "-ac", channels, *options, path)
    # FFmpeg's own IMA decoder multiplies where the standard shifts and adds.
    peer = sox_samples if "ima_wav" in recipe else ffmpeg_samples
    ours, theirs = planted(install, path).decode().ravel(), peer(path)
    # FFmpeg does not trim the last block or packet of every format.
    assert 0 <= len(theirs) - len(ours) <= 2048 * channels
    assert np.abs(ours - theirs[: len(ours)].astype(int)).max() <= BY_FFMPEG[recipe]


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("recipe", BY_SOX)
def test_files_from_sox(install, tmp_path, recipe, channels):
    extension, *options = recipe.split()
    path = by_sox(tmp_path / f"a.{extension}", channels, *options)
    ours, theirs = planted(install, path).decode().ravel(), sox_samples(path)
    assert len(ours) == 15435 * channels
    assert np.abs(ours - theirs[: len(ours)].astype(int)).max() <= (extension == "ogg")


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("pairs", [MS_PAIRS, MS_PAIRS[::-1]], ids=["usual", "own"])
def test_oni_ms_adpcm_equals_sox(install, tmp_path, channels, pairs):
    body, form = ms_blocks(9000, channels), sounds.ms_format(channels, pairs=pairs)
    [sound] = install.sounds(oni.level([("SNDDa", body, oni.retail(form))]))
    (tmp_path / "a.wav").write_bytes(sounds.wav(body, form))
    assert sound.decode().ravel().tolist() == sox_samples(tmp_path / "a.wav").tolist()


@pytest.mark.parametrize("channels", [1, 2])
def test_oni_ima4_equals_ffmpeg(install, tmp_path, channels):
    body = payloads.encode_ima4(payloads.tone(0.1, 440, abs))[: 34 * 30] + ima4_packets(100)
    [sound] = install.sounds(oni.level([("SNDDa", body, oni.short(channels))], oni.MAC))
    (tmp_path / "a.aifc").write_bytes(sounds.aifc(body, channels=channels))
    assert sound.decode().ravel().tolist() == ffmpeg_samples(tmp_path / "a.aifc").tolist()


def test_ffmpeg_opens_wrapped_streams(install):
    ms, ima4, psx = ms_blocks(1300, 2, 1024), ima4_packets(20), psx_frames(30)
    install.add(oni.level([("SNDDa", ms, oni.short(2))], oni.MAC, "demo"))
    install.add(oni.level([("SNDDb", ima4, oni.short(2))], oni.MAC, "mac"))
    result = carver.carve(install.add(oni.ps2_sounds([psx])), install.out)
    assert [name.rpartition(".")[2] for name in result.outputs] == ["wav", "aifc", "vag"]
    paths = [install.out / name for name in result.outputs]
    assert [len(ffmpeg_samples(path)) for path in paths] == [2024 * 2, 640 * 2, 32 * 28]
    for path, payload in zip(paths, (ms, ima4, psx), strict=True):
        assert payload in path.read_bytes()
    assert carver.scan(paths[0]).sounds[0].frames == result.sounds[0].frames == 1276
    assert install.carved(bare=True) == [ms, ima4, bytes(32) + psx]


def test_iss_is_close_to_ffmpeg(install):
    body = payloads.encode_iss(payloads.tone(0.1, 440, abs), 64)[:1024]
    [sound] = install.sounds({"a.iss": sounds.iss(body)})
    without_headers = sound.decode().reshape(-1, 121)[:, 1:].ravel()  # FFmpeg drops those
    assert np.abs(without_headers - ffmpeg_samples(sound.source).astype(int)).max() < 64


def test_flac_holds_the_same_samples_and_names_its_source(tmp_path):
    as_wav, as_flac = (carver.extract(EXAMPLE, tmp_path, to=to) for to in ("wav", "flac"))
    for wav, flac in zip(as_wav.outputs, as_flac.outputs, strict=True):
        assert sox_samples(tmp_path / flac).tobytes() == wav_bytes(tmp_path / wav)
    probe = tool("ffprobe", "-of", "json", "-show_format", tmp_path / "Cryo/INTRO.flac")
    tags = {key.lower(): value for key, value in json.loads(probe)["format"]["tags"].items()}
    assert (tags["title"], tags["comment"]) == ("INTRO", "Cryo/INTRO.HNM")


def test_a_bare_mp3_from_sox_carves_back_under_deep(install, tmp_path):
    if b" mp3 " not in tool("sox", "--help"):
        pytest.skip("this SoX has no MP3 support")
    data = by_sox(tmp_path / "a.mp3", 2).read_bytes()
    assert install.carved({"blob": noise(1001) + data + noise(333)}, deep=True) == [data]
