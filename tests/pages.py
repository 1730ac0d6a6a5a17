"""What the tests of the page share."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def names(page):
    return page.locator("#rows .name b").all_text_contents()


def wait_for_audio(page, condition):
    for _ in range(600):
        if page.locator("#audio").evaluate(f"audio => !audio.error && {condition}"):
            return
        page.wait_for_timeout(50)
    pytest.fail(f"never true: {condition}")
