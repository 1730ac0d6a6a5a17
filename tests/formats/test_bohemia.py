import pytest

from tests import reference
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import channels_of, messages

SHOT = sounds.wss(noise(40) * 9, coding=8)


@pytest.mark.parametrize(
    ("bits", "samples"),
    [(8, [-32512, -32256, -32000, 32512, 32512, 32512]), (16, [513, -253, -1]), (24, [770, -1])],
)
def test_pcm(install, bits, samples):
    [sound] = install.sounds({"a.wss": sounds.wss(b"\1\2\3\xff\xff\xff", bits=bits)})
    assert channels_of(sound) == [samples]


@pytest.mark.parametrize(("code", "table"), [(13, "engine"), (14, "upward"), (50, "engine")])
def test_the_step_table_follows_the_codes(install, code, table):
    body = bytes([100, 101, code, 200])
    [sound] = install.sounds({"a.wss": sounds.wss(body, coding=8, channels=2)})
    assert channels_of(sound) == reference.wss_byte(body, 2, table)


def test_only_the_published_formula_limits_the_sum(install):
    install.add({"a.wss": sounds.wss(bytes([126, 126, 130, 130]), coding=8)})
    assert channels_of(install.sounds(wss_steps="engine")[0]) == [[30192, 32767, 30192, 0]]
    published = channels_of(install.sounds(wss_steps="published")[0])[0]
    assert published[1:] == [32767, 32767 - published[0], 32767 - 2 * published[0]]


@pytest.mark.parametrize(("coding", "warnings"), [(4, 0), (0, 1)])
def test_nibbles_even_when_mislabelled(install, coding, warnings):
    body = bytes([0x9A, 0x86, 0x45, 0x77]) * 9
    [sound] = install.sounds({"a.wss": sounds.wss(body, coding)})
    assert len(sound.warnings) == warnings
    assert channels_of(sound) == reference.wss_nibble(body, 1)


def test_without_magic_it_needs_its_extension(install):
    bare = sounds.wss(b"\xff\xff\2\0")[8:]
    [sound] = install.sounds({"a.wss": bare, "b.dat": bare})
    assert channels_of(sound) == [[-1, 2]] and "guess" in sound.warnings[0]


def test_in_a_blob_it_ends_at_the_next_hit_or_by_its_hint(install):
    hinted = sounds.wss(noise(300), coding=8, hint=600)
    found = install.sounds({"blob": noise(5) + SHOT + hinted + noise(77) + SHOT})
    assert [sound.size for sound in found] == [len(SHOT), len(hinted), len(SHOT)]
    assert all(sound.extent == "estimated" and sound.warnings for sound in found)


@pytest.mark.parametrize("properties", [None, {}, {"prefix": "x\\mod"}])
@pytest.mark.parametrize("trailer", [True, False])
def test_pbo(install, properties, trailer):
    members = {"fx\\a.wss": SHOT, "config.cpp": b"class X {};", "b.wss": SHOT}
    result = install.extract({"m.pbo": archives.pbo(members, properties, ["b.wss"], trailer)})
    assert (result.outputs, result.problems) == (("m.pbo/fx/a.wav", "m.pbo/b.wav"), ())
    stored, packed = result.sounds
    assert (stored.member, stored.tags, stored.extent) == ("fx/a.wss", properties or {}, "exact")
    assert packed.offset is None
    assert install.carved() == [SHOT, SHOT]


def test_names_in_a_code_page(install):
    install.add({"m.pbo": archives.pbo({"шум.wss".encode("cp1251"): SHOT, "é.wss": SHOT}, {})})
    guessed, plain = install.sounds(encoding="cp1251")
    assert (guessed.name, plain.name, plain.warnings) == ("шум", "é", ())
    assert "guess" in guessed.warnings[0]


def test_an_encrypted_pbo_gets_a_notice(install):
    result = install.scan({"m.ebo": archives.pbo({"a.wss": noise(99)}, {})})
    assert result.ok and "encrypted" in messages(result, "notice")


def test_a_wrong_lzss_checksum_is_a_problem(install):
    archive = archives.pbo({"a.wss": SHOT}, {}, ["a.wss"], trailer=False)
    result = install.scan({"m.pbo": archive[:-1] + b"\x55"})
    assert len(result.sounds) == 1 and "a.wss: the compressed data is damaged" in messages(result)
