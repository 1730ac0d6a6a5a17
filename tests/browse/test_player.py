"""Playing sounds in the served page."""

import pytest

from tests.browse.conftest import row
from tests.builders import sounds
from tests.pages import expect, wait_for_audio
from tests.support import SAMPLES, needs, needs_samples, tool


def test_a_long_sound_plays_and_can_be_sought(page):
    long = row(page, "long")
    long.locator(".name").click()
    wait_for_audio(page, "audio.currentTime > 0.1 && audio.duration === 600")
    long.locator(".wave svg path").first.wait_for()
    long.locator(".wave").click(position={"x": 96, "y": 9})
    wait_for_audio(page, "audio.currentTime > 300 && audio.played.length === 2")


def test_looping_keeps_between_the_loop_points(page):
    page.click("#loop")
    page.locator("#audio").evaluate("a => { a.onseeked = () => a.turns = (a.turns ?? 0) + 1 }")
    row(page, "looped").locator(".name").click()
    wait_for_audio(page, "audio.turns >= 2 && audio.played.end(audio.played.length - 1) < 1.9")


def test_a_row_says_why_it_does_not_play(page, install):
    expect(row(page, "tune")).to_contain_text("does not render sequenced music")
    (install.path / "music/looped.wav").write_bytes(b"changed")
    row(page, "looped").locator(".name").click()
    expect(page.locator("#rows .failure")).to_contain_text("the file changed")


def test_the_bar_shows_and_stops_a_sound_that_the_search_hides(page):
    page.click("#loop")
    row(page, "looped").locator(".name").click()
    page.fill("#search", "engine")
    wait_for_audio(page, "audio.currentTime > 0")
    expect(page.locator("#detail b")).to_have_text("looped")
    expect(page.locator("#loop-mark")).to_be_in_viewport()
    page.click("#stop")
    wait_for_audio(page, "audio.paused && audio.currentTime === 0")


def test_the_volume_outlasts_a_reload(page):
    page.locator("#volume").press("ArrowLeft")
    page.reload()
    wait_for_audio(page, "Math.abs(audio.volume - 0.95) < 0.001")


def test_play_on_goes_to_the_next_sound(page):
    page.click("#play-on")
    row(page, "bohemia").locator(".name").click()
    expect(page.locator("#detail b")).to_have_text("engine")


def test_in_a_narrow_window_the_reason_is_in_view(page):
    page.set_viewport_size({"width": 390, "height": 640})
    row(page, "tune").locator(".name").click()
    reason = page.locator("#detail .warning", has_text="sequenced music")
    expect(reason).to_be_in_viewport(ratio=0.99)


def test_a_missing_source_is_called_missing_until_it_is_back(page, install, tmp_path):
    (source := install.path / "music/long.apc").rename(tmp_path / "away")
    row(page, "music/long").locator(".name").click()
    expect(page.locator("#detail")).to_contain_text("missing")
    (tmp_path / "away").rename(source)
    page.locator("#rows .name").click()
    wait_for_audio(page, "audio.currentTime > 0")
    expect(page.locator("#rows .failure, #detail .warning")).to_have_count(0)


def test_moving_past_a_sound_that_cannot_play_plays_the_next(page):
    row(page, "music/").locator(".name").click()
    for name in ("looped", "tune", "<img"):
        page.keyboard.press("ArrowDown")
        expect(page.locator("#detail b")).to_contain_text(name)
    wait_for_audio(page, "audio.currentTime > 0 && audio.duration < 1")


def plays_for(page, seconds):
    page.locator("#rows .name").click()
    wait_for_audio(page, f"audio.currentTime > 0 && Math.abs(audio.duration - {seconds}) < 0.06")


@needs_samples
@pytest.mark.parametrize(
    ("path", "seconds"),
    [
        ("awkward/ogg-late-start/files/radio.ogg", 64330 / 22050),
        ("reported/flac-old-variable-blocks/tone.flac", 0.4),
    ],
)
def test_a_file_that_misleads_browsers_has_its_true_length(open_page, path, seconds):
    plays_for(open_page({path.rpartition("/")[2]: (SAMPLES / path).read_bytes()}), seconds)


@needs("ffmpeg")
def test_ac3_in_a_wav_plays(open_page, tmp_path):
    (tmp_path / "tone.wav").write_bytes(sounds.by_libsndfile("WAV", "PCM_16", 48000, 48000))
    tool("ffmpeg", "-i", tmp_path / "tone.wav", "-c:a", "ac3", tmp_path / "ac3.wav")
    plays_for(open_page({"ac3.wav": (tmp_path / "ac3.wav").read_bytes()}), 1)
