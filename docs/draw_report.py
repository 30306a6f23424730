"""Redraws docs/report.png: the top of the report on the example survey. Needs Chromium on PATH."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import sigcat
from sigcat._command.example import survey_csv

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
WIDTH = 1100


def main():
    executable = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if executable is None:
        sys.exit("Drawing the report needs Chromium or Chrome on PATH.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        survey = Path(folder, "survey.csv")
        survey.write_text(survey_csv())
        sigcat.analyze(survey).save(folder)
        page = playwright.chromium.launch(executable_path=executable, args=QUIET).new_page()
        page.set_viewport_size({"width": WIDTH, "height": 800})
        page.goto(Path(folder, "report.html").as_uri())
        cards = page.locator("#clusters").bounding_box()
        top = {"x": 0, "y": 0, "width": WIDTH, "height": cards["y"] + cards["height"] + 16}
        page.screenshot(path=Path(__file__).with_name("report.png"), full_page=True, clip=top)


if __name__ == "__main__":
    main()
