"""Wherever bits are lost or a request is not met, there is a warning."""

import logging

import numpy as np
import pytest
import soundfile

from tests.builders import sounds
from tests.builders.payloads import noise
from tests.builders.sounds import wav, wave_format
from tests.support import cli, wav_bytes

DEEP = wav(noise(300), wave_format(bits=24))
FLOATS = np.array([0, 0.5, -1, 2], "<f4").tobytes()


@pytest.mark.parametrize(
    "data", [DEEP, sounds.by_libsndfile("FLAC", "PCM_24")], ids=["wav", "flac"]
)
def test_flac_keeps_24_bits(install, data):
    [sound] = install.extract({"a": data}, to="flac").sounds
    ours, theirs = (
        soundfile.read(p, dtype="int32")[0] for p in (install.out / "a.flac", sound.source)
    )
    assert (ours.tolist(), sound.warnings) == (theirs.tolist(), ())


def test_a_decoded_wav_has_16_bits_and_points_to_flac(install, caplog):
    result = cli("extract", install.add({"a.wav": DEEP}), "-o", install.out, "--to", "wav")
    assert "warning: 1 sound: The WAV has 16 of this sound's 24 bits; --to flac" in result.stderr
    with caplog.at_level(logging.WARNING):
        assert install.sounds()[0].decode().tobytes() == wav_bytes(install.out / "a.wav")
    assert "--to flac" in caplog.text


@pytest.mark.parametrize(
    ("data", "samples"),
    [
        (wav(FLOATS, wave_format(3, bits=32)), [0, 16384, -32768, 32767]),
        (wav(b"\xff\x80\0\0", wave_format(7, bits=8)), [0, 32124, -32124, -32124]),
        (wav(b"\xd5\xaa\x2a\x2a", wave_format(6, bits=8)), [8, 32256, -32256, -32256]),
    ],
    ids=["float", "mu-law", "a-law"],
)
@pytest.mark.parametrize("to", ["wav", "flac"])
def test_other_wavs_obey_to(install, data, samples, to):
    install.extract({"a.wav": data}, to=to)
    assert soundfile.info(install.out / f"a.{to}").subtype.startswith("PCM")
    assert soundfile.read(install.out / f"a.{to}", dtype="int16")[0].tolist() == samples


@pytest.mark.parametrize(
    ("form", "output", "warning"),
    [
        (wave_format(bits=32), "a.flac", "24 of this sound's 32 bits"),
        (wave_format(channels=10), "a.wav", "at most 8 channels"),
        (wave_format(0x7777), "a.wav", "not converted by --to flac"),
    ],
)
def test_what_flac_cannot_hold(install, form, output, warning):
    result = install.extract({"a.wav": wav(noise(400), form)}, to="flac")
    assert result.outputs == (output,) and warning in result.sounds[0].warnings[-1]
