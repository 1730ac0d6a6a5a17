import csv
import json

import pytest
from markdown_it import MarkdownIt

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import ima_blocks, noise
from tests.support import cli

APC = sounds.apc(noise(11025))  # one second
MARKUP = "<img src=x onerror=alert(1)> **b** [l](u) `c` _i_ a|b"


@pytest.fixture
def game(install):
    return install.add(
        {
            "a.big": archives.big({"one.apc": APC, "two.apc": APC}),
            "cut.apc": APC[:-5000],
            "data/large.pak": bytes(1 << 20) + sounds.wss(noise(44100), coding=8),
        }
    )


def written(path, target):
    cli("report", path, "-o", target)
    return target.read_bytes()


def test_figures(game):
    figures = carver.inventory(game).figures
    assert figures["by_format"] == [
        {"name": "apc", "count": 3, "duration": 2 + 12050 / 22050, "bytes": 3 * 11057 - 5000},
        {"name": "wss", "count": 1, "duration": 1.0, "bytes": 44126},
    ]
    assert (figures["totals"]["count"], figures["totals"]["files"]) == (4, 3)
    assert [row["name"] for row in figures["by_codec"]] == ["adpcm_ima_apc", "wss_byte"]
    assert [row["name"] for row in figures["by_sample_rate"]] == [22050, 44100]
    assert [row["name"] for row in figures["by_folder"]] == ["a.big", ".", "data/large.pak"]
    assert [row["count"] for row in figures["by_archive"]] == [2, 1]
    assert figures["games"] == ["Cryo Interactive games", "Operation Flashpoint and Arma"]
    assert figures["duplicates"] == [{"sounds": [0, 1], "wasted_bytes": 11057}]
    assert (figures["truncated"], figures["guessed"]) == ([2], [3])
    assert figures["files"][0] == {
        "source": str(game / "data" / "large.pak"),
        "size": (1 << 20) + 44126,
        "audio_bytes": 44126,
        "unidentified_bytes": 1 << 20,
        "unexplained_bytes": 1 << 20,
    }


def test_a_filter_makes_no_byte_unidentified(game):
    whole, filtered = carver.inventory(game), carver.inventory(game, only="apc")
    assert filtered.figures["totals"]["count"] == 3
    assert filtered.figures["files"] == whole.figures["files"]


def test_json_is_the_scan_document_plus_the_figures(game, tmp_path):
    document = json.loads(written(game, tmp_path / "a.json"))
    assert document == {**carver.scan(game).to_json(), **carver.inventory(game).figures}


def test_csv_opens_in_excel_with_accents_and_no_formula(install, tmp_path):
    names = ["=1+1", "+a", "-a", "@a", " =a", "\t=a", "a;=b", 'café, "crème"']
    install.add({"a.big": archives.big({f"{name}.apc": APC for name in names})})
    raw = written(install.path, tmp_path / "a.csv")
    assert raw.startswith(b"\xef\xbb\xbfsource,member,name,")
    rows = csv.DictReader(raw.decode("utf-8-sig").split("\r\n"))
    safe = ["'=1+1", "'+a", "'-a", "'@a", "' =a", "\\t=a", "a;'=b", 'café, "crème"']
    assert [row["name"] for row in rows] == safe


def test_markdown_shows_a_name_as_text(install, tmp_path):
    install.add({"a.big": archives.big({f"{MARKUP}.apc": APC[:99]})})
    text = written(install.path, tmp_path / "a.md").decode()
    tokens = MarkdownIt().enable("table").parse(text)
    inline = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in inline} == {"text"}
    assert f"a.big/{MARKUP}" in [child.content for child in inline]


def test_a_subtitle_stays_text_on_the_terminal(install):
    tree = archives.xrc("Pier", {"a.iss": "[red]x[/red] \x1b[31m"})
    install.add({"a.xarc": archives.xarc({"a.xrc": tree, "a.iss": sounds.iss(ima_blocks(64))})})
    assert '"[red]x[/red] \\x1b[31m"' in cli("scan", install.path).stdout


@pytest.mark.parametrize("extension", ["html", "md", "json", "csv"])
def test_a_report_of_nothing(install, tmp_path, extension):
    assert cli("report", install.path, "-o", tmp_path / f"a.{extension}").returncode == 0
    assert (tmp_path / f"a.{extension}").stat().st_size


def test_a_waveform_follows_the_sound(install):
    from carver.report.waveforms import outlines

    found = install.sounds({"a.zik": bytes(400_000) + b"\0\x80" * 100_000 + b"\0\x20" * 100_000})
    assert outlines(found, 1) == ["?" * 32 + "~" * 16 + "_" * 16]
