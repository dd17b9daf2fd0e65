import os
import re
import shutil

import pytest

from studies.kinds.reporting import write_report

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def browser():
    chromium = os.environ.get("SIMCORE_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not chromium:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium on PATH; install one, or set SIMCORE_CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched
        launched.close()


def test_the_page_alone_shows_its_figures_and_keeps_labels_as_text(
    browser, awkward, awkward_labels, tmp_path
):
    address = shutil.copyfile(write_report(awkward), tmp_path / "mailed.html").as_uri()
    requests, complaints = [], []
    page = browser.new_page(offline=True, viewport={"width": 800, "height": 600})
    page.on("request", lambda request: requests.append(request.url))
    # Whatever the page's own security policy blocks is reported here.
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(address)

    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert complaints == []
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True] * 2
    assert page.locator("script").count() == 0
    assert page.locator("#answer td:first-child").all_text_contents() == awkward_labels * 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 800
    with page.expect_download() as saving:
        page.click("a[download]")
    assert saving.value.path().read_text(encoding="utf-8") == page.text_content("#study")


def test_a_questions_report_prints_on_one_page(browser, command, tmp_path):
    lots = "".join(f"<i>lot {lot},50,{lot % 5}\n" for lot in range(25))
    (tmp_path / "lots.csv").write_text(f"lot,tests,failures\n{lots}", encoding="utf-8")
    page = browser.new_page(offline=True)
    for line in (
        "plan --reliability 0.95",
        "plan --reliability 0.9 --failures 9 --interval wald --design-prior alpha=90,beta=2",
        "assess --tests 100 --failures 1 --reliability 0.95",
        "assess --tests 30 --failures 1 --theta-crit 0.05 --interval wald --interval wilson --prior uniform "
        "--prior vacuous --prior alpha=90,beta=2",
        f"assess --data {tmp_path / 'lots.csv'} --by lot --reliability 0.9",
    ):
        assert command(*line.split(), "--report", tmp_path / "sheet.html").exit_code == 0
        page.goto((tmp_path / "sheet.html").as_uri())
        assert page.locator("i").count() == 0
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1, (line, paper)
