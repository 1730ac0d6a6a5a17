"""The served page, in a real browser."""

import struct
import zipfile

import pytest

from tests.builders import archives, classics, sounds
from tests.builders.payloads import noise
from tests.chromium import expect, names, wait_for_audio
from tests.support import EXAMPLE, needs, outputs_in

pytestmark = needs("chromium")

LOOP = sounds.chunk(b"smpl", struct.pack("<15I", *[0] * 7, 1, 0, 0, 0, 11025, 22049, 0, 0))
GAME = {
    **outputs_in(EXAMPLE),
    "music/long.apc": sounds.apc(noise(600 * 22050), channels=2),
    "music/looped.wav": sounds.wav(noise(88200), after=LOOP),
    "music/tune.mid": classics.midi(),
    "music/x.big": archives.big({"<img src=x onerror=alert(1)>.apc": sounds.apc(noise(999))}),
}


@pytest.fixture
def page(browser, install, serve):
    """A script error, a dialog or a request to anywhere else fails the test."""
    server, page, faults = serve(install.add(GAME)), browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda r: r.url.startswith(server.address) or faults.append(r))
    page.goto(server.address)
    page.wait_for_selector("#rows .row")
    page.server = server
    yield page
    page.close()
    assert faults == []


def row(page, name):
    page.fill("#search", name)
    return page.locator("#rows .row").first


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


def test_a_row_says_why_it_does_not_play(page, install):
    expect(row(page, "tune")).to_contain_text("does not render sequenced music")
    (install.path / "music/looped.wav").write_bytes(b"changed")
    row(page, "looped").locator(".name").click()
    expect(page.locator("#rows .failure")).to_contain_text("the file changed")
    page.server.process.kill()
    row(page, "engine").locator(".name").click()
    expect(page.locator("#detail")).to_contain_text("carver has stopped")


def test_markup_stays_text_and_a_narrow_dark_window_fits(page):
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 360, "height": 640})
    row(page, "onerror").locator(".name").click()
    wait_for_audio(page, "audio.currentTime > 0")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
