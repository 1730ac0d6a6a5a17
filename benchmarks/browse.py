"""`carver browse` of 50,000 sounds, as Chromium sees it."""

import json
import shutil
import statistics
import subprocess
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks import inputs
from benchmarks.measure import CARVER, Row, Rows, carver, medians, megabytes_now
from tests.builders import payloads, sounds
from tests.support import write_files

_STEPS = ("first page", "first rows", "all rows", "click to sound", "click to 10-min sound")
# From a click on a row until its sound has begun, by the page's own clock.
_HEAR = """async (name) => {
    const search = document.getElementById("search"), audio = document.getElementById("audio");
    search.value = name;
    search.dispatchEvent(new Event("input"));
    const started = performance.now();
    document.querySelector("#rows .name").click();
    await new Promise((resume) => audio.addEventListener("playing", resume, { once: true }));
    return (performance.now() - started) / 1000;
}"""

# The slowest of some searches, each until the frame after it is drawn.
_SEARCH = """async () => {
    const search = document.getElementById("search"), times = [];
    for (const text of ["n", "night", '"night ferry"', "ferry 31416", "zebra", ""]) {
        const started = performance.now();
        search.value = text;
        search.dispatchEvent(new Event("input"));
        await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
        times.push(performance.now() - started);
    }
    return Math.max(...times) / 1000;
}"""


def _search_time(browser: Browser, source: Path, page_file: Path) -> float:
    """Every sound gets a made-up transcript, since hearing 50,000 would take hours."""
    subprocess.run([*CARVER, "report", source, "-o", page_file, "--no-waveforms"], check=True)
    before, opening, rest = page_file.read_text().partition('id="data">')
    text, closing, after = rest.partition("</script>")
    data = json.loads(text)
    for number, row in enumerate(data["rows"]):
        words = f"Line {number}: has the night ferry left already, or is it waiting for the fog?"
        row[data["columns"].index("tags")] = {"content": "speech", "transcript": words}
    page_file.write_text(before + opening + json.dumps(data) + closing + after)
    with browser.new_page() as page:
        page.goto(page_file.as_uri())
        return float(page.evaluate(_SEARCH))


def _visit(browser: Browser, source: Path) -> tuple[list[float], float]:
    page, started = browser.new_page(), time.perf_counter()
    command = [*CARVER, "browse", str(source), "--no-open", "--no-index"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout
            page.goto(address := server.stdout.readline().decode().strip())
            times = [time.perf_counter() - started]
            page.wait_for_selector("#rows .row")
            times.append(time.perf_counter() - started)
            page.wait_for_selector("body:not(.scanning) #rows .row")
            times.append(time.perf_counter() - started)
            times += [page.evaluate(_HEAR, name) for name in ("031416", "ten-minutes")]
            peak = 0.0
            for number in range(0, 50_001, 50):
                with urllib.request.urlopen(f"{address}audio/{number}") as response:
                    response.read()
                peak = max(peak, megabytes_now(server.pid))
        finally:
            server.terminate()
            page.close()
    return times, peak


def browse(folder: Path, runs: int) -> Rows:
    inputs.one_archive(source := folder / "in", 50_000)
    write_files(source, {"ten-minutes.apc": sounds.apc(payloads.noise(600 * 22050), channels=2)})
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        visits = [_visit(browser, source) for _ in range(runs + 1)][1:]
        search = _search_time(browser, source, folder / "page.html")
    [scan] = medians([carver("scan", source)], runs)
    peak = max(peak for _, peak in visits)
    for step, times in zip(_STEPS, zip(*(times for times, _ in visits), strict=True), strict=True):
        yield Row(f"browse: {step}", statistics.median(times), "scan", scan, peak)
    yield Row("search 50,000 transcripts", search, "", None, None)
