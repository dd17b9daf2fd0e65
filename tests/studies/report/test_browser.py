import os
import shutil

import pytest

from studies.kinds.reporting import write_report

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def test_the_page_alone_shows_its_figures_and_keeps_labels_as_text(awkward, awkward_labels, tmp_path):
    chromium = os.environ.get("SIMCORE_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not chromium:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium on PATH; install one, or set SIMCORE_CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    address = shutil.copyfile(write_report(awkward), tmp_path / "mailed.html").as_uri()
    requests, complaints = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(offline=True, viewport={"width": 800, "height": 600})
        page.on("request", lambda request: requests.append(request.url))
        # Whatever the page's own security policy blocks is reported here.
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(address)

        assert [url for url in requests if not url.startswith("data:")] == [address]
        assert complaints == []
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True]
        assert page.locator("script").count() == 0
        assert page.locator("#answer td:first-child").all_text_contents() == awkward_labels
        assert page.evaluate("document.documentElement.scrollWidth") <= 800
        with page.expect_download() as saving:
            page.click("a[download]")
        assert saving.value.path().read_text(encoding="utf-8") == page.text_content("#study")
        browser.close()
