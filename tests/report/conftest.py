"""A real headless browser with no network."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        # Chromium cannot start its sandbox as root.
        browser = playwright.chromium.launch(executable_path=path, chromium_sandbox=os.geteuid() != 0)
        yield browser
        browser.close()


@pytest.fixture
def page_of(browser):
    """Opens a file as a Playwright page. The test fails if the page logs an error or asks for anything."""
    contexts, problems = [], []

    def open_page(path, **device):
        options = {"offline": True, "viewport": {"width": 1280, "height": 900}} | device
        contexts.append(browser.new_context(**options))
        page, address = contexts[-1].new_page(), path.resolve().as_uri()
        own = (address, "data:", "blob:")
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
