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


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    quiet = ("--disable-gpu", "--disable-background-networking", "--disable-component-update")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def in_process():
    """All the work stays in this process, as if it were a worker, so that patches reach it."""
    from carver.workers.process import expendable

    with expendable():
        yield
