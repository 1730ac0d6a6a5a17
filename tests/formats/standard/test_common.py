import struct

import pytest

import carver
from tests import reference
from tests.builders import sounds
from tests.builders.payloads import ms_blocks, noise, psx_frames
from tests.builders.specimens import specimens
from tests.support import channels_of, messages, wav_bytes


@pytest.mark.parametrize(("fact", "frames"), [(1500, 1500), (500, 2024), (9999, 2024)])
def test_fact_trims_only_the_last_block(install, fact, frames):
    before = sounds.chunk(b"fact", struct.pack("<I", fact))
    [sound] = install.sounds({"a.wav": sounds.wav(ms_blocks(1024), sounds.ms_format(), before)})
    assert len(sound.decode()) == sound.frames == frames


def test_finished_and_unknown_codecs_are_copied(install):
    odd = sounds.chunk(b"note", b"odd")
    files = {
        "a.wav": sounds.wav(noise(99), sounds.wave_format(bits=8), odd, odd),
        "b.wav": sounds.wav(noise(99), sounds.wave_format(0x7777)),
        **specimens()["ogg"],
    }
    result = install.extract(files)
    assert {name: (install.out / name).read_bytes() for name in result.outputs} == files
    assert (result.sounds[2].codec, result.sounds[2].frames) == ("wav_0x7777", None)
    with pytest.raises(carver.DecodeError, match="wav_0x7777"):
        result.sounds[2].decode()


def test_loop_points_reach_the_tags_and_the_wav(install):
    body = psx_frames(10, flags={2: 6, 9: 3})
    [sound] = install.extract({"a.vag": sounds.vag(body)}).sounds
    assert sound.tags == {"loop_start": 56, "loop_end": 280}
    assert len(wav_bytes(install.out / "a.wav")) == 280 * 2
    assert (install.out / "a.wav").read_bytes()[-16:-8] == struct.pack("<II", 56, 279)
    assert carver.scan(install.out / "a.wav").sounds[0].tags == sound.tags


@pytest.mark.parametrize(("flags", "count"), [({5: 1, 6: 7}, 6), ({6: 7}, 6), ({}, 8)])
def test_vag_stops_at_its_end_flag(install, flags, count):
    body = psx_frames(8, flags=flags)
    [sound] = install.sounds({"blob": noise(3) + sounds.vag(body)})
    assert (sound.name, channels_of(sound)) == ("laser", reference.psx(body[: 16 * count]))


def test_a_vag_that_overstates_its_size_is_not_damaged(install):
    [sound] = install.sounds({"a.vag": sounds.vag(psx_frames(8), size=144)})
    assert (sound.extent, sound.warnings) == (
        "exact",
        ("The header overstates the size by 16 bytes.",),
    )


def test_what_cannot_be_decoded_is_named(install):
    hevag = b"VAGp\0\3\0\0" + sounds.vag(psx_frames(8))[8:]
    result = install.scan({"blob": noise(11) + hevag})
    assert result.ok and not result.sounds and "HEVAG" in messages(result, "notice")


def test_bare_mp3_in_a_blob_is_carved_whole(install):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 20000)
    assert install.carved({"blob": noise(101) + mp3 + bytes(50)}) == [mp3]
    assert install.carved(deep=True) == [mp3]


@pytest.mark.parametrize("kind", ["ogg", "flac", "mp3"])
def test_library_codecs_decode_alike_in_chunks(install, kind):
    [sound] = install.sounds(specimens()[kind])
    pieces = [frame for chunk in sound.chunks(777) for frame in chunk.tolist()]
    assert pieces == sound.decode().tolist() and len(pieces) == sound.frames == 6000


def test_pcm_of_40_bits_is_listed_and_copied(install):
    data = sounds.wav(noise(400), sounds.wave_format(bits=40))
    result = install.extract({"a.wav": data})
    assert (result.ok, result.sounds[0].codec) == (True, "pcm_s40le")
    assert (install.out / "a.wav").read_bytes() == data


def test_pcm_of_64_bits_is_decoded(install):
    [sound] = install.sounds({"a.wav": sounds.wav(noise(400), sounds.wave_format(bits=64))})
    top_bytes = b"".join(noise(400)[at + 6 : at + 8] for at in range(0, 400, 8))
    assert (sound.codec, sound.decode().tobytes()) == ("pcm_s64le", top_bytes)


@pytest.mark.parametrize("at", [0, 1, (1 << 17) - 9, (1 << 22) - 100])
def test_deep_finds_headerless_psx_anywhere_and_no_table(install, at):
    table = b"".join(struct.pack("<QQ", 0x90_0000 + n * 8, n * 0x1234567) for n in range(999))
    [sound] = install.sounds({"blob": b"\xff" * at + psx_frames(99) + table}, deep=True)
    assert (sound.offset, sound.frames) == (at, 99 * 28)
