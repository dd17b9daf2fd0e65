"""What people write in headers and in cells of outcomes."""

import re
from dataclasses import dataclass
from functools import lru_cache

import simcore.outcome_words as outcome_words
from simcore.outcome_words import Said, names
from studies.data_files.tables.cells import Cell, is_error, text_of

_LONGEST_HEADER = 200
_BRACKETED = re.compile(r"(.*?\S)\s*[(\[{]([^()\[\]{}]*)[)\]}]\W*", re.DOTALL)
_SUFFIXED = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[,/]\s*|[\s_]+|(?=%))([^\s_]+)", re.DOTALL)
_WORD = re.compile(r"[^\W_]+")
_HUMPS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z])|(?<=^[nN])(?=[A-Z][a-z])|(?<=^n)(?=[A-Z])|(?<=Of|No|Is)(?=[A-Z][a-z])"
)
_FILLERS = frozenset(("number", "num", "nr", "of", "the", "count", "qty", "total"))
_NUMBER_START = re.compile(r"[-+\u2212\u2013]? ?[.,]?\d")


PERCENT = names("%, percent, pct")
UNITS = PERCENT | names(
    "mm, cm, m, um, \u00b5m, \u03bcm, in, inch, inches, ft, mil, v, mv, kv, a, ma, ka, w, kw, j, mj, "
    "kj, n, kn, lbf, lb, lbs, g, mg, kg, pa, kpa, mpa, gpa, psi, ksi, bar, kbar, c, f, k, \u00b0c, \u00b0f, degc, "
    "degf, s, ms, us, ns, min, h, hr, hours, days, cycles, hz, khz, db, m/s, ft/s, fps, mph, km/h, mg/l, ppm, gy, "
    "krad, rpm, nm, volts, amps"
)


@dataclass(frozen=True)
class Header:
    """`words` are the name's, in lower case. `key` is those that matter, joined by spaces."""

    text: str
    name: str
    unit: str | None
    words: tuple[str, ...]
    key: str


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    name, unit = " ".join(text[:_LONGEST_HEADER].split()), None
    if match := _BRACKETED.fullmatch(name):
        name, unit = match[1], match[2].strip().removeprefix("in ") or None
    elif (match := _SUFFIXED.fullmatch(name)) and match[2].casefold() in UNITS and len(match[1]) > 1:
        name, unit = match[1], match[2]
    words = tuple(_WORD.findall(_HUMPS.sub(" ", name).casefold()))
    kept = [word for word in words if word not in _FILLERS]
    # The n of n_failed, and the no of "no. of tests".
    if len(kept) > 1 and (kept[0] == "n" or words[:2] == ("no", "of") or name.casefold().startswith("no.")):
        kept = kept[1:]
    if len(kept) == 1 and kept[0] in ("test", "trial", "shot", "sample") and "count" in words:
        kept = [kept[0] + "s"]
    return Header(text, name, unit, words, " ".join(kept or words))


VERDICTS = (Said.FAIL, Said.PASS, Said.NO_TEST)


def folded(cell: Cell) -> str:
    return outcome_words.folded(text_of(cell))


def said_by(cell: Cell) -> Said | None:
    return outcome_words.said_by(text_of(cell))


def family_of(cell: Cell) -> int | None:
    """The same for words that belong in one column, such as go and no-go."""
    said = said_by(cell)
    return None if said is None else max(0, (said.value - 1) // 2)


def is_trade_word(cell: Cell) -> bool:
    return folded(cell) in outcome_words.TRADE_WORDS


def starts_as_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER_START.match(cell))


def is_value(cell: Cell) -> bool:
    return starts_as_number(cell) or said_by(cell) is not None or is_error(cell)


# Columns that tell rows apart. They mark a row as the header, but hold nothing that is read.
LABELS = names(
    "id, unit, serial, sn, s n, serial no, shot, shot no, test, test no, test id, trial, run, sample, specimen, item, "
    "part, index, number, date, time, operator, comment, comments, note, notes, remarks"
)

TOTAL = re.compile(
    r"((grand |sub-? ?|.{1,40} )?totals?|totals?( ?[(:]| for | of ).{1,40}|sum|summe|gesamt|average"
    r"|total (tests|tested|failures|failed|passes|passed)) ?:?",
    re.IGNORECASE,
)
