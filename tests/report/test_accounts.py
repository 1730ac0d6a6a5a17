"""The inventory's answer to: what is in this install, and did I get all the sound?"""

import pytest

import carver
from tests.builders import archives, banks, others, sounds
from tests.builders.payloads import noise
from tests.support import cli

MIB = 1 << 20


@pytest.fixture
def game(install):
    return install.add(
        {
            "a.pbo": archives.pbo({"sky.paa": noise(2 * MIB), "a.wss": sounds.wss(noise(74))}, {}),
            "b.bnk": banks.bnk({1: banks.wem(noise(64))}),
            "c.mpq": others.NAMED_ONLY["mpq"] + noise(86),
            "packed.dat": noise(4 * MIB),
            "plain.dat": bytes(byte & 0x8F for byte in noise(1024)) * 3072,
            "padding.dat": bytes(2 * MIB),
        }
    )


def test_kinds_engines_hints_and_what_was_not_opened(game):
    figures = carver.inventory(game).figures
    kinds = {row["name"]: (row["count"], row["bytes"]) for row in figures["by_kind"]}
    assert kinds == {
        "other": (3, 9 * MIB),
        "image": (1, 2 * MIB),
        "audio": (2, 216),
        "archive": (1, 100),
    }
    assert figures["engines"] == ["Wwise"]
    assert [row["hint"] for row in figures["unexplained"]] == ["compressed", "plain", "padding"]
    assert [(row["count"], row["reason"][:12]) for row in figures["not_opened"]] == [
        (1, "an MPQ archi")
    ]


def test_a_named_texture_is_explained_and_the_released_key_keeps_its_meaning(game):
    figures = carver.inventory(game).figures
    [row] = [row for row in figures["files"] if row["source"].endswith("a.pbo")]
    assert (row["unidentified_bytes"], row["unexplained_bytes"]) == (row["size"] - 100, 0)
    assert figures["totals"]["unexplained_bytes"] == 9 * MIB


@pytest.mark.parametrize("output", [None, "a.md", "a.html"])
def test_each_rendering_says_it_with_relative_paths(game, tmp_path, output):
    result = cli("report", game, *(("-o", tmp_path / output) if output else ()))
    text = (tmp_path / output).read_text("utf-8") if output else result.stdout
    assert all(word in text for word in ("Wwise", "image", "packed.dat", "MPQ Editor"))
    assert tmp_path.name not in text
