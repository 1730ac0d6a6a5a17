"""--content and --transcribe, with Whisper's smallest model and a real voice."""

import csv
import io
import json
import sqlite3

import numpy as np
import pytest

import carver
from carver.listen.content import Measures, content_by
from carver.listen.kept_transcripts import KeptTranscripts, Transcript
from tests.builders import classics, sounds
from tests.builders.payloads import noise, tune
from tests.support import PROJECT, SMALLEST_MODEL, SPOKEN_LINES, cli, needs_module, without_modules

RATE = 16000
V1 = PROJECT / "tests" / "fixtures" / "v1"
listens = needs_module("faster_whisper")


def wav(samples):
    return sounds.wav(np.asarray(samples).astype("<i2").tobytes(), sounds.wave_format(rate=RATE))


def hiss(seconds):
    return np.frombuffer(noise(2 * seconds * RATE), "<i2") // 4


@pytest.fixture
def game(install, spoken, own_cache):
    files = {f"{number}.wav": wav(samples) for number, samples in spoken.items()}
    files |= {"1.wav": wav(tune(30, RATE)), "2.wav": wav(hiss(1)), "3.wav": wav(hiss(25))}
    return install.add({**files, "4.wav": wav(np.zeros(3 * RATE)), "5.mid": classics.midi()})


def heard(path, **options):
    found = carver.scan(path, transcribe=True, model=SMALLEST_MODEL, **options).sounds
    return {sound.name: sound.tags.get("transcript") for sound in found}


@listens
def test_nameless_sounds_are_told_apart(game):
    found = {
        kind: [s.name for s in carver.scan(game, content=kind).sounds]
        for kind in ("speech", "music", "effect")
    }
    assert found == {"speech": list(SPOKEN_LINES), "music": ["1", "5"], "effect": ["2", "3", "4"]}


def test_a_path_tips_only_a_doubtful_sound():
    jingle, bang = (
        Measures(4, 0.02, 0.2, 0.5, 0.1, 0.2, 0.8),
        Measures(1, 0.02, 0.1, 0, 0, 0.2, 0.8),
    )
    assert [content_by(jingle, words, False) for words in (set(), {"music"})] == ["effect", "music"]
    assert content_by(bang, {"voice", "music"}, False) == "effect"


@listens
def test_only_speech_gets_words_and_each_clip_its_own(game):
    found = heard(game)
    for number, words in SPOKEN_LINES.items():
        assert [name for name, text in found.items() if words in (text or "")] == [number]
    assert [name for name, text in found.items() if text] == list(SPOKEN_LINES)
    [sound] = carver.scan(game, transcribe=True, model=SMALLEST_MODEL, search='"young man"').sounds
    assert (sound.name, sound.tags["spoken_language"]) == ("0880", "en")


@listens
def test_a_long_cutscene_is_heard_from_start_to_end(install, spoken, own_cache):
    parts = [
        part for _ in range(3) for line in spoken.values() for part in (line, np.zeros(3 * RATE))
    ]
    text = heard(install.add({"scene.wav": wav(np.concatenate(parts))}))["scene"]
    assert [text.count(words) for words in SPOKEN_LINES.values()] == [3, 3, 3, 3]


@listens
def test_a_line_is_heard_once_whatever_its_file(game, install, own_cache):
    first = heard(game, match="0880")
    database = sqlite3.connect(own_cache / "transcripts" / "transcripts.sqlite")
    with database:
        assert database.execute("UPDATE transcripts SET words = 'kept'").rowcount == 1
    database.close()
    install.add({"patch/again.wav": (game / "0880.wav").read_bytes()})
    carver.cache_clear()
    assert "young man" in first["0880"]
    assert heard(game, match=["0880", "again"]) == {"0880": "kept", "again": "kept"}


@listens
def test_the_words_reach_names_tags_and_reports(game, install, tmp_path):
    options = ("--transcribe", "--model", SMALLEST_MODEL, "--match", "08[79]0")
    cli("extract", game, *options, "--to", "flac", "--name", "{transcript}", "-o", install.out)
    manifest = json.loads((install.out / "manifest.json").read_text("utf-8"))["sounds"]
    for each in manifest:
        stem, words = each["output"].removesuffix(".flac"), each["tags"]["transcript"]
        assert 30 < len(stem) <= 60 and words.startswith(stem)
        assert f"TRANSCRIPT={words}".encode() in (install.out / each["output"]).read_bytes()
    rows = csv.DictReader(io.StringIO(cli("scan", game, *options, "--format", "csv").stdout))
    assert [row["transcript"] for row in rows] == [each["tags"]["transcript"] for each in manifest]
    assert "heard (a guess): " in cli("scan", game, *options).stdout
    cli("report", game, *options, "-o", tmp_path / "lines.md")
    assert "| 0890 | 0:05.30 | Unless" in (tmp_path / "lines.md").read_text("utf-8")


@listens
def test_a_failed_download_names_the_way_out(game, tmp_path):
    offline = {"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path / "hub")}
    result = cli("scan", game, "--transcribe", env=offline)
    assert result.returncode == 2
    assert "could not be downloaded" in result.stderr and "--model FOLDER" in result.stderr


@listens
def test_a_ready_made_model_and_a_language_can_be_given(game, own_cache):
    heard(game, match="0880")
    [folder] = (own_cache / "models").iterdir()
    ready = folder.rename(own_cache.parent / "ready")
    options = {"match": "0880", "transcribe": True, "model": ready}
    assert (
        "young man" in carver.scan(game, language="en-GB", **options).sounds[0].tags["transcript"]
    )
    with pytest.raises(carver.UsageError, match="no language 'xx'"):
        carver.scan(game, language="xx", **options)


@pytest.mark.parametrize("option", [["--transcribe"], ["--content", "music"]])
def test_without_the_extra_the_command_to_install_it_is_given(install, option):
    result = cli("scan", install.path, *option, before=without_modules("faster_whisper"))
    assert result.returncode == 2 and "faster-whisper safetensors" in result.stderr


def test_a_version_1_store_opens_whole_and_a_later_one_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("CARVER_CACHE", str(tmp_path / "cache"))
    (folder := tmp_path / "cache" / "transcripts").mkdir(0o700, parents=True)
    database = sqlite3.connect(folder / "transcripts.sqlite", isolation_level=None)
    database.executescript((V1 / "transcripts.sql").read_text("utf-8"))
    kept, sound = KeptTranscripts("openai/whisper-small", ""), "ab12 vorbis 1 22050"
    assert kept.fetch([sound]) == {sound: Transcript("Is the café open?", "en")}
    database.execute("PRAGMA user_version = 2")
    kept.keep({"other": Transcript("new", "en")})
    assert database.execute("SELECT count(*) FROM transcripts").fetchone() == (1,)
    database.close()
