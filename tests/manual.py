"""Runs a page of the manual, block by block, in the current folder.

A comment on the line before a block says `file: NAME` to save it, or `not run`. A `text` block after commands
holds lines that they print. A comment `from: PATH` before a picture names the file that the page's examples draw.
"""

import re
import shlex
import tomllib
from pathlib import Path

from click.testing import CliRunner

from studies.cli.main import cli
from studies.kinds.study import read_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"(?:^<!-- (?P<note>[^\n]*?) -->\n+)?^```(?P<language>\w*)\n(?P<text>.*?)^```$", re.M | re.S
)
_PICTURE = re.compile(r"(?:^<!-- from: (?P<source>\S+) -->\n+)?^!\[[^\]]*\]\((?P<path>[^)]+)\)", re.M)


def blocks(page):
    return list(BLOCK.finditer(page.read_text(encoding="utf-8")))


def pictures(page):
    """Each picture's file in the manual, and where the page's examples draw it."""
    found = _PICTURE.finditer(page.read_text(encoding="utf-8"))
    return {(page.parent / picture["path"]).resolve(): picture["source"] for picture in found}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def _run_shell(text):
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["simcore"]:
            arguments, target = (words[1:-2], words[-1]) if words[-2:-1] == [">"] else (words[1:], None)
            done = CliRunner().invoke(cli, arguments, catch_exceptions=False)
            assert done.exit_code == 0, f"{line}\n{done.output}"
            printed += done.output
            if target:
                Path(target).write_text(done.stdout, encoding="utf-8")
    return printed


def run_page(page):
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
            _run_shell(f"simcore run block-{number}.toml --no-report")
        elif language == "python":
            exec(compile(text, name_of(page), "exec"), names)
        elif language == "sh":
            printed = " ".join(_run_shell(text).split())
        elif language == "text" and printed:
            for line in text.splitlines():
                assert line.strip() == "..." or " ".join(line.split()) in printed, printed
