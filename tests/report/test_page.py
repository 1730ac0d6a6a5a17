"""The page, in a real browser."""

import pytest

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.pages import expect, names, wait_for_audio
from tests.support import EXAMPLE, cli, outputs_in, write_files

ODD = "50% off #1 & more"
MARKUP = "<img src=x onerror=alert(1)><!--<script>{{7*7}}"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    members = {f"{ODD}.apc": sounds.apc(noise(220_500)), f"{MARKUP}.apc": sounds.apc(noise(999))}
    files = {**outputs_in(EXAMPLE), "a#b.big": archives.big(members)[:-9]}
    root = tmp_path_factory.mktemp("page")
    carver.extract(write_files(root / "game", files), root / "out", report=True)
    return root / "out" / "index.html"


@pytest.fixture
def visit(browser):
    """Opens a file. Any console error, dialog or request for other than a file fails the test."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert faults == []


@pytest.fixture
def page(visit, index):
    return visit(index)


def test_search_finds_a_line_by_its_words(page):
    page.keyboard.type("/CAFE hour")
    assert names(page) == ["0002"]
    expect(page.locator("#count")).to_have_text("1 of 14 sounds")
    page.keyboard.type(" zebra")
    expect(page.locator("#nothing")).to_be_visible()


def test_filters(page):
    page.select_option("#filter-format", "wss")
    assert names(page) == ["burst", "engine"]
    page.select_option("#filter-format", "")
    page.select_option("#filter-state", "duplicate")
    assert names(page) == ["0x00007c79", "BELL"]


def test_sorting_goes_both_ways(page):
    page.get_by_role("button", name="Length").click()
    assert names(page)[:3] == [MARKUP, "0x00002329", "SNDDdoor.aif"]
    page.keyboard.press("Enter")
    assert names(page)[:2] == [ODD, "INTRO"]


def test_a_map_lists_the_sounds_of_its_file(page):
    page.locator(".map", has_text="SOUNDS.BF").click()
    assert names(page) == ["BELL", "WIND"]


def test_a_click_plays_a_file_with_an_odd_name_and_the_waveform_seeks(page):
    row = page.locator("#rows .row", has_text=ODD)
    row.locator(".name").click()
    wait_for_audio(page, "audio.currentTime > 0.1 && audio.duration === 20")
    row.locator(".wave").click(position={"x": 96, "y": 9})
    wait_for_audio(page, "audio.currentTime > 10 && audio.played.length === 2")
    page.keyboard.press("Space")
    wait_for_audio(page, "audio.paused")
    assert 50 <= row.evaluate("row => parseFloat(row.style.getPropertyValue('--played'))") < 100


def test_the_keyboard_alone_plays_and_moves_on(page):
    page.keyboard.press("Space")
    wait_for_audio(page, "audio.currentTime > 0 && audio.duration === 20")
    for _ in range(3):
        page.keyboard.press("ArrowDown")
    wait_for_audio(page, "audio.currentTime > 0 && audio.src.endsWith('0x00007c79.wav')")
    expect(page.locator("[aria-selected=true] b")).to_have_text("0x00007c79")


def test_a_name_that_is_markup_stays_text(page):
    page.locator("#rows .row", has_text=MARKUP).click()
    wait_for_audio(page, "audio.currentTime > 0")
    for place in ("#detail", "#problems"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0


def test_dark_and_narrow(page, browser):
    if browser.browser_type.name == "firefox":
        pytest.skip("Playwright cannot switch Firefox to dark")

    def background():
        return page.evaluate("getComputedStyle(document.body).backgroundColor")

    light = background()
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 360, "height": 640})
    assert background() != light
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_of_50000_sounds_only_those_in_view_are_drawn(visit, install, tmp_path):
    apc = sounds.apc(noise(8))
    install.add({"a.big": archives.big({f"line{n}.apc": apc for n in range(50_000)})})
    cli("report", install.path, "-o", tmp_path / "a.html", "--no-waveforms")
    page = visit(tmp_path / "a.html")
    page.locator("#grid").press("End")
    assert names(page)[-1] == "line49999"
    assert len(names(page)) < 40
    page.fill("#search", "line31415")
    assert names(page) == ["line31415"]
