"""Opens reports in headless Chromium. Import the fixtures `browser`, `tab` and `visit` together."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def report_data(path):
    """The data in a report, without a browser."""
    return json.loads(re.search(r'id="data">(.*?)</script>', Path(path).read_text(encoding="utf-8"))[1])


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running in the main thread, so it must not outlive the module."""
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("GRAPHPITH_TEST_STRICT") else pytest.skip)("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves a module, since a new one costs a process."""
    page = browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"]).new_page()
    page.set_default_timeout(60_000)
    return page


@pytest.fixture
def visit(tab):
    """Open a report. The test fails if a page logs anything, throws, or asks for anything but its own file."""
    faults, opened = [], set()
    listeners = {
        "console": lambda message: faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": lambda request: request.url in opened or faults.append(request.url),
    }

    def open_report(path, width=1280, scheme="light"):
        opened.add(path.as_uri())
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(color_scheme=scheme)
        tab.mouse.move(0, 0)
        tab.goto(path.as_uri())
        tab.wait_for_selector("main[aria-busy=false]")
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_report
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
