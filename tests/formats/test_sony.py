import struct

import numpy as np
import pytest

import carver
from tests import reference
from tests.builders import archives, classics
from tests.builders.classics import xa_groups, xa_sector
from tests.builders.payloads import psx_frames
from tests.support import channels_of, ffmpeg_samples, messages, needs

PICTURE = bytes([1, 0, 0x48, 0]) * 2 + b"\x60\1\1\x80" + bytes(2324)
MOVIE = [PICTURE, xa_sector(0, 0), xa_sector(1, 1), PICTURE, xa_sector(0, 2, 0xE4)]


@needs("ffmpeg")
@pytest.mark.parametrize("coding", [0, 1, 5])
def test_xa_equals_ffmpeg(install, coding):
    data = b"".join(xa_sector(0, seed, coding=coding, raw=True) for seed in range(9))
    [sound] = install.sounds({"a.xa": data})
    assert sound.sample_rate == (18900 if coding & 4 else 37800)
    assert np.array_equal(sound.decode().ravel(), ffmpeg_samples(sound.source))


def test_xa_of_eight_bits(install):
    [sound] = install.sounds({"a.xa": xa_sector(coding=16)})
    assert channels_of(sound) == [reference.xa8(xa_groups(0))]


def test_each_stream_of_a_movie_is_a_sound_and_an_end_mark_begins_another(install):
    found = install.sounds({"a.str": b"".join([*MOVIE, xa_sector(0, 3)])})
    assert [(sound.name, sound.frames) for sound in found] == [
        ("a_1_00_1", 4032),
        ("a_1_01_1", 2016),
        ("a_1_00_2", 2016),
    ]


def test_a_movie_on_a_raw_disc_is_read_as_whole_sectors(install):
    marker = b"MOVIE".ljust(2048 * len(MOVIE), b"!")
    image = archives.iso({"A.STR": marker})
    disc, first = bytearray(archives.raw_cd(image, 2)), image.index(marker) // 2048
    for number, sector in enumerate(MOVIE, first):
        disc[2352 * number + 16 : 2352 * (number + 1)] = sector
    found = install.sounds({"A.STR": b"".join(MOVIE), "disc.bin": disc})
    loose, on_disc = ([(s.name, channels_of(s)) for s in part] for part in (found[:2], found[2:]))
    assert loose == on_disc


def test_a_copy_of_2048_bytes_a_sector_gets_a_notice(install):
    assert "BIN/CUE" in messages(install.scan({"a.xa": xa_groups(0)[:2048] * 4}), "notice")


@pytest.mark.parametrize("given", ["a.vab", "b.VH", "b.VB"])
def test_vab_joined_or_split(install, given):
    header, body = classics.vab(waves := [psx_frames(4), psx_frames(6)])
    path = install.add({"a.vab": header + body, "b.VH": header, "b.VB": body}) / given
    found = carver.scan(path).sounds
    assert [channels_of(sound) for sound in found] == [reference.psx(wave) for wave in waves]
    assert all(sound.warnings for sound in found)  # the rate is a guess


def test_interleaved_vag(install):
    left, right = psx_frames(300, 1), psx_frames(300, 2)
    data = classics.vagi(left, right, 2048)
    [sound] = install.sounds({"blob": struct.pack("<I", 7) + data + b"tail"})
    assert channels_of(sound) == reference.psx(left) + reference.psx(right)
