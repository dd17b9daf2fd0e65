"""Telling a sheet's header and data from its titles, comments and totals."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from simcore.outcome_words import TRADE_FAILURES, Said, names
from studies.data_files.tables.cells import Cell, Row, cell_at, text_of
from studies.data_files.tables.delimited import Recognise
from studies.data_files.tables.words import (
    LABELS,
    TOTAL,
    UNITS,
    VERDICTS,
    family_of,
    folded,
    is_trade_word,
    is_value,
    parse_header,
    said_by,
    starts_as_number,
)

MAX_TITLE_ROWS = 100

_ROWS_COMPARED = 200
_HEADING_VERDICTS = names("failed, failure, failures, fails, passed, passes, success, successes, survived")
_RULE = re.compile(r"[-=_:+| \u2013\u2014]+|```\w*")


class Start(NamedTuple):
    """Where a table starts. `is_certain` is False for a header that its words alone do not prove."""

    place: int
    has_header: bool
    is_certain: bool = False


def _span(row: Row) -> int:
    return max(place for place, cell in enumerate(row.cells, 1) if cell != "")


def _filled_texts(row: Row) -> list[str]:
    return [text_of(cell).casefold() for cell in row.cells if cell != ""]


def _is_verdict(cell: Cell) -> bool:
    return said_by(cell) in VERDICTS


def stands_apart(cell: Cell, under: Collection[Cell]) -> bool:
    """Whether a word such as "failed" is above a column that has only the plain pass and fail."""
    words = {folded(other) for other in under if said_by(other) is not Said.NO_TEST}
    if folded(cell) in TRADE_FAILURES and folded(cell) not in words:
        return any(said_by(other) is Said.FAIL for other in under)
    return folded(cell) in _HEADING_VERDICTS and bool(words) and words <= {"pass", "fail", "p", "f"}


def _is_result(cell: Cell, column: int, below: Sequence[Row]) -> bool:
    """A word such as "fail" may head a column of numbers, but is a result among other words like it."""
    if is_trade_word(cell):
        return not below or any(is_trade_word(cell_at(row, column)) for row in below)
    family = family_of(cell)
    if family is None:
        return False
    under = {cell_at(row, column) for row in below} - {""}
    if stands_apart(cell, under) and any(said_by(other) is said_by(cell) for other in under):
        return False
    words = {other for other in under if folded(other) != "f"}
    if _is_verdict(cell) and under and all(map(is_trade_word, under)):
        return True
    return all(map(_is_verdict, under)) or any(family_of(other) == family for other in words)


def _merit(row: Row, below: Sequence[Row], recognise: Recognise) -> int:
    """How much a row looks like the header: 2 for each wanted column that it names, and 1 for any label."""
    if not recognise(row.cells):
        return 0
    labelled = any(isinstance(cell, str) and parse_header(cell).key in LABELS for cell in row.cells)
    others = [other for other in below if other.cells != row.cells or _span(row) == 1]
    if others and _span(row) == 2 and recognise(others[0].cells) and not any(map(is_value, others[0].cells)):
        # A fact such as "Result, PASS", just above the header.
        return 0
    if labelled and others and not any(cell_at(other, 0) == row.cells[0] != "" for other in others):
        named = recognise(row.cells)
    else:
        named = recognise(
            [cell for column, cell in enumerate(row.cells) if not _is_result(cell, column, others)]
        )
    if named < 2 and any(map(starts_as_number, row.cells)):
        return 0
    return 2 * named + labelled if named else 0


def _recognised_header(rows: Sequence[Row], wide: Sequence[int], recognise: Recognise) -> int | None:
    best, best_merit, results = None, 0, 0
    for place in wide:
        row = rows[place]
        merit = _merit(row, rows[place + 1 : place + 20], recognise)
        # Of two like rows in succession, the first is a title.
        follows_title = (
            best == place - 1
            and merit == best_merit
            and _filled_texts(row) != _filled_texts(rows[place - 1])
            and (merit >= 4 or not any(map(is_value, row.cells)))
        )
        if merit > best_merit or follows_title:
            best, best_merit, results = place, merit, 0
        elif best is not None and (starts_as_number(row.cells[0]) or any(map(_is_verdict, row.cells))):
            results += 1
            if results > 2:
                break
    return best


def find_start(rows: Sequence[Row], recognise: Recognise, failure: str | None) -> Start:
    """`failure` is the user's own word for one, folded."""
    if len(rows) == 1 and recognise(rows[0].cells) > 1:
        return Start(0, True)
    usual_span = Counter(map(_span, reversed(rows[: 3 * MAX_TITLE_ROWS]))).most_common(1)[0][0]
    head = enumerate(rows[: MAX_TITLE_ROWS + 1])
    wide = [place for place, row in head if _span(row) >= min(usual_span, 2)] or [0]
    if (place := _recognised_header(rows, wide, recognise)) is not None:
        # One such as "failed" above "pass" could have been a result, so the user is told of it.
        return Start(place, True, not all(_is_verdict(row.cells[0]) for row in rows[place : place + 2]))

    # A header's words are not found again in their columns, as the words of results are.
    sample = rows[:_ROWS_COMPARED]
    seen = Counter(
        (column, folded(cell)) for row in sample for column, cell in enumerate(row.cells) if cell != ""
    )

    # A word such as "fracture" heads a column as often as it fills one, but numbers below a row show it to be a header.
    has_numbers = any(starts_as_number(cell) for row in sample for cell in row.cells)

    def is_data(row: Row) -> bool:
        if not has_numbers and any(
            is_trade_word(cell) and _is_result(cell, column, [other for other in sample if other is not row])
            for column, cell in enumerate(row.cells)
        ):
            return True
        return any(
            is_value(cell) or folded(cell) == failure or seen[column, folded(cell)] > 1
            for column, cell in enumerate(row.cells)
        )

    first = next((order for order, place in enumerate(wide) if is_data(rows[place])), 1)
    return Start(wide[max(first - 1, 0)], first > 0)


def looks_like_data(row: Row, model: Row) -> bool:
    """Whether a row above the header is a numbered result, or has values just where the first row of data has."""
    if _span(row) == 1:
        return _span(model) == 1 and said_by(row.cells[0]) is not None
    if starts_as_number(row.cells[0]) and any(map(_is_verdict, row.cells)):
        return True
    shape, wanted = (
        {(column, starts_as_number(cell)) for column, cell in enumerate(each.cells) if is_value(cell)}
        for each in (row, model)
    )
    # A pair such as "Lot, 42" is a fact about the table.
    is_fact = _span(row) == 2 and not is_value(row.cells[0]) and said_by(row.cells[1]) is None
    return bool(shape) and shape == wanted and not is_fact and not text_of(row.cells[0]).endswith(":")


def is_units_row(row: Row, below: Row) -> bool:
    def is_unit(column: int, text: str) -> bool:
        is_known = text.casefold() in UNITS and not _is_verdict(text)
        return text[0] + text[-1] in ("()", "[]") or (is_known and starts_as_number(cell_at(below, column)))

    filled = [(column, text_of(cell)) for column, cell in enumerate(row.cells) if cell not in ("", "-")]
    return bool(filled) and all(is_unit(*cell) for cell in filled)


@dataclass
class Body:
    """The rows of data, and the numbers of the others by the reason for setting them aside."""

    rows: list[Row] = field(default_factory=list)
    aside: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


def _reason_to_set_aside(row: Row, titles: list[str], has_totals: bool) -> str | None:
    first = row.cells[0] if row.cells[0] != "" else next(cell for cell in row.cells if cell != "")
    if has_totals:
        for cell in row.cells[:3]:
            is_total = isinstance(cell, str) and len(cell) > 2 and (cell is first or "otal" in cell.lower())
            if is_total and TOTAL.fullmatch(str(cell)):
                # After the data, such a word is a comment on it.
                before = row.cells[: row.cells.index(cell)]
                if not any(map(_is_verdict, row.cells)) and not any(map(is_value, before[1:])):
                    return "totals"
    if not isinstance(first, str):
        return None
    if titles and first.casefold() == titles[0] and _filled_texts(row) == titles:
        return "a repeat of the header"
    if first[0].isalnum():
        return None
    if first.startswith(("# ", "//")) or (first[0] == "#" and _span(row) == 1):
        return None if any(map(is_value, row.cells)) else "a comment"
    texts = _filled_texts(row)
    # A lone sign may be a result.
    is_ruled = all(map(_RULE.fullmatch, texts)) and (len(row.cells) > 1 or len(first) > 2)
    return "a ruled line" if is_ruled else None


def _is_footer(row: Row, before: Row, failure: str | None) -> bool:
    text = text_of(row.cells[0])
    is_prose = text.count(" ") > 1 or ":" in text or row.number > before.number + 1
    return _span(row) == 1 and is_prose and not is_value(text) and folded(text) != failure


def sort_rows(rows: Sequence[Row], header: Row | None, failure: str | None, *, has_totals: bool) -> Body:
    body, titles = Body(), _filled_texts(header) if header else []
    for row in rows:
        if reason := _reason_to_set_aside(row, titles, has_totals):
            body.aside[reason].append(row.number)
        else:
            body.rows.append(row)
    footer = []
    while len(titles) > 1 and len(body.rows) > 1 and _is_footer(body.rows[-1], body.rows[-2], failure):
        footer.append(body.rows.pop().number)
    body.aside["text below the table"] = footer[::-1]
    return body
