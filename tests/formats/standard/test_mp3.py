import struct
from functools import cache

import pytest

from tests.builders import sounds
from tests.builders.payloads import noise
from tests.support import messages

ID3 = b"ID3\3\0\0\0\0\0\x14" + bytes(20)
ID3_V1 = b"TAG".ljust(128, b" ")
APE = b"APETAGEX" + struct.pack("<4I8x", 2000, 32, 0, 0)
FRAME = 96  # bytes, at 32 kbit/s and 24,000 Hz
JUNK = noise(700).replace(b"\xff", b"")


@cache
def bare(frames=24000):
    """At a steady bit rate, without the Info frame that FFmpeg puts first."""
    data = sounds.by_pyav("mp3", "libmp3lame", frames)
    return data[data.index(b"\xff\xf3\x44", data.index(b"Info")) :]


def length(data):
    return len(data) // FRAME * 576 - 529


ARRANGEMENTS = {
    "zeros first": lambda a, b: bytes(5000) + a + b,
    "junk after a tag": lambda a, b: ID3 + JUNK + a + b,
    "two tags": lambda a, b: ID3 + ID3 + a + b,
    "one stray byte": lambda a, b: a + b"\0" + b,
    "junk between": lambda a, b: a + JUNK + b,
    "zeros between": lambda a, b: a + bytes(70000) + b,
    "trailing tags": lambda a, b: a + b + APE + ID3_V1,
    "trailing junk": lambda a, b: a + b + JUNK,
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_no_frame_is_lost(install, arrangement):
    data = ARRANGEMENTS[arrangement](bare()[: 20 * FRAME], bare()[20 * FRAME :])
    odd, plain = install.sounds({"a.mp3": data, "b.mp3": bare()})
    assert odd.frames == length(bare())
    assert odd.decode().tolist() == plain.decode().tolist()
    assert install.carved()[0] == data
    was_skipped = not arrangement.startswith(("two", "trailing"))
    assert any("stray byte" in warning for warning in odd.warnings) == was_skipped


@pytest.mark.parametrize("gap", [b"", b"\0" * 7, ID3_V1], ids=["adjoining", "padded", "tagged"])
def test_deep_finds_bare_clips_one_by_one(install, gap):
    clips = [bare(frames) for frames in (9000, 24000, 5000)]
    found = install.sounds({"blob": noise(99) + gap.join(clips) + bytes(99)}, deep=True)
    assert [sound.frames for sound in found] == [length(clip) for clip in clips]
    assert {sound.extent for sound in found} == {"estimated"}


def test_a_new_stream_in_a_file_is_a_sound_of_its_own(install):
    other = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 9000, 44100)
    first, second = install.sounds({"a.mp3": bare() + other})
    assert (first.name, first.frames) == ("a", length(bare()))
    assert (second.sample_rate, second.frames, second.extent) == (44100, 9000, "exact")


def test_fewer_frames_than_the_header_counts_is_an_error(install):
    result = install.scan({"a.mp3": sounds.by_pyav("mp3", "libmp3lame", 24000)[: -9 * FRAME]})
    assert result.sounds[0].extent == "truncated"
    assert "cut short" in messages(result)


@pytest.mark.parametrize("at", [70, 999, 2400])
def test_damage_anywhere_in_a_long_stream_is_told_by_the_scan(install, at):
    whole = bare() + bare()[5 * FRAME :] * 70
    data = whole[: at * FRAME] + b"\0\0" + whole[at * FRAME + 2 :]
    [sound] = install.sounds({"a.mp3": data})
    assert sound.frames == length(whole) - 576
    assert sound.warnings == ("96 stray bytes among the frames are skipped.",)


@pytest.mark.parametrize("delay", [576, 623, 900, 4000])
def test_a_delay_that_leaves_nothing_is_ignored(install, delay):
    trim = (delay << 12).to_bytes(3, "big")
    xing = b"Info\0\0\0\1\0\0\0\2" + b"LAME3.100".ljust(21, b"\0") + trim
    summary = (bare()[:4] + bytes(9 if bare()[3] >> 6 == 3 else 17) + xing).ljust(FRAME, b"\0")
    [sound] = install.sounds({"a.mp3": summary + bare()[: 2 * FRAME]})
    assert sound.frames == len(sound.decode()) == 1152 - 529 - (delay if delay < 623 else 0)


def test_frames_that_only_gaps_would_join_are_no_sound(install):
    threes = (bare()[at : at + 3 * FRAME] for at in range(0, 30 * FRAME, 3 * FRAME))
    assert install.sounds({"blob": b"x" + JUNK.join(threes) + JUNK}, deep=True) == ()
