"""Runs the manual's examples, page by page, and follows its links.

A comment on the line before a block says `file: NAME` to save it, or `not run`. A `text` block after
commands holds lines that they print.
"""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from studies.kinds.study import read_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"(?:^<!-- (?P<note>[^\n]*?) -->\n+)?^```(?P<language>\w*)\n(?P<text>.*?)^```$", re.M | re.S
)


def blocks(page):
    return list(BLOCK.finditer(page.read_text(encoding="utf-8")))


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run_shell(text, command):
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["simcore"]:
            arguments, target = (words[1:-2], words[-1]) if words[-2:-1] == [">"] else (words[1:], None)
            done = command(*arguments)
            assert done.exit_code == 0, f"{line}\n{done.output}"
            printed += done.output
            if target:
                Path(target).write_text(done.stdout, encoding="utf-8")
    return printed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_examples_run(page, command):
    names, printed = {}, None
    for number, block in enumerate(blocks(page)):
        note, language, text = block["note"] or "", block["language"], block["text"]
        if note == "not run":
            printed = None
        elif note.startswith("file: "):
            Path(note.removeprefix("file: ")).write_text(text, encoding="utf-8")
            if language == "toml":
                read_study(note.removeprefix("file: "))
        elif language == "toml" and "kind" in tomllib.loads(text):
            Path(f"block-{number}.toml").write_text(text, encoding="utf-8")
            run_shell(f"simcore run block-{number}.toml --no-report", command)
        elif language == "python":
            exec(compile(text, name_of(page), "exec"), names)
        elif language == "sh":
            printed = " ".join(run_shell(text, command).split())
        elif language == "text" and printed:
            for line in text.splitlines():
                assert line.strip() == "..." or " ".join(line.split()) in printed, printed


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
