"""The scanner's five rules."""

import io
import pickle
import tracemalloc

import pytest

import carver
from carver.formats import valve
from carver.formats.cryo import apc as apc_format
from carver.scanner import matcher, rounds, search
from carver.signatures import loading
from carver.signatures.entries import read_signatures
from carver.signatures.registry import Registry
from carver.workers import pool
from tests.builders import archives, engines, others, sounds
from tests.builders.payloads import ima_blocks, noise, psx_frames
from tests.builders.specimens import specimens
from tests.support import EXAMPLE, PROJECT, messages, outputs_in

APC = sounds.apc(noise(200))
WSS = sounds.wss(noise(400), coding=8)


def places(found):
    return [(sound.format, sound.offset, sound.size, sound.extent) for sound in found]


@pytest.mark.parametrize("before_edge", [0, 1, 7, 8, 20, 32, 33])
def test_a_hit_across_a_window_edge_is_found_once(install, before_edge):
    at = search.WINDOW - before_edge
    found = install.sounds({"blob": b"\1" * at + APC + b"\1" * 5000})
    assert places(found) == [("apc", at, 232, "exact")]


@pytest.mark.parametrize("padding", [0, 3 << 20])
def test_a_magic_that_ends_in_a_word_is_found_in_a_window_of_any_size(install, padding):
    iss, pcm = sounds.iss(ima_blocks(640, 1, 64)), sounds.iss_pcm(noise(100))
    near_misses = iss.replace(b"ADPCM", b"ADPCX") + pcm.replace(b"Sound", b"Sounx")
    before = b"\1" * padding + b"Sound advice. IMA_ADPCM_Sound is a word. " + near_misses
    found = install.sounds({"blob": before + iss + pcm})
    assert [(s.offset, s.size) for s in found] == [
        (len(before), len(iss)),
        (len(before + iss), len(pcm)),
    ]


def test_a_directory_gives_names_and_its_other_members_are_searched(install):
    members = {"voice.apc": APC, "level.map": noise(100) + APC + b"\1"}
    found = install.sounds({"a.bf": archives.bf(members)})
    assert [(s.member, s.name) for s in found] == [
        ("SOUND/voice.apc", "voice"),
        ("SOUND/level.map", None),
    ]


def test_a_directory_with_its_magic_that_does_not_parse_is_reported(install):
    result = install.scan({"a.big": b"BigFile 1.00" + b"\xff" * 20 + APC})
    assert places(result.sounds) == [("apc", 32, 232, "exact")]
    assert "damaged big data" in messages(result)


def test_a_directory_with_no_magic_falls_back_silently(install):
    assert len(install.sounds({"a.xarc": b"\xff" * 12 + APC})) == 1


def test_content_beats_the_extension(install):
    found = install.sounds({"a.wss": APC, "b.zik": sounds.wav(noise(100)), "c.txt": APC})
    assert [sound.format for sound in found] == ["apc", "wav", "apc"]


@pytest.mark.parametrize(("rate", "count"), [(999, 0), (1000, 1), (384000, 1), (384001, 0)])
def test_the_rate_must_be_plausible(install, rate, count):
    assert len(install.sounds({"blob": b"x" + sounds.apc(noise(50), rate=rate)})) == count


def test_false_headers_are_silent_and_hide_nothing(install):
    magics = b"CRYO_APC1.20WSS0RIFF....WAVEIMA_ADPCM_Sound 1OggS\0\2fLaCVAGpHNM6ID3FORM"
    found = install.sounds({"blob": b"x" + magics * 2000 + APC})
    assert places(found) == [("apc", 1 + len(magics) * 2000, 232, "exact")]


def test_a_hit_inside_an_exact_range_is_skipped(install):
    outer = sounds.wav(noise(10) + APC + noise(10))
    assert [sound.format for sound in install.sounds({"blob": b"x" + outer})] == ["wav"]


def test_an_estimated_range_ends_at_the_next_hit(install):
    assert places(install.sounds({"blob": b"x" + WSS + APC})) == [
        ("wss", 1, len(WSS), "estimated"),
        ("apc", 1 + len(WSS), 232, "exact"),
    ]


def test_a_huge_length_allocates_nothing_and_hides_nothing(install):
    install.add({"blob": b"x" + sounds.apc(noise(100), frames=0xFFFFFFF0) + APC})
    install.scan().sounds[0].decode()
    tracemalloc.start()
    result = install.scan()
    frames = len(result.sounds[0].decode())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert places(result.sounds) == [("apc", 1, 132, "truncated"), ("apc", 133, 232, "exact")]
    assert (frames, result.ok) == (200, False)
    assert peak < 1 << 20


def test_a_stream_cut_short_is_written_as_far_as_it_goes(install):
    result = install.extract({"a.iss": sounds.iss(ima_blocks(640))[:-320]})
    assert (result.sounds[0].extent, result.sounds[0].frames) == ("truncated", 605)
    assert len(outputs_in(install.out)["a.wav"]) == 44 + 1210
    assert "a is cut short" in messages(result)


def test_a_bug_in_a_parser_is_one_problem(install, monkeypatch):
    monkeypatch.setattr(apc_format, "read_header", lambda *_: 1 // 0)
    result = install.scan({"blob": b"x" + APC + WSS})
    assert [sound.format for sound in result.sounds] == ["wss"]
    assert "carver hit a bug (ZeroDivisionError" in messages(result)


def test_each_byte_is_searched_once(install, in_process, monkeypatch):
    searched, find = [], matcher.Matcher._find

    def counting(self, window, *rest):
        searched.append(len(window))
        return find(self, window, *rest)

    monkeypatch.setattr(matcher.Matcher, "_find", counting)
    archive = archives.big({f"{n}.map": noise(5000) + WSS + APC for n in range(20)})
    assert len(install.sounds({"a.big": archive})) == 40
    assert 20 * 5000 <= sum(searched) <= len(archive)


@pytest.mark.parametrize("deep", [False, True])
def test_random_bytes_hold_no_sound(install, deep):
    assert install.sounds({"blob": noise(16 << 20)}, deep=deep) == ()


def test_without_its_entry_a_format_is_not_found(install, monkeypatch):
    entries = read_signatures((PROJECT / "signatures.yaml").read_bytes(), "own")
    registry = Registry([entry for entry in entries if entry.id != "apc"])
    monkeypatch.setattr(loading, "_built_in", lambda: registry)
    assert [s.format for s in install.sounds({"a.apc": APC, "blob": b"x" + APC + WSS})] == ["wss"]


@pytest.mark.parametrize("may_fork", [True, False])
def test_the_result_does_not_depend_on_jobs(install, monkeypatch, may_fork):
    monkeypatch.setattr(rounds, "_TASK", 1 << 20)
    if not may_fork:  # as on Windows and macOS
        monkeypatch.setattr(pool, "can_fork", lambda: False)
    blob = io.BytesIO()
    for number in range(40):
        blob.seek(number * 300_007 + 1)
        blob.write(WSS if number % 3 else APC)
    members = {f"{n}.bin": bytes(4_000) + APC for n in range(2500)}
    install.add({**outputs_in(EXAMPLE), "blob": blob.getvalue(), "a.big": archives.big(members)})
    one, *others = (carver.scan(install.path, jobs=jobs) for jobs in (1, 2, 7))
    assert len(one.sounds) == 12 + 40 + 2500
    assert others == [one, one]
    assert others[0].sounds[-1].decode().tolist() == one.sounds[-1].decode().tolist()


@pytest.mark.parametrize("padding", [b"", b"\1" * (3 << 20), b"WSS0" * 9999], ids=len)
def test_the_same_hits_in_small_large_and_dense_windows(install, padding):
    found = install.sounds(
        {"blob": b"Sound off " + sounds.iss_pcm(noise(90)) + APC + WSS + padding}
    )
    assert [(s.format, s.offset) for s in found] == [("iss", 10), ("apc", 129), ("wss", 361)]


def test_deep_does_not_take_pixels_for_headerless_sound(install):
    files = {"a.bmp": others.bmp(psx_frames(999)), "b.bin": psx_frames(999)}
    assert [sound.source[-5:] for sound in install.sounds(files, deep=True)] == ["b.bin"]


@pytest.mark.parametrize(
    "picture", [others.png(), others.jpeg(), others.dds(), others.bmp(bytes(8))]
)
def test_sound_appended_to_a_picture_is_found(install, picture):
    [sound] = install.sounds({"a.png": picture + sounds.wav(noise(99))})
    assert sound.offset == len(picture)


def test_only_deep_searches_inside_a_picture(install):
    png = others.png(sounds.wav(noise(100)))
    assert install.sounds({"a.png": png, "b.zip": archives.zip_of({"b.png": png})}) == ()
    assert len(install.sounds(deep=True)) == 2


@pytest.mark.parametrize("deep", [False, True])
def test_the_search_without_hyperscan_finds_the_same(install, in_process, monkeypatch, deep):
    pytest.importorskip("hyperscan")
    firsts = (next(iter(files.values())) for files in specimens().values())
    install.add({"blob": noise(4000) + noise(9001).join(firsts)})
    fast = install.scan(deep=deep), carver.list_resources(install.path, deep=deep)
    monkeypatch.setattr("carver.signatures.patterns.hyperscan", lambda: None)
    assert (install.scan(deep=deep), carver.list_resources(install.path, deep=deep)) == fast
    assert len({sound.format for sound in fast[0].sounds}) > 25


def test_a_sound_survives_its_row_and_a_pickle(install):
    for id, files in specimens().items():
        install.add({f"{id}/{name}": data for name, data in files.items()})
    found = [sound for sound in install.scan().sounds if sound.channels]
    assert len(found) > 80
    for sound in found:
        copy = pickle.loads(pickle.dumps(sound))
        assert copy == sound and hash(copy) == hash(sound)
        assert (copy.decode() == sound.decode()).all()
        assert len(copy.decode()) == sound.frames or sound.extent == "estimated"


def test_an_index_is_parsed_once_whichever_file_comes_first(install, in_process, monkeypatch):
    calls, tree = [], valve._tree
    monkeypatch.setattr(valve, "_tree", lambda data: calls.append(1) or tree(data))
    monkeypatch.setattr(rounds, "_TASK", 1)  # each file is a task of its own
    assert len(install.sounds(engines.vpk({"a.apc": APC, "b.wss": WSS}, split=True))) == 2
    assert len(calls) == 1


@pytest.mark.parametrize("tail", [bytes(24), bytes(2000), b"saved by an editor"])
def test_a_lone_sound_keeps_its_name_with_a_little_after_it(install, tail):
    [sound] = install.sounds({"thunder": sounds.wav(noise(400)) + tail})
    assert (sound.name, sound.frames) == ("thunder", 200)
