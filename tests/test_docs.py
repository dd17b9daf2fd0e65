"""Runs the manual's examples, page by page, and follows its links."""

import re
from pathlib import Path

import pytest

from tests.manual import BLOCK, PAGES, ROOT, blocks, name_of, pictures, run_page


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)
    assert [source for source in pictures(page).values() if source and not Path(source).exists()] == []


def test_every_picture_is_redrawn_from_an_example():
    drawn = {path for page in PAGES for path, source in pictures(page).items() if source}
    assert drawn == set((ROOT / "docs").resolve().rglob("*.png"))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
