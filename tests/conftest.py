import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

# The user's own cache is left alone. A test of the scan index switches that on for itself.
os.environ["CARVER_NO_INDEX"] = "1"
os.environ["CARVER_VGMSTREAM"] = "off"  # its tests use a stand-in
_ON_PATH = shutil.which("7zz") or shutil.which("7z") or "off"
# It is noted in a variable of its own, since pytest's workers inherit the next line.
_SEVEN_ZIP = os.environ.setdefault("CARVER_TESTS_7ZIP", os.environ.get("CARVER_7ZIP") or _ON_PATH)
os.environ["CARVER_7ZIP"] = "off"  # a test that wants it asks for `seven_zip`
os.environ["CARVER_CACHE"] = str(Path(__file__).parent.parent / ".kernel_cache")

RECORDINGS = Path("/usr/share/pocketsphinx/test/data/librivox")

pytest.register_assert_rewrite("tests.support")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def install(tmp_path):
    from tests.support import Install

    return Install(tmp_path)


@pytest.fixture
def seven_zip(monkeypatch):
    if _SEVEN_ZIP == "off":
        pytest.skip("not installed: 7-Zip")
    monkeypatch.setenv("CARVER_7ZIP", _SEVEN_ZIP)
    return _SEVEN_ZIP


@pytest.fixture(scope="module", params=["chromium", "firefox-esr"])
def browser(request):
    """Debian's own browsers. Firefox is driven through WebDriver BiDi."""
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which(request.param)):
        pytest.skip(f"not installed: {request.param}")
    with sync_playwright() as playwright:
        if request.param == "chromium":
            quiet = ("gpu", "background-networking", "component-update")
            flags = [f"--disable-{part}" for part in quiet]
            browser = playwright.chromium.launch(executable_path=program, args=flags)
        else:
            # Firefox plays nothing on a machine with no sound card, so it gets a pretended one.
            browser = playwright.firefox.launch(
                executable_path=program,
                channel="moz-firefox",
                firefox_user_prefs={"media.cubeb.force_mock_context": True},
            )
        yield browser
        browser.close()


@pytest.fixture
def in_process():
    """All the work stays in this process, as if it were a worker, so that patches reach it."""
    from carver.workers.process import expendable

    with expendable():
        yield


@pytest.fixture(scope="session")
def spoken():
    """Each line's samples, at 16,000 Hz."""
    import soundfile

    from tests.support import SPOKEN_LINES

    if not RECORDINGS.is_dir() and not (os.environ.get("CI") and os.name == "posix"):
        pytest.skip("not installed: Debian's pocketsphinx-testdata")
    return {
        n: soundfile.read(next(RECORDINGS.glob(f"*{n}.wav")), dtype="int16")[0]
        for n in SPOKEN_LINES
    }


@pytest.fixture
def own_cache(monkeypatch, tmp_path):
    """No transcript of another test is found, but compiled decoders are shared."""
    from carver.workers import process

    shared, folder = Path(os.environ["CARVER_CACHE"]), tmp_path / "cache"
    folder.mkdir(0o700)
    if (shared / "kernels").is_dir():
        (folder / "kernels").symlink_to(shared / "kernels")
    monkeypatch.setenv("CARVER_CACHE", str(folder))
    monkeypatch.setattr(process, "_idle", [])  # an idle worker has the old environment
    yield folder
    for worker in process._idle:
        worker.close()
