import pytest

from tests import reference
from tests.builders import archives, sounds
from tests.builders.payloads import ima_blocks, noise
from tests.support import channels_of, messages

VOICE = sounds.iss(ima_blocks(200))


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("name", [b"voice", b"voice\0"])
def test_iss_with_a_short_last_block(install, channels, name):
    body = b" " + ima_blocks(150, channels)[1:]  # the space is audio, not part of the header
    data = sounds.iss(body, channels, name=name, divisor=4)
    [sound] = install.sounds({"blob": noise(77) + data + noise(50)})
    assert (sound.name, sound.offset, sound.size) == ("voice", 77, len(data))
    assert (sound.sample_rate, sound.frames) == (11025, {1: 279, 2: 129}[channels])
    assert channels_of(sound) == reference.iss(body, channels, 64)


@pytest.mark.parametrize(
    ("channels", "count", "frames"),
    [(1, 300, 300), (1, 363, 363), (1, 242, 363), (1, 364, 363), (2, 150, 150), (2, 300, 150)],
)
def test_the_declared_count_ends_the_sound_inside_the_last_block(install, channels, count, frames):
    body = ima_blocks(192, channels)
    [sound] = install.sounds({"a.iss": sounds.iss(body, channels, count=count)})
    assert channels_of(sound) == [each[:frames] for each in reference.iss(body, channels, 64)]


def test_the_pcm_variant_is_exact_only_in_a_file_of_its_own(install):
    data = sounds.iss_pcm(b"\1\2\xfe\xff")
    own, inside = install.sounds({"a.ssn": data, "b": noise(30) + data})
    assert (own.extent, inside.extent) == ("exact", "estimated")
    assert channels_of(own) == channels_of(inside) == [[513, -2]]


def test_text_about_sound_is_no_sound(install):
    assert install.sounds({"a.txt": b"See Sound test 100 0 1 2 0 1.000 for the details.\n"}) == ()


def test_xarc_members_and_loose_files_get_their_subtitles(install):
    tree = archives.xrc("Pier", {"0001.iss": "Café?", "0002.iss": "No."})
    archive = archives.xarc({"0.xrc": tree, "0001.iss": VOICE, "x.tm": noise(99)})
    result = install.extract({"45/00.xarc": archive, "45/XARC/0002.ISN": VOICE})
    assert result.outputs == ("45/00.xarc/0001.wav", "45/XARC/0002.wav")
    tags = {"location": "Pier", "dialog": "Talk", "label": "line"}
    assert [s.tags for s in result.sounds] == [{**tags, "subtitle": t} for t in ("Café?", "No.")]
    assert [sound.name for sound in install.sounds(match="*CAFÉ*")] == ["0001"]
    named = install.extract(name="{location}/{name} {subtitle}")
    assert named.outputs == ("Pier/0001 Café%3F.wav", "Pier/0002 No..wav")


def test_a_broken_xrc_costs_only_the_tags(install):
    tree = archives.xrc("Pier", {"a.iss": "Hello"})[:-9]
    result = install.scan({"0.xarc": archives.xarc({"0.xrc": tree, "a.iss": VOICE})})
    assert result.ok and [(sound.name, sound.tags) for sound in result.sounds] == [("a", {})]
    assert "XRC does not parse" in messages(result, "notice")


def test_a_broken_directory_falls_back_on_signatures_silently(install):
    [sound] = install.sounds({"0.xarc": b"\xff" * 12 + VOICE})
    assert (sound.member, sound.offset) == (None, 12)


def test_padding_after_the_directory_is_tolerated(install):
    data = archives.xarc({"a.iss": VOICE})
    base = int.from_bytes(data[8:12], "little")
    padded = data[:8] + (base + 9).to_bytes(4, "little") + data[12:base] + bytes(9) + data[base:]
    assert [sound.member for sound in install.sounds({"a.xarc": padded})] == ["a.iss"]


def test_an_empty_sound_node_costs_no_other_label(install):
    nodes = [archives.xrc_node(16, "empty"), archives.xrc_node(16, "Gull", "a.iss")]
    tree = archives.xrc_node(3, "Pier", None, nodes)
    [sound] = install.sounds({"a.xarc": archives.xarc({"a.xrc": tree, "a.iss": VOICE})})
    assert sound.tags == {"location": "Pier", "label": "Gull"}
