"""Engines' files as real games bend them."""

import struct

import pytest

import carver
from tests.builders import classics, engines, godot, sounds, unity, unreal
from tests.builders.payloads import noise
from tests.support import messages

PCM = noise(400)
WAV = sounds.wav(PCM)
MEMBERS = {"sfx/a.wav": WAV, "b.wav": WAV}


def replaced(data, at, value):
    return data[:at] + value + data[at + len(value) :]


@pytest.mark.parametrize("engine", [0, 26])
def test_a_godot_pack_of_a_fork_or_a_packing_tool(install, engine):
    pack = replaced(godot.godot_pack(MEMBERS), 8, bytes([engine]))
    assert [sound.member for sound in install.sounds({"a.pck": pack})] == list(MEMBERS)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.pck", godot.godot_pack(MEMBERS)),
        ("a.rpa", engines.rpa(MEMBERS)),
        ("a.pak", classics.pak(MEMBERS)),
        ("a.ba2", engines.ba2(MEMBERS)),
        ("a_dir.vpk", *engines.vpk(MEMBERS).values()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_with_another_magic_goes_by_its_extension(install, name, data):
    assert sorted(sound.name for sound in install.sounds({name: replaced(data, 0, b"ZZ")})) == [
        "a",
        "b",
    ]


def test_a_named_file_with_the_magic_that_does_not_parse_is_reported(install):
    files = {
        "a.xwb": b"WBND" + noise(300),
        "b.pck": b"GDPC" + noise(300),
        "c.bsa": b"BSA\0" + noise(300),
    }
    assert len({problem.source for problem in install.scan(files).problems}) == 3


def test_a_godot_property_of_another_type_is_no_damage(install):
    values = {"data": PCM, "format": 1, "zz": 0.5}
    resource = godot.godot_resource(("AudioStreamWAV", values))
    colour = resource[:-8] + struct.pack("<I4f", 20, 1, 1, 1, 1)
    [sound] = install.sounds({"a.sample": colour})
    assert sound.decode().tobytes() == PCM


def test_a_preload_switch_of_gamemaker_is_no_group(install):
    data = engines.gamemaker([("old", 1, 0), ("new", 0, 1)], [WAV, WAV])
    older = data.replace(struct.pack("<I", 0x65), struct.pack("<I", 1), 1)
    assert [sound.name for sound in install.sounds({"data.win": older})] == ["old", "new"]


def test_asar_members_that_lie_unpacked_and_are_missing_get_a_notice(install):
    result = install.scan({"a.asar": engines.asar(MEMBERS, unpacked=["theme.ogg"])})
    assert result.ok and len(result.sounds) == 2 and "theme.ogg" in messages(result, "notice")


def test_a_unity_bundle_of_format_9_has_gaps_between_its_blocks(install):
    table = bytes(16) + struct.pack(">I", 2)
    table += struct.pack(">IIHQ", 100, 100, 0, 0) + struct.pack(
        ">IIHQ", len(WAV) - 100, len(WAV) - 100, 0, 128
    )
    table += struct.pack(">IQQI", 1, 0, len(WAV), 0) + b"a.wav\0"
    start, body = (
        b"UnityFS\0\0\0\0\x095.x.x\x006000.7.0f1\0",
        WAV[:100].ljust(128, b"\0") + WAV[100:],
    )
    gap = bytes(-(len(start) + 20) % 16)
    sizes = struct.pack(">QIII", len(start + gap + table + body) + 20, len(table), len(table), 0x40)
    [sound] = install.sounds({"a.bundle": start + sizes + gap + table + body})
    assert (sound.member, sound.decode().tobytes()) == ("a.wav", PCM)


def test_a_claimed_resource_is_listed_as_audio(install):
    clip = sounds.by_pyav("ipod", "aac")
    assets = unity.unity_assets([unity.unity_clip("theme", "a.resource", 0, len(clip), format=7)])
    install.add({"a.data": unity.unity_web({"a.assets": assets, "a.resource": clip})})
    kinds = {each.member: each.kind for each in carver.list_resources(install.path).resources}
    assert kinds["a.resource"] == "audio"


def test_bink_audio_is_joined_from_its_chunks(install):
    data = unreal.bink_audio()
    assert install.carved(unreal.unreal_sound(data, cuts=(60, 180))) == [data]


def test_unreal_paks_of_version_12_open_and_later_ones_get_a_notice(install):
    assert len(install.sounds({"a.pak": unreal.unreal_pak(MEMBERS, 12)})) == 2
    result = install.scan({"a.pak": unreal.unreal_pak(MEMBERS, 14) + bytes(4)})
    assert result.ok and "does not know" in messages(result, "notice")


@pytest.mark.parametrize(
    "header",
    [
        sounds.wav(b"") + b"\x14src/wav/osfx_00.wav\0" * 9,
        WAV[:44] + struct.pack("<II", 44, 44) + noise(400),  # as Unreal's IoStore has it
        b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\4\0\xff\x2f\0",
    ],
    ids=["empty WAV", "streamed WAV", "empty MIDI"],
)
def test_a_header_without_its_audio_in_a_blob_gives_no_sound(install, header):
    assert install.sounds({"blob": b"\1" + noise(99) + header + noise(99, 1)}) == ()
