"""The bytes that OniGalore's SNDD page shows (wiki.oni2.net/OBD:SNDD), and the values they hold."""

import pytest

from tests.builders import oni
from tests.builders.payloads import ima4_packets, ms_blocks

PAIRS = "0700 0001 0000 0002 00FF 0000 0000 C000 4000 F000 0000 CC01 30FF 8801 18FF"
MONO = f"0200 0100 22560000 932B0000 0002 0400 2000 F403 {PAIRS}"
STEREO = f"0200 0200 22560000 27570000 0004 0400 2000 F403 {PAIRS}"
MONO_44 = f"0200 0100 44AC0000 A3560000 0004 0400 2000 F407 {PAIRS}"
PS2_RECORDS = [
    "015B0E00 01000000 00000000 9E01 0000 20F70000 40307613",
    "015C0E00 01000000 00000000 9E01 0100 A0F60000 C0377713",
    "015D0E00 01000000 00000000 8F02 0200 40860100 C02E7813",
    "015E0E00 01000000 00000000 9102 0300 40870100 40B57913",
    "015F0E00 01000000 00000000 3C01 0400 60BC0000 000A7513",
]
PS2_INDEX = """0000 20F70000 00000000  0100 A0F60000 20F70000  0200 40860100 C0ED0100
               0300 40870100 00740300  0400 60BC0000 40FB0400"""
LEVEL_1_INDEX = "AB00 F0F20000 02068700  AC00 102D0000 00000000  B000 20240000 F2F88700"


def level_of(records, checksum):
    """A level with exactly these bytes, preambles included."""
    records = list(map(bytes.fromhex, records))
    instances = [(f"SNDD{number}", record[8:]) for number, record in enumerate(records)]
    data = oni.instance_file(instances, checksum, level=99)
    for record in records:
        at = data.index(b"\1\0\0\xc6" + record[8:]) - 4
        data = data[:at] + record + data[at + len(record) :]
    return data


def sound_of(install, record, checksum, offset, payload):
    files = {"a.dat": level_of([record], checksum), "a.raw": bytes(offset) + payload}
    [sound] = install.sounds(files)
    assert (sound.offset, sound.size, sound.tags["level"]) == (offset, len(payload), 3)
    return sound


def test_mac_record(install):
    record = "01D60800 01000006 01000000 3700 0000 5E2A0000 00B10100"
    sound = sound_of(install, record, oni.MAC, 0x1B100, ima4_packets(319))
    assert (sound.size, sound.frames, sound.channels, sound.tags["ticks"]) == (10846, 20416, 1, 55)


@pytest.mark.parametrize(
    ("form", "channels", "rate", "block", "frames"),
    [
        (MONO, 1, 22050, 512, 20400),
        (STEREO, 2, 22050, 1024, 10194),
        (MONO_44, 1, 44100, 1024, 20520),
    ],
    ids=["mono", "stereo", "44kHz"],
)
def test_retail_records(install, form, channels, rate, block, frames):
    record = f"01D70800 01000006 08000000 {form} 3700 56280000 20105900"
    sound = sound_of(install, record, oni.PC, 0x591020, ms_blocks(10326, channels, block))
    assert (sound.codec, sound.channels, sound.sample_rate) == ("adpcm_ms", channels, rate)
    assert (sound.frames, sound.tags["ticks"]) == (frames, 55)


def test_ima4_record_is_sized_by_its_packets(install):
    record = f"01D70800 01000006 04000000 0000 0100 {'00' * 8} 5201 {'00' * 42} 20105900"
    sound = sound_of(install, record, oni.PC, 0x591020, ima4_packets(0x152))
    assert (sound.codec, sound.frames) == ("adpcm_ima_qt", 338 * 64)


def test_the_pcm_illustration_has_no_size(install):
    record = f"01D70800 01000006 {'00' * 60} 20105900"
    result = install.scan({"a.dat": level_of([record], oni.PC), "a.raw": bytes(99)})
    assert result.sounds == () and "points at no audio" in result.problems[0].message


def test_ps2_level_0(install):
    found = install.sounds(
        {
            "level0_Final.dat": level_of(PS2_RECORDS, oni.PS2),
            "LEVEL0/SOUND.DAT": bytes.fromhex(PS2_INDEX + "FEFF"),
            "LEVEL0/SOUND.SEP": bytes(0x5B7A0) + oni.MARK,
        }
    )
    assert [s.size for s in found] == [63264, 63136, 99904, 100160, 48224]
    assert [s.frames for s in found] == [110656, 110432, 174776, 175224, 84336]
    ticks = [414, 414, 655, 657, 316]
    assert [s.tags["ticks"] for s in found] == [int(s.duration * 60) for s in found] == ticks


def test_ps2_level_1(install):
    found = install.sounds(
        {
            "LEVEL1/SOUND.DAT": bytes.fromhex(LEVEL_1_INDEX + "FEFF"),
            "LEVEL1/SOUND.RAW": bytes.fromhex("AC00 102D0000") + bytes(0x2D10),
            "LEVEL1/SOUND.SEP": bytes(0x881D12),
        }
    )
    assert [(s.tags["index"], s.source[-3:], s.offset, s.size) for s in found] == [
        (0xAB, "SEP", 0x870602, 0xF2F0),
        (0xAC, "RAW", 6, 0x2D10),
        (0xB0, "SEP", 0x87F8F2, 0x2420),
    ]
