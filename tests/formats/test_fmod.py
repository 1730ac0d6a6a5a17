import struct

import numpy as np
import pytest

import carver
from tests import reference
from tests.builders import banks, sounds
from tests.builders.payloads import ima_blocks, noise, psx_frames
from tests.support import channels_of, messages, needs, sox_samples

PCM = noise(192)
PAIRS = struct.unpack(">16h", bytes(byte & 7 for byte in noise(32)))


def pcm(data, channels=1, dtype="<i2"):
    return np.frombuffer(data, dtype).reshape(-1, channels).T.tolist()


def ima(channels, layout):
    data = ima_blocks(72 * channels, channels, 36 * channels)
    return data, 128, channels, {}, reference.ima_blocks(data, channels, layout)


DSP = bytes(byte & 0x73 for byte in noise(64))
CODECS = {
    "pcm": (2, 0, (PCM, 48, 2, {}, pcm(PCM, 2))),
    "big-endian pcm": (2, 1, (PCM, 96, 1, {}, pcm(PCM, 1, ">i2"))),
    "planar pcm": (2, 2, (PCM, 48, 2, {}, pcm(PCM[:96]) + pcm(PCM[96:]))),
    "stereo ima": (7, 0, ima(2, "xbox")),
    "surround ima": (7, 0, ima(6, "fsb")),
    "gamecube": (
        6,
        0,
        (DSP, 112, 1, {7: struct.pack(">16h14x", *PAIRS)}, [reference.dsp(DSP, PAIRS)]),
    ),
    "playstation": (8, 0, (psx_frames(4), 112, 1, {}, reference.psx(psx_frames(4)))),
}


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("in_blob", [False, True])
def test_fsb5_codecs(install, codec, in_blob):
    number, flags, (*sample, expected) = CODECS[codec]
    bank = banks.fsb5([("one", *sample), ("two", *sample)], number, flags)
    found = install.sounds({"a.bin": noise(33 * in_blob) + bank + noise(9 * in_blob)})
    assert [(s.name, s.extent, channels_of(s)) for s in found] == [
        (name, "exact", expected) for name in ("one", "two")
    ]


@pytest.mark.parametrize("magic", [b"FSB3", b"FSB4"])
@pytest.mark.parametrize(("flags", "second"), [(0, "two"), (2, "a_01"), (64, "two")])
def test_older_banks(install, magic, flags, second):
    samples = [("one.wav", PCM[:50], 25, 1, 2), ("two", PCM, 96, 1, 0)]
    one, two = install.sounds({"a.fsb": banks.fsb4(samples, flags, magic)})
    assert (one.name, one.tags) == ("one", {"loop_start": 2, "loop_end": 23})
    assert (two.name, channels_of(two)) == (second, pcm(PCM))


def vorbis_bank():
    looped = banks.fsb5_vorbis("song", banks.vorbis(), 9000, more={3: struct.pack("<II", 10, 999)})
    return banks.fsb5([looped, banks.fsb5_vorbis("other", banks.vorbis(), 9000)], 15)


def test_vorbis_is_rewrapped_with_its_packets_length_and_loop(install):
    assert install.extract({"a.fsb": vorbis_bank()}).outputs[0] == "a.fsb/song.ogg"
    ogg = (install.out / "a.fsb/song.ogg").read_bytes()
    assert sounds.packets_of(ogg)[2:] == sounds.packets_of(banks.vorbis())[2:]
    assert sounds.ogg_packets(ogg)[-1][0] == 9000
    assert [sounds.resealed(page) for page in sounds.ogg_pages(ogg)] == sounds.ogg_pages(ogg)
    assert b"LOOPSTART=10" in ogg and b"LOOPLENGTH=990" in ogg


@needs("sox")
def test_sox_hears_the_rewrapped_vorbis_as_the_original(install, tmp_path):
    original = banks.noisy_vorbis(300_000)
    (tmp_path / "a.ogg").write_bytes(original)
    install.extract({"a.fsb": banks.fsb5([banks.fsb5_vorbis("", original, 300_000)], 15)})
    assert np.array_equal(sox_samples(install.out / "a.ogg"), sox_samples(tmp_path / "a.ogg"))


def test_mpeg_loses_its_padding(install):
    mp3 = sounds.by_pyav("mp3", "libmp3lame", 20000, 44100)
    frames, at = [], mp3.index(b"\xff\xfb\x10", mp3.index(b"Info"))
    while at < len(mp3):
        frames.append(mp3[at : at + 104 + (mp3[at + 2] >> 1 & 1)])
        at += len(frames[-1])
    padded = b"".join(frame + b"\xee" * (-len(frame) % 4) for frame in frames)
    result = install.extract({"a.fsb": banks.fsb5([("", padded, 1152 * len(frames), 1, {})], 11)})
    assert (install.out / "a.mp3").read_bytes() == b"".join(frames) != padded
    assert len(result.sounds[0].decode()) == 1152 * len(frames)


@pytest.mark.parametrize(
    "bank",
    [vorbis_bank(), banks.fsb4([("one", PCM[:50], 25, 1, 0), ("two", PCM, 96, 1, 0)], 2 | 64)],
    ids=["fsb5", "fsb4"],
)
def test_a_carved_sound_stands_alone(install, bank):
    result = carver.carve(install.add({"a.fsb": bank}), install.out)
    for sound, output in zip(result.sounds, result.outputs, strict=True):
        [alone] = carver.scan(install.out / output).sounds
        assert output.endswith(".fsb") and channels_of(alone) == channels_of(sound)


def test_a_studio_bank_gives_the_sounds_of_each_inner_bank(install):
    inner = [banks.fsb5([(name, PCM, 96, 1, {})]) for name in ("one", "two")]
    result = install.extract({"Master.bank": banks.studio_bank(*inner)})
    assert result.outputs == ("Master.bank/one.wav", "Master.bank/two.wav")


@pytest.mark.parametrize(
    ("bank", "notice", "outputs"),
    [
        (noise(999), "encrypted", ()),
        (banks.fsb5([("x", PCM, 96, 1, {})], 13), "atrac9", ("a.fsb/x.fsb",)),
        (banks.fsb5([("x", PCM, 96, 1, {})], 12), "celt", ("a.fsb/x.fsb",)),
        (banks.fsb5([("x", PCM, 96, 1, {11: b"1234"})], 15), "setup 34333231", ("a.fsb/x.fsb",)),
    ],
    ids=["encrypted", "atrac9", "celt", "setup"],
)
def test_what_cannot_be_decoded_gets_a_notice_and_is_copied(install, bank, notice, outputs):
    result = install.extract({"a.fsb": bank})
    assert (result.ok, result.outputs) == (True, outputs)
    assert notice in messages(result, "notice")
    assert all("copied as stored" in sound.warnings[0] for sound in result.sounds)
