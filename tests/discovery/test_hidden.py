"""Compressed streams, bare MP3 frames and headerless PCM inside unknown data."""

import gzip
import lzma
import struct
import zlib

import cramjam
import pytest

import carver
from carver.discovery import compressed_streams, pcm_screen
from carver.discovery.marks import Marks
from carver.parsing.context import Options
from carver.scanner.bare_frames import BareFrames
from carver.scanner.matcher import Matcher
from carver.scanner.search import Search
from carver.signatures.loading import load_registry
from carver.sources.view import Memory
from tests.builders import archives, sounds
from tests.builders.payloads import noise, speech
from tests.support import messages, wav_bytes

WAV = sounds.wav(speech(3000, 1, "pcm_s16le"))
PACKERS = {
    "zlib": zlib.compress,
    "stored deflate": lambda data: zlib.compress(data, 0),
    "gzip": gzip.compress,
    "zstd": archives.zstd,
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
    "lz4": lambda data: bytes(cramjam.lz4.compress(data)),
}


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("between", [0, 700, 300_000])
def test_each_stream_with_a_sound_is_found_once(install, packer, between):
    stream, text = PACKERS[packer](WAV), PACKERS[packer](b"no sound " * 500)
    result = install.extract(
        {"blob": noise(between).join([b"head", stream, stream, text, stream, b""])}
    )
    assert result.problems == ()
    assert [(install.out / output).read_bytes() for output in result.outputs] == [WAV] * 3


def test_a_large_file_is_searched_only_if_a_sample_has_streams(install, monkeypatch, in_process):
    monkeypatch.setattr(compressed_streams, "LARGE", 1 << 20)
    lone = noise(3_100_000) + zlib.compress(WAV) + noise(3_000_000, 1)
    assert install.sounds({"blob": lone}) == ()
    assert len(install.sounds(deep=True)) == 1
    assert len(install.sounds({"blob": zlib.compress(b"text " * 999) + lone})) == 1


def test_a_file_of_false_marks_stays_within_its_budget(install, monkeypatch, in_process):
    looks, start = [], compressed_streams.streams.zlib_start
    monkeypatch.setattr(
        "carver.sources.streams.zlib_start", lambda *a: looks.append(1) or start(*a)
    )
    assert install.sounds({"blob": b"\0" + b"\x78\x9c\1" * 300_000}) == ()
    assert 1000 < len(looks) < 10_000


def test_a_stream_cannot_pass_the_limit_on_expansion(install):
    bomb = lzma.compress(sounds.wav(bytes(40 << 20)), lzma.FORMAT_ALONE, preset=1)
    result = install.scan({"blob": b"head" + bomb})
    assert result.sounds == () and "past the limit" in messages(result)


def test_bare_mp3_frames_need_no_option(install):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 48_000)
    [sound] = install.sounds({"blob": b"\0" + noise(30_000) + mp3 + noise(30_000, 1)})
    assert (sound.format, sound.offset, sound.frames) == ("mp3", 30_001, 48_000)


@pytest.mark.parametrize("codec", ["pcm_u8", "pcm_s8", "pcm_s16le", "pcm_s16be"])
@pytest.mark.parametrize("channels", [1, 2])
def test_raw_pcm_is_hinted_at_and_found_by_deep(install, codec, channels):
    body = speech(60_000, 2, codec, channels)
    plain = install.scan({"bank": noise(20_480) + body + noise(20_000, 1)})
    assert plain.ok and not plain.sounds and "--deep" in messages(plain, "notice")
    [sound] = install.sounds(deep=True)
    assert (sound.codec, sound.channels, sound.sample_rate) == (codec, channels, 22050)
    assert abs(sound.offset - 20_480) <= 4096 and abs(sound.size - len(body)) <= 8192
    assert sound.extent == "estimated" and "--raw-rate" in " ".join(sound.warnings)


def test_a_folder_of_like_files_gives_whole_clips_and_one_notice(install):
    clips = {
        f"voice/{n}.snd": speech(size, n, "pcm_s16le")
        for n, size in enumerate((9000, 8000, 7000, 500))
    }
    assert len(install.scan({**clips, "voice/table.snd": noise(9000)}).problems) == 1
    result = install.extract(deep=True, raw_rate=11025)
    assert [wav_bytes(install.out / output) for output in result.outputs] == list(clips.values())
    assert [(s.name, s.sample_rate, len(s.warnings)) for s in result.sounds] == [
        (n, 11025, 1) for n in "0123"
    ]


def test_a_table_gives_the_clips_and_their_names(install):
    words = ("SHOTGUN", "RIFLE", "BAZOOKA", "THROW", "DIRT", "BUMP", "ALIVE", "BEGIN", "SELECT")
    clips = {word: speech(3000 + 700 * n, n, "pcm_s8") for n, word in enumerate(words)}
    table, offset = struct.pack("<H", len(clips)), 2 + 16 * len(clips)
    for word, clip in clips.items():
        table, offset = (
            table + struct.pack("<8sII", word.encode(), offset, len(clip)),
            offset + len(clip),
        )
    found = install.sounds({"bank": table + b"".join(clips.values())}, deep=True)
    assert [(sound.name, sound.size) for sound in found] == [(k, len(v)) for k, v in clips.items()]


def test_pictures_and_text_are_no_raw_sound(install):
    gradient = b"".join(bytes([x // 2, y, 128, 255]) for y in range(128) for x in range(256))
    text = " ".join(f"Строка номер {n * n} в переводе игры" for n in range(3000)).encode("cp1251")
    assert install.sounds({"a": b"\0" + gradient, "b": b"\0" + text}, deep=True) == ()


def test_an_impossible_raw_rate_is_refused(install):
    with pytest.raises(carver.UsageError, match="raw rate"):
        install.scan(raw_rate=5)


@pytest.mark.parametrize("size", range(4))
def test_the_quick_look_for_pcm_takes_a_tiny_gap(size):
    data = Memory(noise(9000)).view()
    assert pcm_screen.promising_samples(data, [(0, size), (100, 9000)]) == []


def test_of_very_many_like_folders_some_are_sampled_and_all_that_suggest_sound(install):
    clip = speech(9000, 1, "pcm_s16le")
    files = {f"{kind}{n}/a.xyz": clip for kind in ("level", "voice") for n in range(60)}
    results = [install.scan(files, jobs=jobs) for jobs in (1, 2)]
    assert results[0].problems == results[1].problems
    hinted = [problem.source for problem in results[0].problems]
    assert sum("voice" in each for each in hinted) == 60
    assert 5 < sum("level" in each for each in hinted) < 25


@pytest.mark.parametrize("offset", range(40_000, 900_000, 170_001))
def test_one_short_bare_clip_is_found_wherever_it_lies(install, offset):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 24_000)
    [sound] = install.sounds(
        {"blob": b"\0" + noise(offset - 1) + mp3 + noise(1_000_000 - offset, 1)}
    )
    assert (sound.offset, sound.frames) == (offset, 24_000)


def test_a_bare_clip_is_found_after_more_false_frames_than_are_looked_at(install):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 240_000)
    [sound] = install.sounds(
        {"blob": noise(4000) + b"\xff\xfb\x90\1\2" * 400 + noise(400_000, 1) + mp3}
    )
    assert (sound.offset, sound.frames) == (406_000, 240_000)


def test_noted_marks_are_those_that_a_search_finds(in_process):
    """With hyperscan and without, and also where they overlap or cross the edge of a window."""
    registry = load_registry()
    kinds = (*compressed_streams.STREAM_MARKS, *BareFrames(registry, Options()).kinds)
    raw = bytearray(noise(600_000))
    for at in (0, 99_999, (1 << 18) - 1, 599_990):
        raw[at : at + 8] = b"\x78\x9c\xff\xfb\xe2\x78\x01\xff"
    data = Memory(bytes(raw)).view()
    noted, fast, slow = (Marks(data, kinds, is_fast) for is_fast in (True, True, False))
    list(
        Search(Matcher(registry, ("anywhere",)), data, 0, data.size, data.size, noted).matches(1, 0)
    )
    for first, last in ((0, data.size), (100_000, 599_993), (50, 100_000)):
        found = [
            [
                (piece.origin + at, number)
                for piece in marks.pieces(first, last, range(len(kinds)))
                for at, number in piece.places
            ]
            for marks in (noted, fast, slow)
        ]
        assert found[0] == found[1] == found[2] != []
