"""`carver browse` of 50,000 sounds, as Chromium sees it."""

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

_STEPS = ("first page", "all rows", "click to sound", "click to 10-min sound")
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
    [scan] = medians([carver("scan", source)], runs)
    peak = max(peak for _, peak in visits)
    for step, times in zip(_STEPS, zip(*(times for times, _ in visits), strict=True), strict=True):
        yield Row(f"browse: {step}", statistics.median(times), "scan", scan, peak)
