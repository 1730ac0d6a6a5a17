"""The served page, in a real browser."""

import stat
import time
import zipfile

import pytest

from tests.browse.conftest import LONG_NAME, LONG_WORDS, row
from tests.builders import sounds
from tests.builders.payloads import noise
from tests.pages import expect, names, wait_for_audio
from tests.support import EXAMPLE, SMALLEST_MODEL, needs_module


def test_the_page_shows_the_scan_and_fills_when_it_ends(browser, install, serve, tmp_path):
    gate = tmp_path / "go"
    held = (
        "import os, time; from carver.api.request import Request; survey = Request.survey\n"
        f"def later(self):\n while not os.path.exists({str(gate)!r}): time.sleep(0.02)\n"
        " return survey(self)\nRequest.survey = later"
    )
    with browser.new_page() as page:
        page.goto(serve(EXAMPLE, before=held).address + "#search=ferry")
        expect(page.locator("#progress")).to_be_visible()
        gate.touch()
        expect(page.locator("#count")).to_have_text("1 of 12 sounds", timeout=60_000)


def test_the_tree_counts_and_the_address_keeps_the_filter(page):
    page.get_by_role("button", name="Cryo 3").click()
    page.get_by_role("button", name="SOUNDS.BF 2").click()
    page.fill("#search", "wind")
    page.reload()
    assert names(page) == ["WIND"]
    expect(page.locator("#tree [aria-current]")).to_contain_text("SOUNDS.BF")


def test_the_keyboard_alone_plays_ticks_and_downloads(page):
    page.keyboard.type("/bohemia")
    page.keyboard.press("Enter")
    wait_for_audio(page, "audio.currentTime > 0")
    with page.expect_download() as one:
        page.keyboard.press("d")
    with page.expect_download() as many:
        page.keyboard.type("ad")
    assert one.value.suggested_filename == "burst.wav"
    with zipfile.ZipFile(many.value.path()) as archive:
        assert [name.rpartition("/")[2] for name in archive.namelist()] == [
            "burst.wav",
            "engine.wav",
        ]


def test_markup_stays_text_and_a_narrow_dark_window_fits(page):
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 360, "height": 640})
    row(page, "onerror").locator(".name").click()
    wait_for_audio(page, "audio.currentTime > 0")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_back_leads_to_the_view_before_and_keeps_the_ticks(page):
    row(page, "wind").locator(".tick").click()
    page.get_by_role("button", name="music 4").click()
    assert names(page) == []
    page.evaluate("history.back()")
    expect(page.locator("#rows .name b")).to_have_text(["WIND"])
    expect(page.locator("#ticked")).to_have_text("1 ticked")


def test_a_reload_keeps_the_order_and_the_filters(page):
    page.fill("#search", "o")
    page.get_by_role("button", name="music 4").click()
    for _ in range(2):
        page.get_by_role("button", name="Length").click()
    before = names(page)
    page.click("#to-problems")
    page.reload()
    assert names(page) == before and before[0] == "long"
    expect(page.locator("#search")).to_have_value("o")


@pytest.mark.parametrize("step", ["wait", "play", "download"])
def test_one_banner_says_that_carver_has_stopped(page, step):
    expect(page.locator("#banner")).to_be_hidden()
    page.server.process.kill()
    if step == "play":
        row(page, "engine").locator(".name").click()
    if step == "download":
        page.keyboard.press("d")
    expect(page.locator("#banner")).to_be_in_viewport()
    assert page.locator("#rows .row:not(.silent) .failure").count() == 0


@pytest.mark.parametrize("control", ["#rows .tick", "[data-sort=size] button", "#loop", "#stop"])
def test_the_keys_work_after_a_click_on_a_control(page, control):
    page.fill("#search", "cryo")
    page.locator(control).first.click()
    before = names(page), page.get_attribute("#loop", "aria-pressed")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Space")
    wait_for_audio(page, "audio.currentTime > 0")
    assert (names(page), page.get_attribute("#loop", "aria-pressed")) == before
    with page.expect_download() as download:
        page.keyboard.press("D")
    assert download.value.suggested_filename == f"{before[0][0]}.wav"


def test_the_tree_has_arrow_keys_and_leaves_the_others(page):
    current = page.locator("#tree [aria-current]")
    page.get_by_role("button", name="Bohemia 2").click()
    for key, folder in (("Left", "Bohemia"), ("Down", "Cryo"), ("Right", "Cryo")):
        page.keyboard.press(f"Arrow{key}")
        expect(current).to_contain_text(folder)
    page.keyboard.press("ArrowRight")
    expect(current).not_to_contain_text("Cryo")
    page.keyboard.press("Space")
    wait_for_audio(page, "audio.currentTime > 0")


def test_hidden_ticks_are_shown_before_they_are_downloaded(page):
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    row(page, "wind").locator(".tick").click()
    row(page, "engine").locator(".name").click()
    expect(page.locator("#ticked")).to_have_text("1 ticked, 1 hidden")
    page.keyboard.press("d")
    assert (names(page), downloads) == (["WIND"], [])
    page.click("#untick")
    assert names(page) == ["engine"]
    expect(page.locator("#ticks")).to_be_hidden()


@pytest.mark.parametrize("width", [1280, 900, 390])
def test_long_names_and_words_get_the_room_and_can_be_read_whole(page, width):
    page.set_viewport_size({"width": width, "height": 740})
    name = row(page, "harbour_master").locator(".name")
    assert name.bounding_box()["width"] > 0.3 * width
    assert LONG_NAME in name.get_attribute("title") and LONG_WORDS in name.get_attribute("title")
    name.click()
    for text in (LONG_NAME, LONG_WORDS):
        line = page.locator("#detail > div", has_text=text).first
        expect(line).to_be_in_viewport(ratio=0.99)
        assert line.evaluate("line => line.scrollWidth <= line.clientWidth")


def test_all_folders_ends_the_choice_of_a_file_in_the_map(page):
    everything = page.inner_text("#count")
    page.locator(".map", has_text="SOUNDS.BF").click()
    assert names(page) == ["BELL", "WIND"]
    page.get_by_role("button", name="All folders").last.click()
    expect(page.locator("#count")).to_have_text(everything)


def test_an_install_with_no_sounds_says_what_was_looked_at(open_page):
    page = open_page({"notes.txt": b"Nothing to hear.\n" * 9})
    expect(page.locator("#empty")).to_contain_text("What was looked at: 1 text")
    expect(page.locator("#empty")).to_contain_text("Scan the game's whole folder")
    expect(page.locator("#nothing")).to_be_hidden()


def test_a_phrase_in_quotes_is_found_as_a_phrase(page):
    for search, count in (("ferry night", 1), ('"ferry night"', 0), ('"the night ferry"', 1)):
        page.fill("#search", f"harbour_master {search}")
        assert len(names(page)) == count


def test_a_downloaded_zip_has_ordinary_dates_and_modes(page):
    page.fill("#search", "bohemia")
    page.click("#tick-all")
    with page.expect_download() as download:
        page.click("#download")
    with zipfile.ZipFile(download.value.path()) as archive:
        facts = {(m.date_time[0], stat.S_IMODE(m.external_attr >> 16)) for m in archive.infolist()}
    assert facts == {(time.localtime().tm_year, 0o644)}


def test_the_first_rows_can_be_played_while_the_scan_runs(open_page, tmp_path):
    gate = tmp_path / "go"
    held = (
        "import os, time; from carver.browse.library import Library; fill = Library.fill\n"
        f"def later(*given):\n while not os.path.exists({str(gate)!r}): time.sleep(0.02)\n"
        " fill(*given)\nLibrary.fill = later"
    )
    page = open_page({"a.apc": sounds.apc(noise(60 * 11025))}, before=held, waits=False)
    expect(page.locator("#count")).to_have_text("1 sound so far", timeout=60_000)
    page.locator("#rows .name").click()
    wait_for_audio(page, "audio.currentTime > 0")
    gate.touch()
    expect(page.locator("#count")).to_have_text("1 sound")
    expect(page.locator("#rows .row.playing")).to_have_count(1)


@needs_module("faster_whisper")
def test_the_words_come_in_after_the_page_has_opened(open_page, spoken, own_cache):
    speech = sounds.wav(spoken["0880"].tobytes(), sounds.wave_format(rate=16000))
    files = {"1.wav": speech, "2.wav": sounds.wav(noise(9000))}
    page = open_page(files, "--transcribe", "--model", SMALLEST_MODEL)
    page.fill("#search", '"young man"')
    expect(page.locator("#rows .name")).to_contain_text("Heard:", timeout=300_000)
    page.fill("#search", "")
    page.select_option("#filter-content", "effect")
    assert names(page) == ["2"]
