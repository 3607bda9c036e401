import os
import shutil

import pytest

from tests.support.live_server import TIMEOUT_S

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    """Only a module's: Playwright runs an event loop, which other tests must not find."""
    missing = pytest.fail if os.environ.get("BUMPEX_NEED_BROWSER") else pytest.skip
    path = os.environ.get("BUMPEX_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        missing("no Chromium on PATH, and none named by BUMPEX_BROWSER")
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        missing("playwright is not installed")
    expect.set_options(timeout=TIMEOUT_S * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(viewport={"width": 1366, "height": 768})


@pytest.fixture
def visit(tab):
    """Opens a view. A script's error, or a request to another site, fails the test."""
    errors, requests, sites = [], [], []
    listeners = {
        "pageerror": lambda error: errors.append(error),
        "request": lambda request: requests.append(request.url),
        "console": lambda said: "Content Security" in said.text and errors.append(said.text),
        "dialog": lambda dialog: dialog.accept(),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_view(running, view=""):
        sites.append(str(running.api.base_url.join("/")))
        tab.goto(f"{sites[-1]}#{view}")
        return tab

    yield open_view
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert errors == []
    assert [url for url in requests if not url.startswith(tuple(sites))] == []
