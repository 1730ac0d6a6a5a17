"""WAV, AIFF and VAG whose sizes lie."""

import struct

import numpy as np
import pytest

from tests.builders import sounds
from tests.builders.payloads import noise, psx_frames
from tests.builders.sounds import chunk, wave_format
from tests.support import messages, wav_bytes

BODY = noise(2000)
WAV = sounds.wav(BODY)


def with_sizes(riff, data):
    return WAV[:4] + struct.pack("<I", riff) + WAV[8:40] + struct.pack("<I", data) + WAV[44:]


def overstated_aiff():
    data = bytearray(sounds.aifc(BODY, b"NONE"))
    for at in (4, data.index(b"SSND") + 4):
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + 3000)
    return bytes(data)


@pytest.mark.parametrize(
    "liar",
    [with_sizes(5036, 5000), overstated_aiff(), sounds.vag(psx_frames(20, flags={}), size=3328)],
    ids=["wav", "aiff", "vag"],
)
def test_an_overstated_size_swallows_no_later_sound(install, liar):
    first, *others = install.scan({"blob": b"x" + liar + WAV * 3}).sounds
    assert (first.size, first.extent != "exact" or bool(first.warnings)) == (len(liar), True)
    assert [(sound.frames, sound.extent) for sound in others] == [(1000, "exact")] * 3


def test_a_wav_that_only_looks_nested_stays_whole(install):
    [sound] = install.sounds({"blob": b"x" + sounds.wav(BODY + WAV + BODY) + noise(99)})
    assert (sound.frames, sound.extent) == (3022, "exact")


ORDINARY = {
    "sizes of 0": with_sizes(0, 0),
    "a RIFF size of 0": with_sizes(0, 2000),
    "streamed": with_sizes(0xFFFFFFFF, 0xFFFFFFFF),
    "a few bytes too large": with_sizes(2044, 2008),
    "no pad byte": sounds.wav(BODY, before=chunk(b"note", b"odd")[:-1]),
    "an odd id": sounds.wav(BODY, before=chunk(b"\xa9\1\2\0", b"ab")),
    "RIFX": chunk(
        b"RIFX",
        b"WAVE"
        + chunk(b"fmt ", struct.pack(">HHIIHH", 1, 1, 22050, 44100, 2, 16), ">")
        + chunk(b"data", np.frombuffer(BODY, "<i2").byteswap().tobytes(), ">"),
        ">",
    ),
    "a count that is too low": sounds.aifc(BODY, b"sowt"),
}


@pytest.mark.parametrize("quirk", ORDINARY)
def test_an_ordinary_quirk_loses_nothing_and_gives_a_file_that_plays(install, quirk):
    result = install.extract({"a.snd": ORDINARY[quirk]})
    assert (result.problems, result.outputs) == ((), ("a.wav",))
    assert wav_bytes(install.out / "a.wav") == BODY


@pytest.mark.parametrize("quirk", ["sizes of 0", "streamed", "a few bytes too large"])
def test_a_guessed_end_is_never_exact(install, quirk):
    [sound] = install.sounds({"a.wav": ORDINARY[quirk]})
    assert (sound.extent, len(sound.warnings)) == ("estimated", 1)


def test_many_channels(install):
    [sound] = install.sounds({"a.wav": sounds.wav(BODY, wave_format(channels=20))})
    assert sound.decode().shape == (50, 20)


def test_a_cut_wav_in_a_blob_is_still_written(install):
    result = install.extract({"blob": b"x" + WAV[:1044]})
    assert "cut short" in messages(result)
    assert wav_bytes(install.out / result.outputs[0]) == BODY[:1000]
