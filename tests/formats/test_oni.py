import struct

import pytest

import carver
from tests import reference
from tests.builders import oni, sounds
from tests.builders.payloads import ima4_packets, ms_blocks, noise, psx_frames
from tests.support import channels_of, messages

MS, IMA4 = ms_blocks(600), ima4_packets(20)
RETAIL = oni.retail(sounds.ms_format())


@pytest.mark.parametrize("padded", [True, False])
def test_retail_level(install, padded):
    files = oni.level([("SNDDhurt.aif", MS, RETAIL), (None, MS, RETAIL)], padded=padded)
    files["LEVEL3_FINAL.RAW"] = files.pop("level3_Final.raw")
    result = install.extract(files)
    assert result.outputs == ("level3_Final/SNDDhurt.aif.wav", "level3_Final/SNDD00001.wav")
    sound = result.sounds[0]
    assert (sound.source, sound.offset) == (str(install.path / "LEVEL3_FINAL.RAW"), 32)
    assert sound.frames == 1012 + 2 + 81 * 2
    assert sound.tags == {"platform": "pc", "level": 3, "instance": 0, "ticks": 10}


def test_a_single_file_under_any_name_with_a_placeholder(install):
    instances = [("SNDDelsewhere", None), ("SNDDhere", RETAIL(len(MS), 32))]
    [sound] = install.sounds({"3": oni.instance_file(instances, raw=bytes(32) + MS)})
    assert (sound.name, sound.size) == ("SNDDhere", 600)


def test_naming_only_the_raw_file_uses_its_index(install):
    install.add(oni.level([("SNDDa", MS, RETAIL)]))
    assert [s.name for s in carver.scan(install.path / "level3_Final.raw").sounds] == ["SNDDa"]


def test_a_claimed_range_is_not_listed_twice(install):
    pcm = oni.retail(sounds.wave_format())
    assert len(install.sounds(oni.level([("SNDDa", sounds.apc(noise(90)), pcm)]))) == 1


def test_a_missing_raw_file_is_named_and_the_sounds_are_listed(install):
    level = oni.level([("SNDDa", MS, RETAIL)])["level3_Final.dat"]
    result = install.extract({"level3_Final.dat": level})
    assert "level3_Final.raw, which is missing" in messages(result)
    assert ([(s.name, s.frames) for s in result.sounds], result.outputs) == (
        [("SNDDa", 1176)],
        (None,),
    )
    with pytest.raises(carver.ReadError):
        result.sounds[0].decode()


@pytest.mark.parametrize(
    ("payload", "record", "codec", "rate", "warning"),
    [
        (MS, oni.retail(sounds.ms_format(1, 44100)), "adpcm_ms", 44100, "half speed"),
        (MS, oni.retail(sounds.ms_format(1, 0)), "adpcm_ms", 22050, "assumed"),
        (IMA4, RETAIL, "adpcm_ima_qt", 22050, "the data is IMA4"),
        (noise(400), oni.retail(b"", flags=0), "pcm_s16le", 22050, "mono is a guess"),
        (noise(14700), oni.retail(b"", flags=0), "pcm_s16le", 22050, "stereo is a guess"),
        (MS, lambda *place: bytes(8) + RETAIL(*place)[4:], "adpcm_ms", 22050, "4 bytes late"),
    ],
    ids=["44kHz", "no rate", "IMA4 inside", "bare mono", "bare stereo", "shifted"],
)
def test_guesses_and_quirks_get_a_warning(install, payload, record, codec, rate, warning):
    [sound] = install.sounds(oni.level([("SNDDa", payload, record)], padded=False))
    assert (sound.codec, sound.sample_rate) == (codec, rate)
    assert warning in sound.warnings[0]


def test_a_sound_group_gives_the_channel_count(install):
    group = ("OSBDa.grp", oni.sound_group("a.aif", 2), lambda *place: struct.pack("<II", *place))
    install.add(oni.level([group], stem="level0_Final"))
    [sound] = install.sounds(oni.level([("SNDDa.aif", noise(400), oni.retail(b"", flags=0))]))
    assert (sound.channels, sound.warnings) == (2, ())


@pytest.mark.parametrize(
    ("payload", "forced", "platform", "codec"),
    [
        (IMA4, "auto", "mac", "adpcm_ima_qt"),
        (MS, "auto", "demo", "adpcm_ms"),
        (MS, "mac", "mac", "adpcm_ima_qt"),
    ],
    ids=["mac", "demo", "forced"],
)
def test_the_level_votes_on_its_platform(install, payload, forced, platform, codec):
    fits_both = b"\0\x20\1" + bytes(31)
    level = [("SNDDa", payload, oni.short()), ("SNDDb", fits_both, oni.short())]
    found = install.sounds(oni.level(level, oni.MAC), oni_platform=forced)
    assert [(s.tags["platform"], s.codec) for s in found] == [(platform, codec)] * 2


def test_a_bad_record_costs_only_its_sound(install):
    lost = ("SNDDlost", MS, lambda size, _: RETAIL(size, 10**9))
    long = ("SNDDlong", MS, lambda _, offset: RETAIL(10**9, offset))
    result = install.scan(oni.level([lost, ("SNDDgood", MS, RETAIL), long]))
    assert [(s.name, s.extent) for s in result.sounds] == [
        ("SNDDgood", "exact"),
        ("SNDDlong", "truncated"),
    ]
    assert "SNDDlost is left out" in messages(result)


def test_an_impossible_count_is_refused(install):
    level = bytearray(oni.level([("SNDDa", MS, RETAIL)])["level3_Final.dat"])
    level[0x14:0x18] = b"\xff" * 4
    assert "4,294,967,295 entries" in messages(install.scan({"a.dat": level}))


def test_deep_finds_records_in_a_level_without_its_header(install):
    files = oni.level([("SNDDa", MS, RETAIL)])
    [whole] = install.sounds(files)
    install.add({"level3_Final.dat": bytes(84) + files["level3_Final.dat"][84:]})
    assert install.sounds() == ()
    [found] = install.sounds(deep=True)
    assert channels_of(found) == channels_of(whole) and found.warnings


PSX = [psx_frames(200 + number, number) for number in range(8)]


def test_ps2_takes_names_from_level_files_anywhere(install):
    install.add(oni.ps2_sounds(PSX, resident=[6]))
    assert [sound.name for sound in install.sounds()] == [f"SNDD0000{n}" for n in range(8)]
    named = {number: (f"SNDDs{number}", payload) for number, payload in enumerate(PSX)}
    shared = {number: named.pop(number) for number in range(5)}
    found = install.sounds({"1/3": oni.ps2_level(shared, 0), "1/4": oni.ps2_level(named, 1)})
    assert [(s.name, s.sample_rate) for s in found] == [(f"SNDDs{n}", 16000) for n in range(8)]
    assert [channels_of(sound) for sound in found] == list(map(reference.psx, PSX))
    assert found[6].source.endswith("SOUND.RAW")


def test_ps2_ticks_can_show_another_rate(install):
    install.add({"1/4": oni.ps2_level({0: ("SNDDa", PSX[0])}, 1, rate=22050)})
    [sound] = install.sounds(oni.ps2_sounds(PSX[:1]))
    assert sound.sample_rate == 22050 and "guess" in sound.warnings[0]


def test_deep_finds_ps2_sounds_without_their_index(install):
    install.add({"SOUND.SEP": oni.ps2_sounds(PSX, folder=".")["./SOUND.SEP"]})
    assert install.sounds() == ()
    found = install.sounds(deep=True)
    assert [channels_of(sound) for sound in found] == list(map(reference.psx, PSX))
    assert all("16,000 Hz is a guess" in sound.warnings[0] for sound in found)
