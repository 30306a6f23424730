import shutil
from pathlib import Path

import numpy as np
import pytest

from sigcat._encoding import Table

SHARED = Path(__file__).resolve().parents[2] / "shared"
QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs the reference material in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def authors_table(shared):
    def load(name):
        rows = np.loadtxt(shared / "reference" / "tables" / f"{name}.csv", delimiter=",", dtype=int)
        return Table.from_codes(rows[:, 1:]), len(set(rows[:, 0]))

    return load


@pytest.fixture
def open_page():
    """Opens an HTML file in Chromium; the test fails if the page errs or asks for anything else."""
    executable = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if executable is None:
        pytest.skip("needs Chromium or Chrome on PATH")
    from playwright.sync_api import sync_playwright

    problems = []

    def open_file(path):
        address = Path(path).resolve().as_uri()

        def allow_only_the_page(route):
            if route.request.url == address:
                route.continue_()
            else:
                problems.append(f"request for {route.request.url}")
                route.abort()

        page = browser.new_page()
        page.route("**/*", allow_only_the_page)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append("a script opened a dialog"), dialog.dismiss()))
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.goto(address)
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET_BROWSER)
        yield open_file
        browser.close()
    assert not problems
