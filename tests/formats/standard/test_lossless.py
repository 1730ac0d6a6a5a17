"""FLAC and WavPack, against their own encoders."""

import io
import struct

import numpy as np
import pytest
import soundfile

from tests.builders import sounds
from tests.builders.payloads import noise
from tests.support import messages, needs, tool


def tone(bits, frames=20000):
    wave = np.sin(np.arange(2 * frames) / 19) * 0.9 * (1 << bits - 1)
    return wave.astype("<i4").reshape(-1, 2)


def as_wav(path, samples, bits):
    width = -(-bits // 8)
    raw = (samples << 32 - bits).view(np.uint8).reshape(-1, 4)[:, 4 - width :]
    form = sounds.wave_format(0xFFFE, 2, 44100, 8 * width) + struct.pack("<HHI", 22, bits, 3)
    form += bytes.fromhex("0100000000001000800000aa00389b71")  # PCM
    path.write_bytes(sounds.wav((raw ^ 128 * (width == 1)).tobytes(), form))
    return path


def top_16(samples, bits):
    return (samples << 32 - bits >> 16).tolist()


@needs("flac")
@pytest.mark.parametrize("bits", [8, 12, 16, 20, 24, 32])
def test_flac_of_any_depth_is_found_and_copied_whole(install, tmp_path, bits):
    data = tool("flac", "-s", "-c", "--lax", as_wav(tmp_path / "a.wav", tone(bits), bits))
    result = install.extract({"blob": noise(77) + data + noise(77)})
    [sound] = result.sounds
    assert (sound.extent, (install.out / result.outputs[0]).read_bytes()) == ("exact", data)
    assert sound.decode().tolist() == top_16(tone(bits), bits)


def test_a_tag_in_front_of_a_flac_keeps_its_name(install):
    data = sounds.by_libsndfile("FLAC", "PCM_16")
    [sound] = install.sounds({"song.flac": b"ID3\3\0\0\0\0\0\2\0\0" + data})
    assert (sound.name, sound.format, install.carved()) == ("song", "flac", [data])


@pytest.mark.parametrize("fraction", [0.1, 0.5, 0.9])
def test_a_lost_stretch_of_flac_is_told_by_the_scan(install, fraction):
    samples = np.frombuffer(noise(2_000_000), "<i2") >> 4
    soundfile.write(file := io.BytesIO(), samples, 44100, format="FLAC")
    data, at = file.getvalue(), int(fraction * len(file.getvalue()))
    result = install.scan({"a.flac": data[:at] + bytes(9000) + data[at + 9000 :]})
    assert (result.ok, result.sounds[0].extent) == (False, "truncated")


@needs("wavpack")
@pytest.mark.parametrize("bits", [8, 16, 24])
def test_wavpack_is_one_sound_despite_its_copy_of_a_wav_header(install, tmp_path, bits):
    data = tool("wavpack", "-q", as_wav(tmp_path / "a.wav", tone(bits), bits), "-o", "-")
    for sound in install.sounds({"a.wv": data, "blob": noise(9) + data + noise(9)}):
        assert (sound.size, sound.extent) == (len(data), "exact")
        assert sound.decode().tolist() == top_16(tone(bits), bits)
    assert install.extract().outputs == ("a.wav", "blob/0x00000009.wav")


def test_a_cut_wavpack_is_an_error(install):
    data = sounds.by_pyav("wv", "wavpack", 200_000)
    assert "cut short" in messages(install.scan({"a.wv": data[: len(data) // 2]}))
