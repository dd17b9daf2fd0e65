"""Hints for the slips that people make in a study file, where the plain message would leave them guessing."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from studies.study_files.checking import brief

_DATA_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls")
_VALUE_SLIPS = {
    r"[=\[,\s]-?\.\d|\d\.(?![\d.])": "write a digit on both sides of a decimal point, as in 0.05",
    r"\d\s*%": "write a percentage as a fraction, 0.05 for 5%",
    r"^[^\[{]*=\s*\d+,\s*\d": "write a decimal point and no thousands separators, and put a list in [ ]",
    r"\d\s*(\.\.|:|-|\bto\b)\s*\d": "write a range as { from = 1, to = 100 }",
    r"^[^=]*\w\s*:": "write key = value, not key: value",
    r"[=\[]\s*(?!true\b|false\b)[A-Za-z][^=]*$": 'put text in "quotes"; true and false are in lower case',
}
_STUDY_KEYS = (
    "kind",
    "method",
    "replicates",
    "seed",
    "theta_crit",
    "n",
    "theta",
    "priors_file",
    "reliability",
    "title",
)


def _line_hint(text: str, error: str) -> str:
    lines, place = text.split("\n"), re.search(r"at line (\d+)|at end of document", error)
    if place is None:
        return ""
    line = (lines[int(place[1]) - 1] if place[1] else text.rstrip().rpartition("\n")[2]).strip()
    code = re.sub(r"\"[^\"]*\"|'[^']*'|#.*", '""', line[:1000])
    if "overwrite" in error or "twice" in error:
        mend = "give each key once, and start each policy with [[policies]]"
    else:
        is_heading = code.startswith("[")
        mend = next((m for slip, m in _VALUE_SLIPS.items() if not is_heading and re.search(slip, code)), "")
    return f" in {brief(line)}" + f"; {mend}" * bool(mend)


def syntax_hint(path: Path, text: str, error: str) -> str:
    """What to add to TOML's own message."""
    if path.suffix.lower() in _DATA_ENDINGS:
        return "; a data file goes to simcore assess --data or simcore fit, or into a study as priors_file"
    if "\\" in text and ("escape" in error.lower() or "hex" in error):
        return "; write a path with / or between single quotes"
    hint = '; use straight quotes ("), not curly ones' if "\u201c" in text else ""
    if "\xa0" in text:
        hint += "; replace its no-break spaces, which come with copied text, by plain ones"
    return hint or _line_hint(text, error)


def layout_hints(document: Mapping[str, Any]) -> Iterator[str]:
    """For a study that has been refused: mistakes of TOML's layout that may be the cause."""
    policies = document.get("policies")
    if isinstance(policies, dict):
        yield "start each policy with [[policies]], in double brackets"
    tables = [("[[policies]]", entry) for entry in (policies if isinstance(policies, list) else ())]
    for heading, table in [*tables, *((f"[{name}]", document.get(name)) for name in ("priors", "truth"))]:
        for key in table if isinstance(table, dict) else ():
            if key in _STUDY_KEYS and key not in document:
                yield f"{key} comes after {heading}, which makes it part of that; move it above the first heading"
    takes_reliability = document.get("kind") in ("decision", "sequential")
    if "reliability" in document and "theta_crit" not in document and not takes_reliability:
        yield "this study states its requirement as a failure probability: for reliability 0.95, theta_crit = 0.05"
