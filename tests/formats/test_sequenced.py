import pytest

from tests.builders import classics
from tests.builders.payloads import noise

MUSIC = {
    "mid": classics.midi(),
    "mus": classics.mus(),
    "xmi": classics.xmi(),
    "mod": classics.mod(),
    "8.mod": classics.mod(b"8CHN", 8),
    "s3m": classics.s3m(),
    "xm": classics.xm(),
    "it": classics.it(),
}


@pytest.mark.parametrize("kind", MUSIC)
def test_it_is_copied_exactly_from_a_blob_with_its_title(install, kind):
    result = install.extract({"blob": noise(99) + MUSIC[kind] + noise(99)})
    [output], [sound] = result.outputs, result.sounds
    assert output.endswith(kind.removeprefix("8"))
    assert ((install.out / output).read_bytes(), sound.extent) == (MUSIC[kind], "exact")
    assert sound.tags.get("title") == (None if kind in ("mus", "xmi") else "Theme")


def test_to_says_that_it_is_not_rendered(install):
    result = install.extract({"a.mid": MUSIC["mid"]}, to="wav")
    assert (result.ok, result.outputs) == (True, ("a.mid",))
    assert "does not render sequenced music" in result.sounds[0].warnings[0]
